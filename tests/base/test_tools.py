import os

import numpy as np
import pytest

from neurotic_like.base import cache, units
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


def test_the_cache_drops_what_is_damaged_or_was_used_longest_ago(monkeypatch):
    paths = [cache.entry_path("test", 1, name) for name in "abc"]
    monkeypatch.setattr(cache, "MAX_BYTES", 20_000)
    for age, path in enumerate(paths):
        cache.save(path, {"x": np.arange(1000.0)})
        os.utime(path, (age, age))
    assert cache.load(paths[0]) is None
    assert cache.load(paths[1])["x"][-1] == 999
    content = paths[2].read_bytes()
    paths[2].write_bytes(content[:4000] + b"?" + content[4001:])
    assert cache.load(paths[2]) is None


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
