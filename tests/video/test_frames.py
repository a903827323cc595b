"""Whatever the order of access, frame i is the i-th frame of a plain decode."""

import av
import numpy as np
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.video import VIDEO_SUFFIXES, open_video
from tests.video_files import number_in, numbered_picture, write_numbered_video

OPEN_GOP = {"options": {"x264-params": "open-gop=1"}}
INDEX_FIRST = {"container_options": {"movflags": "faststart"}}
KINDS = {
    "h264.mp4": INDEX_FIRST,
    "h264.mov": INDEX_FIRST,
    "h264.mkv": {},
    "h264.mts": {},
    "h264.avi": {},
    "h264.wmv": {},
    "h264.h264": {},
    "open_gop.mp4": OPEN_GOP | INDEX_FIRST,
    "open_gop.mts": OPEN_GOP,
    "open_gop.avi": OPEN_GOP,
    "open_gop_16_b_frames.avi": OPEN_GOP | {"b_frames": 16, "gop": 25},
    "no_b_frames.avi": {"b_frames": 0},
    "intra_refresh.mkv": {"options": {"x264-params": "intra-refresh=1"}},
    "hevc.mkv": {"codec": "libx265", "options": {"x265-params": "log-level=none:scenecut=0"}},
    "mpeg4.avi": {"codec": "mpeg4", "b_frames": 2},
    "mpeg2.mpg": {"codec": "mpeg2video", "b_frames": 2},
    "wmv2.wmv": {"codec": "wmv2"},
    "mjpeg.avi": {"codec": "mjpeg"},
    "vp8.webm": {"codec": "libvpx"},
    "raw.avi": {"codec": "rawvideo", "pix_fmt": "bgr24"},
}


@pytest.mark.parametrize("name", KINDS)
def test_generated(name, tmp_path, plain_decode, wrong_frames):
    path = write_numbered_video(tmp_path / name, 70, **KINDS[name])
    assert path.suffix in VIDEO_SUFFIXES
    with open_video(path) as video:
        assert video.times == pytest.approx(np.arange(70) / 30, abs=1e-3)
        assert video.duration == pytest.approx(70 / 30, abs=2e-3)
        assert wrong_frames(video, plain_decode(path)) == []
        assert number_in(video.frame(37)) == 37


@pytest.mark.parametrize("name", KINDS)
def test_truncated(name, tmp_path, plain_decode, wrong_frames):
    path = write_numbered_video(tmp_path / name, 100, **KINDS[name])
    whole, content = plain_decode(path), path.read_bytes()
    for share in (0.6, 0.8):
        path.write_bytes(content[: int(len(content) * share)])
        expected = plain_decode(path)
        with open_video(path) as video:
            assert len(expected) - 3 <= len(video) <= len(expected) < 100
            assert wrong_frames(video, expected, most=10) == []
            end = len(video) - 5
            assert [number_in(video.frame(i)) for i in range(end)] == list(range(end))
            assert set(expected[: len(video)]) <= set(whole), "a half-written picture is shown"


@pytest.mark.parametrize(
    ("name", "count", "duration"),
    [
        ("video/vid.avi", 256, 256 / 30),
        ("video/07120049.AVI", 60, 61),
        ("video/chimp.mp4", 450, 15),
        ("video/spider_video.mp4", 2352, 39.2),
        ("neurotic/aplysia/example-data/video.mp4", 1799, 1799 * 1001 / 30000),
    ],
)
def test_real(name, count, duration, data, plain_decode, wrong_frames):
    large = count > 1000
    with open_video(data / name) as video:
        assert len(video) == count
        assert video.duration == pytest.approx(duration)
        assert video.doubt is None
        expected = plain_decode(data / name, most=120 if large else None)
        assert wrong_frames(video, expected, most=8 if large else 25) == []
        assert video.frame(count - 1).shape == expected[0][0]


@pytest.mark.parametrize("kind", [{}, OPEN_GOP])
def test_an_edit_list_hides_the_first_frames(kind, tmp_path, plain_decode, wrong_frames):
    path = write_numbered_video(tmp_path / "trimmed.mp4", 80, ticks=range(-17, 63), **kind)
    with open_video(path) as video:
        assert len(video) == 63
        assert number_in(video.frame(0)) == 17
        assert wrong_frames(video, plain_decode(path)) == []


@pytest.mark.parametrize("kind", [OPEN_GOP, {"codec": "mpeg2video", "b_frames": 2}])
def test_a_clip_that_starts_between_key_frames(kind, tmp_path, plain_decode, wrong_frames):
    path = write_numbered_video(tmp_path / "clip.ts", 100, **kind)
    path.write_bytes(path.read_bytes()[188 * 40 :])
    with open_video(path) as video:
        first = number_in(video.frame(0))
        assert first > 0
        assert video.times == pytest.approx(np.arange(100 - first) / 30)
        assert wrong_frames(video, plain_decode(path)) == []


def remux(source, target, edit):
    with av.open(str(source)) as reading, av.open(str(target), "w") as writing:
        stream = writing.add_stream_from_template(reading.streams.video[0])
        for number, packet in enumerate(p for p in reading.demux() if p.size):
            edit(number, packet)
            packet.stream = stream
            writing.mux(packet)
    return target


def test_false_key_flags(tmp_path, plain_decode, wrong_frames):
    source = write_numbered_video(tmp_path / "source.avi", 70, codec="msmpeg4")
    path = remux(source, tmp_path / "keys.avi", lambda _, p: setattr(p, "is_keyframe", True))
    with open_video(path) as video:
        assert wrong_frames(video, plain_decode(source)) == []


def test_stamps_that_ignore_b_frames(tmp_path, plain_decode, wrong_frames):
    source = write_numbered_video(tmp_path / "source.mp4", 70, **OPEN_GOP)

    def in_file_order(_, packet):
        packet.pts = packet.dts = packet.dts + 2 * packet.duration

    with open_video(remux(source, tmp_path / "restamped.mp4", in_file_order)) as video:
        assert wrong_frames(video, plain_decode(source)) == []


@pytest.mark.parametrize("suffix", [".mp4", ".avi"])
def test_damage_never_shifts_a_frame(suffix, tmp_path, no_cache):
    source = write_numbered_video(tmp_path / f"damaged{suffix}", 100)
    with av.open(str(source)) as container:
        packet = list(container.demux())[63]  # a B-frame that no other leans on
    content = bytearray(source.read_bytes())
    content[packet.pos + 4 : packet.pos + packet.size] = bytes([1]) + bytes(packet.size - 5)
    source.write_bytes(content)
    refused = []
    with open_video(source) as video:
        assert len(video) == 100
        for i in range(100):
            try:
                assert number_in(video.frame(i)) == i
            except InputError as error:
                assert f"frame {i}, at {i / 30:.3f} s, cannot be decoded" in str(error)
                refused.append(i)
    assert refused
    assert set(refused) <= set(range(60, 72))


def test_a_packet_with_no_picture_late_in_the_file(tmp_path, plain_decode, wrong_frames):
    source = write_numbered_video(tmp_path / "source.avi", 100, codec="mpeg4")
    path = tmp_path / "placeholder.avi"
    with av.open(str(source)) as reading, av.open(str(path), "w") as writing:
        stream = writing.add_stream_from_template(reading.streams.video[0])
        for number, packet in enumerate(p for p in reading.demux() if p.size):
            if number == 71:  # an MPEG-4 picture header that says "not coded"
                header = av.Packet(bytes.fromhex("000001b655cf"))
                header.pts, header.dts, header.time_base = packet.pts, packet.dts, packet.time_base
                packet = header
            packet.stream = stream
            writing.mux(packet)
    with open_video(path) as video:
        assert video.times * 30 == pytest.approx([*range(71), *range(72, 100)])
        assert wrong_frames(video, plain_decode(path)) == []


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("turns", range(4))
def test_rotation(turns, mirrored, tmp_path):
    path = write_numbered_video(
        tmp_path / "phone.mov", 6, codec="png", pix_fmt="rgb24",
        rotation=90 * turns, mirrored=mirrored,
    )  # fmt: skip
    expected = np.rot90(numbered_picture(5), turns)
    with open_video(path) as video:
        assert np.array_equal(video.frame(5), expected[:, ::-1] if mirrored else expected)
