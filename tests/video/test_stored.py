"""The index on disk."""

import os
from dataclasses import asdict

import av
import numpy as np
import pytest

from neurotic_like.base.job import Job
from neurotic_like.video import index_cache, open_video
from tests.video_files import number_in, write_numbered_video


@pytest.fixture
def path(tmp_path):
    return write_numbered_video(tmp_path / "a.avi", 30)


@pytest.mark.parametrize(
    ("name", "kind"),
    [("a.mp4", {"rotation": 90}), ("a.avi", {}), ("a.h264", {}), ("a.mkv", {"fps": 2000})],
)
def test_the_second_opening_reads_nothing_and_knows_as_much(name, kind, tmp_path, monkeypatch):
    path = write_numbered_video(tmp_path / name, 40, **kind)
    with open_video(path) as first:
        expected = first.frame(29)
    monkeypatch.delattr(index_cache, "build_index")
    with open_video(path) as second:
        np.testing.assert_equal(asdict(second.index), asdict(first.index))
        assert second.size == first.size
        assert np.array_equal(second.frame(29), expected)


def test_a_changed_file_with_the_same_size_and_date(tmp_path):
    path = write_numbered_video(tmp_path / "a.avi", 10, fps=10, codec="rawvideo")
    before = path.stat()
    open_video(path)
    write_numbered_video(tmp_path / "b.avi", 10, fps=20, codec="rawvideo").replace(path)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    assert open_video(path).duration == pytest.approx(0.5)


@pytest.mark.parametrize("damage", ["cut", "flipped", "foreign"])
def test_a_damaged_entry_is_made_anew(damage, path, home, monkeypatch):
    times = open_video(path).times
    (entry,) = home.rglob("*.npz")
    content = entry.read_bytes()
    if damage == "foreign":
        np.savez(entry, rest="{}")
    elif damage == "cut":
        entry.write_bytes(content[:-99])
    else:
        entry.write_bytes(content.replace(times.tobytes(), times[::-1].tobytes()))
    assert entry.read_bytes() != content
    assert open_video(path).times == pytest.approx(np.arange(30) / 30)
    monkeypatch.delattr(index_cache, "build_index")
    with open_video(path) as video:
        assert number_in(video.frame(17)) == 17


def test_another_pyav_indexes_anew(path, decoding, monkeypatch):
    open_video(path)
    decoding.starts.clear()
    monkeypatch.setattr(av, "__version__", "0")
    open_video(path)
    assert decoding.starts


def test_a_file_that_grows_meanwhile_is_not_kept(path, home):
    def grow(done, _):
        if done == 1:
            path.write_bytes(path.read_bytes() + bytes(8))

    open_video(path, Job(grow))
    assert not list(home.rglob("*.npz"))
