import hashlib
import shutil
from pathlib import Path

from tests.gui.driving import opened, scales
from tests.making import analog, pulses, write_mat


def test_a_layout_of_version_1(qtbot, launcher, tmp_path, home):
    write_mat(tmp_path / "d.mat", [analog("a", pulses([1]))])
    (path := tmp_path / "d.yml").write_text("d: {data_file: d.mat}")
    name = hashlib.sha256(f"{path.resolve()}\0d".encode()).hexdigest()[:24]
    (folder := home / "data/sessions").mkdir(parents=True)
    shutil.copy(Path(__file__).parents[1] / "promises/session-1.json", folder / f"{name}.json")
    launcher.open_files([path])
    window = opened(qtbot, launcher)
    traces = window.view("traces")
    assert (traces.t, traces.xsize, scales(window)) == (6.5, 2, [(-3, 53)])
    assert window.view("notes").text.toPlainText() == "Ate well"
    assert window.viewers["Notes"]["dock"].isVisible()
    assert not window.viewers["Epoch encoder"]["dock"].isVisible()
