"""Frame threads and skipped frames save work and change no picture."""

import random

import pytest

from neurotic_like.video import cache, open_video
from tests.video.conftest import checksum
from tests.video_files import number_in, write_numbered_video

LONG_GOPS = {
    "pyramid.mp4": "",
    "open_gop.mkv": "open-gop=1",
    "open_gop.mts": "open-gop=1",
    "interlaced.mts": "interlaced=1",
    "temporal.mp4": "direct=temporal:bframes=8:ref=8",
    "flat.mp4": "b-pyramid=none",
    "counted.avi": "",
}


def long_video(path, params=""):
    return write_numbered_video(path, 200, gop=70, options={"x264-params": params})


@pytest.mark.parametrize("name", LONG_GOPS)
def test_a_wandering_viewer(name, tmp_path, plain_decode, monkeypatch):
    monkeypatch.setattr(cache, "MAX_FRAMES", 16)
    path = long_video(tmp_path / name, LONG_GOPS[name])
    expected, chance, i = plain_decode(path), random.Random(0), 0
    with open_video(path) as video:
        for _ in range(60):
            stride = chance.choice([-1, -1, -3, 1, 2, 7, 19, chance.randrange(200)])
            for _ in range(8):
                i = (i + stride) % 200
                assert checksum(video.frame(i)) == expected[i]


def test_a_far_goal_passes_over_b_frames(tmp_path, decoding):
    with open_video(long_video(tmp_path / "a.mp4")) as video:
        decoding.pictures.clear()
        assert number_in(video.frame(131)) == 131
    assert len(decoding.pictures) < 0.7 * (131 - 70)


def test_stepping_back_refills_the_whole_cache(tmp_path, decoding, monkeypatch):
    monkeypatch.setattr(cache, "MAX_FRAMES", 30)
    with open_video(long_video(tmp_path / "a.mp4")) as video:
        video.frame(139)
        decoding.starts.clear()
        assert [number_in(video.frame(i)) for i in range(138, 69, -1)] == list(range(138, 69, -1))
    assert len(decoding.starts) <= 3
