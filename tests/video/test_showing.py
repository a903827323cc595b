from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from neurotic_like.base.job import Job
from neurotic_like.dataset.file_choice import describe_files
from neurotic_like.dataset.loading import load
from neurotic_like.video import open_video
from neurotic_like.video.levels import fitted
from neurotic_like.video.parts import by_camera
from tests.video_files import numbered_picture, write_film, write_numbered_video


@pytest.mark.parametrize(
    "cameras",
    [
        "2.avi 9.avi 10.avi",
        "behavCam1.avi behavCam2.avi | msCam1.avi msCam2.avi",
        "cam1.mp4 | cam2.mp4",
        "Camera_1.mp4 | Camera_2.mp4",
        "cam1_000.mp4 cam1_001.mp4 | cam2_000.mp4",
        "GH010123.MP4 GH020123.MP4 | GH010124.MP4",
        "GOPR0007.MP4 GP010007.MP4",
        "a/0.avi a/1.avi | b/0.avi",
        "21012345.avi | 21012346.avi",
    ],
)
def test_parts_and_cameras_are_told_apart(cameras):
    expected = [[Path(name) for name in parts.split()] for parts in cameras.split("|")]
    assert by_camera([path for parts in expected for path in reversed(parts)]) == expected


def test_dropped_parts_play_in_turn_and_a_missing_one_is_told(tmp_path):
    paths = [write_numbered_video(tmp_path / f"{i}.mp4", 5, fps=10) for i in (10, 12, 9)]
    dataset = load(describe_files(paths).entry(), Job())
    (camera,) = dataset.cameras.values()
    assert camera.locate(camera.frame_at(0.75))[0].path.name == "10.mp4"
    joined, gap = (problem.text for problem in dataset.problems)
    assert "3 files from 9.mp4 to 12.mp4" in joined
    assert "12.mp4 plays straight after 10.mp4" in gap


@pytest.mark.parametrize(
    ("shape", "rotation", "shown"),
    [("3/2", 0, (192, 64)), ("1/2", 0, (128, 128)), ("3/2", 90, (64, 192))],
)
def test_pixels_that_are_not_square(tmp_path, shape, rotation, shown):
    kind = "libx264", "rgb24", "yuv420p", None, Fraction(shape), rotation
    path = write_film(tmp_path / "a.mp4", [numbered_picture(0)] * 2, *kind)
    for video in (open_video(path), open_video(path)):  # the second is from the cache
        assert (video.shown_size, sorted(video.size)) == (shown, [64, 128])


@pytest.mark.parametrize(("order", "first"), [("tff", 200), ("bff", 40)])
def test_the_first_field_is_shown(tmp_path, order, first):
    combed = np.tile(np.array([[200], [40]], np.uint8), (32, 64))
    kind = "libx264", "gray", "yuv420p", {"qp": "4", "flags": "+ildct"}
    path = write_film(tmp_path / "a.mp4", [combed] * 3, *kind, fields=order)
    with open_video(path) as video:
        for _ in range(2):
            assert np.abs(video.picture(1, (64, 64)).astype(int) - first).max() < 10
        assert video.frame(1)[10:12, 5, 0] == pytest.approx([200, 40], abs=10)


def test_levels_bring_out_what_eight_bits_would_lose(tmp_path):
    ramp = np.tile(np.arange(64, dtype=np.uint16) * 16, (16, 1))  # 0 to 63 of 12 bits
    with open_video(
        write_film(tmp_path / "a.mkv", [ramp], "ffv1", "gray16le", "gray16le")
    ) as video:
        assert video.frame(0).max() <= 5
        shown = video.picture(0, (64, 16), fitted(*video.values(0)))
        assert shown[8, :, 1] == pytest.approx(np.linspace(0, 255, 64), abs=2)
