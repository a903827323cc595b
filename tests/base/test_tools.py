import pytest

from neurotic_like.base import units
from neurotic_like.base.files import not_found, replacing
from neurotic_like.base.job import Cancelled, Job
from neurotic_like.base.preferences import load_preferences, remember_option


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("V", "µV", 1e6),
        ("microvolts", "mV", 1e-3),
        ("N", "mN", 1e3),
        ("V*s", "uV*s", 1e6),
        ("counts", "counts", 1),
        ("V", "N", None),
        ("", "uV", None),
        ("9**9**9**9", "V", None),
    ],
)
def test_unit_factors(source, target, factor):
    assert units.factor(source, target) == factor


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("old")
    with pytest.raises(RuntimeError), replacing(path) as temporary:
        temporary.write_text("half")
        raise RuntimeError
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a.csv", "old")]


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "Data.AXGX").touch()
    assert 'Did you mean "Data.AXGX"?' in not_found(tmp_path / "data.axgd")


def test_parts_of_a_job_share_its_progress_and_its_cancel():
    heard = []
    job = Job(lambda *report: heard.append(report))
    part = job.part(0.5, 1.0, "second half")
    part.report(0.5)
    assert heard[-1] == (0.75, "second half")
    job.cancel()
    with pytest.raises(Cancelled):
        part.check()


def test_the_defaults_file_overrules_the_menus_and_a_bad_option_is_skipped(home, caplog):
    remember_option("theme", "original")
    remember_option("ui_scale", "huge")
    (home / "config/config.toml").write_text('[defaults]\ntheme = "dark"\nlazy = "x"\nfile = false')
    preferences = load_preferences()
    assert (preferences.theme, preferences.ui_scale, preferences.file) == ("dark", "huge", None)
    assert "lazy cannot be" in caplog.text
