import av
import numpy as np
import pytest

from neurotic_like.video import open_video
from tests.video_files import number_in, write_numbered_video

UNEVEN = np.cumsum([0, *np.random.default_rng(0).choice([1, 1, 1, 2, 5], 56), 1, 1, 1])


@pytest.mark.parametrize(
    ("name", "codec", "start"),
    [
        ("a.mp4", "libx264", 900),
        ("a.mkv", "libx264", 900),
        ("a.mts", "libx264", 900),
        ("a.wmv", "wmv2", 900),
        ("a.avi", "libx264", 0),
        ("a.avi", "mjpeg", 0),
    ],
)
def test_variable_rate_and_late_start(name, codec, start, tmp_path):
    path = write_numbered_video(tmp_path / name, 60, codec=codec, ticks=UNEVEN + start)
    with open_video(path) as video:
        assert video.times == pytest.approx(UNEVEN / 30, abs=1e-3)
        assert video.doubt is None
        for i in (41, 3, 59, 24):
            assert number_in(video.frame(video.index_at((UNEVEN[i] + 0.5) / 30))) == i


def test_a_real_dropped_frame(data):
    video = open_video(data / "video/07120049.AVI")
    assert video.times.tolist() == [0, *range(2, 61)]
    assert video.index_at(1.5) == 0


def test_lookup(tmp_path):
    video = open_video(write_numbered_video(tmp_path / "a.mp4", 60, fps=30000 / 1001))
    for offset in (0, 640.3, 1.7e9):
        assert [video.index_at(t + offset - offset) for t in video.times] == list(range(60))
    assert [video.index_at(t - 1e-5) for t in video.times[1:]] == list(range(59))
    assert [video.index_at(t) for t in (-np.inf, -1, 99, np.inf)] == [0, 0, 59, 59]
    end = 60 * 1001 / 30000
    assert video.duration == pytest.approx(end)
    with pytest.raises(ValueError, match="NaN"):
        video.index_at(np.nan)


def test_one_frame(tmp_path):
    with open_video(write_numbered_video(tmp_path / "a.avi", 1, fps=10)) as video:
        assert video.times.tolist() == [0]
        assert video.duration == pytest.approx(0.1)
        assert number_in(video.frame(0)) == 0


def test_frames_faster_than_the_stamps_can_tell(tmp_path, plain_decode, wrong_frames):
    path = write_numbered_video(tmp_path / "fast.mkv", 60, fps=2000)  # Matroska counts in ms
    with open_video(path) as video:
        assert np.all(np.diff(video.times) > 0)
        assert video.times == pytest.approx(np.arange(60) / 2000, abs=1e-3)
        assert "repeats a timestamp" in video.doubt
        assert wrong_frames(video, plain_decode(path)) == []


def test_joined_clips_are_laid_end_to_end(tmp_path, no_cache):
    clips = [write_numbered_video(tmp_path / f"{n}.mts", n).read_bytes() for n in (50, 40)]
    path = tmp_path / "joined.mts"
    path.write_bytes(b"".join(clips))
    with open_video(path) as video:
        assert video.times == pytest.approx(np.arange(90) / 30)
        assert "start again" in video.doubt
        assert [number_in(video.frame(i)) for i in (80, 30, 50, 49, 89)] == [30, 30, 0, 49, 39]


def test_sparse_stamps(tmp_path):
    path = write_numbered_video(tmp_path / "a.mpg", 100)
    with av.open(str(path)) as container:
        assert sum(packet.dts is None for packet in container.demux()) > 50
    video = open_video(path)
    assert video.times == pytest.approx(np.arange(100) / 30)
    assert "interpolated" in video.doubt


def test_no_stamps(tmp_path):
    video = open_video(write_numbered_video(tmp_path / "pi.h264", 20, fps=40))
    assert video.times == pytest.approx(np.arange(20) / 40)
    assert video.doubt.startswith("pi.h264 has no timestamps")
    assert "40 Hz" in video.doubt
