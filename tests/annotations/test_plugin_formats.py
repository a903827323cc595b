import pytest
from scipy.io import savemat

from neurotic_like import InputError, plugins, read_annotations
from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.table import Table


@pytest.fixture
def add_format(monkeypatch):
    def add(hook):
        every = [*plugins.installed(), plugins.Plugin(_annotation_formats=[hook])]
        monkeypatch.setattr(plugins, "installed", lambda: every)

    return add


def test_a_plugin_reads_a_file_that_another_refuses(tmp_path, add_format):
    savemat(path := tmp_path / "licks.mat", {"licks": [1.5]})
    with pytest.raises(InputError, match="not in the layout of HFOApp's events"):
        read_annotations(path)
    add_format(lambda path, recording: Table([Annotation(1.5, 1.5, path.stem)]))
    assert read_annotations(path)["Type"].tolist() == ["licks"]


@pytest.mark.parametrize(("hook", "is_told"), [(lambda *_: None, False), ("no_such:read", True)])
def test_other_tables_are_read_as_before(tmp_path, add_format, caplog, hook, is_told):
    add_format(hook)
    (path := tmp_path / "e.csv").write_text("Start (s),End (s),Type\n1,2,bite\n")
    assert read_annotations(path)["Type"].tolist() == ["bite"]
    assert ("A plug-in failed" in caplog.text) == is_told
