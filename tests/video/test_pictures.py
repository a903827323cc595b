"""Scaled pictures, and the brightness of a part of them."""

import av
import numpy as np
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Cancelled, Job
from neurotic_like.video import open_video
from tests.video.test_frames import KINDS
from tests.video_files import number_in, numbered_picture, write_numbered_video

LOWEST_BIT = (2, 4, 6, 28)  # inside the bar that is white in odd frames


def turned_video(path, turns, mirrored):
    write_numbered_video(
        path, 6, codec="png", pix_fmt="rgb24", rotation=90 * turns, mirrored=mirrored
    )
    pictures = np.rot90([numbered_picture(i) for i in range(6)], turns, axes=(1, 2))
    return open_video(path), pictures[:, :, ::-1] if mirrored else pictures


@pytest.mark.parametrize("turns", range(4))
def test_size_and_scaling_are_upright(turns, tmp_path):
    video, pictures = turned_video(tmp_path / "a.mov", turns, mirrored=False)
    height, width = pictures.shape[1:3]
    with video:
        assert video.size == (width, height)
        half = video.frame(5, (width // 2, height // 2))
    expected = pictures[5].reshape(height // 2, 2, width // 2, 2, 3).mean(axis=(1, 3))
    assert np.median(np.abs(half - expected)) < 2


@pytest.mark.parametrize("size", [(128, 64), (64, 32), (51, 33), (301, 7)])
@pytest.mark.parametrize("kind", [{}, {"codec": "png", "pix_fmt": "rgb24"}])
def test_a_scaled_picture_is_the_callers_own(size, kind, tmp_path):
    with open_video(write_numbered_video(tmp_path / "a.mov", 20, **kind)) as video:
        first, second = video.frame(13, size), video.frame(6, size)
        assert first.shape == (size[1], size[0], 3)
        assert first.flags.c_contiguous
        assert (number_in(first), number_in(second)) == (13, 6)
        first[:] = 0
        assert number_in(video.frame(13, size)) == 13
        with pytest.raises(ValueError, match="at least 1"):
            video.frame(0, (0, 10))


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("turns", range(4))
def test_the_box_is_upright(turns, mirrored, tmp_path):
    video, pictures = turned_video(tmp_path / "a.mov", turns, mirrored)
    expected = pictures[:, 5:43, 19:50].max(axis=3).mean(axis=(1, 2))
    assert video.brightness((19, 5, 50, 43)) == pytest.approx(expected)


@pytest.mark.parametrize("name", KINDS)
def test_brightness_is_that_of_a_plain_decode(name, tmp_path):
    path = write_numbered_video(tmp_path / name, 50, **KINDS[name])
    with av.open(str(path)) as container:
        pictures = np.array([f.to_ndarray(format="rgb24") for f in container.decode(video=0)])
    expected = pictures[:, 21:, 3:37].max(axis=3).mean(axis=(1, 2))
    assert open_video(path).brightness((3, 21, 37, 999)) == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(
    ("colour", "pix_fmt"),
    [
        ((255, 0, 0), "yuv420p"),  # has the luma of the grey around it
        ((0, 0, 255), "yuv420p10le"),
        ((190, 120, 220), "yuv444p"),  # infrared, as a colour camera sees it
        ((200, 200, 200), "gray"),
    ],
)
def test_a_lamp_of_any_colour(colour, pix_fmt, tmp_path):
    lit = np.arange(30) % 7 == 3
    with av.open(str(tmp_path / "a.mkv"), "w") as container:
        stream = container.add_stream("ffv1", rate=30, width=64, height=48, pix_fmt=pix_fmt)
        for on in lit:
            picture = np.full((48, 64, 3), 76, np.uint8)
            picture[16:28, 32:44] = colour if on else 76
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture, format="rgb24")))
        container.mux(stream.encode(None))
    values = open_video(tmp_path / "a.mkv").brightness((35, 19, 41, 25))
    assert values == pytest.approx(np.where(lit, max(colour), 76), abs=5)


@pytest.mark.parametrize("suffix", [".mp4", ".avi"])
def test_damage_leaves_a_hole_and_shifts_nothing(suffix, tmp_path):
    path = write_numbered_video(tmp_path / f"a{suffix}", 100)
    with av.open(str(path)) as container:
        packet = list(container.demux())[63]
    content = bytearray(path.read_bytes())
    content[packet.pos + 4 : packet.pos + packet.size] = bytes([1]) + bytes(packet.size - 5)
    path.write_bytes(content)
    values = open_video(path).brightness(LOWEST_BIT)
    lost = np.isnan(values)
    assert set() < set(np.flatnonzero(lost)) <= set(range(60, 72))
    assert np.array_equal(values[~lost] > 127, np.flatnonzero(~lost) % 2)


def test_the_box_follows_a_change_of_size(tmp_path):
    clips = [
        write_numbered_video(tmp_path / "a.mts", 30, size=s).read_bytes()
        for s in [(256, 128), (128, 64)]
    ]
    (tmp_path / "a.mts").write_bytes(b"".join(clips))
    values = open_video(tmp_path / "a.mts").brightness((20, 8, 28, 56))
    assert np.array_equal(values > 127, np.arange(60) % 30 // 2 % 2)


def test_measuring_leaves_frames_free_and_can_be_cancelled(tmp_path):
    def watch(done, _):
        assert not video._lock.locked()
        assert number_in(video.frame(7)) == 7
        if done > 0.5:
            job.cancel()

    job = Job(watch)
    with (
        open_video(write_numbered_video(tmp_path / "a.mp4", 40)) as video,
        pytest.raises(Cancelled),
    ):
        video.brightness(LOWEST_BIT, job)


def test_a_box_outside_and_a_changed_file(tmp_path):
    video = open_video(write_numbered_video(tmp_path / "a.mp4", 20))
    with pytest.raises(InputError, match="no part of the picture, which is 128 × 64"):
        video.brightness((130, 0, 140, 10))
    write_numbered_video(video.path, 20, size=(160, 64))
    with pytest.raises(InputError, match="has changed"):
        video.brightness(LOWEST_BIT)
