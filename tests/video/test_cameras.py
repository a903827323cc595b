import numpy as np
import pytest

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.job import Job
from neurotic_like.dataset.cameras import with_frames
from neurotic_like.dataset.loading import load
from neurotic_like.descriptor import Entry
from tests.making import analog, pulses, write_mat
from tests.video_files import write_numbered_video

TRIGGERS = [1.0, 1.1, 1.2, 5.0, 5.1]


@pytest.fixture
def opened(tmp_path):
    write_mat(tmp_path / "d.mat", [analog("cam", pulses(TRIGGERS))])
    write_numbered_video(tmp_path / "a.mp4", 5, fps=10)
    write_numbered_video(tmp_path / "b.mkv", 8, fps=20)
    return lambda **keys: load(Entry({"data_file": "d.mat", **keys}, folder=tmp_path), Job())


def test_consecutive_files_and_a_second_camera(opened):
    side = {"name": "side", "video_file": "a.mp4", "video_offset": 2.4}
    dataset = opened(video_file=["a.mp4", "b.mkv"], video_offset=2, cameras=[side])
    first, second = dataset.cameras.values()
    assert [first.frame_at(t) for t in (1.99, 2, 2.49, 2.5, 2.89, 2.9)] == [None, 0, 4, 5, 12, None]
    (row,) = with_frames([Annotation(2.25, 2.61, "x")], [first, second])
    assert dict(row.extra) == {
        "a start file": "a.mp4",
        "a start frame": "2",
        "a end file": "b.mkv",
        "a end frame": "2",
        "side end file": "a.mp4",
        "side end frame": "2",
    }


def test_a_camera_that_lacks_a_file_is_left_out(opened):
    dataset = opened(video_file=["no.mp4", "a.mp4"], video_offset=0)
    assert not dataset.cameras
    assert "no.mp4 is missing" in dataset.problems[0].text


def test_steps_visit_each_frame_that_can_show(opened):
    camera = opened(video_file="a.mp4", video_offset=1, video_jumps=[[1.15, 0.2]]).cameras[()]
    for direction, time, expected in [(1, 0.0, [0, 1, 3, 4]), (-1, 9.0, [4, 3, 1, 0])]:
        seen = []
        while (time := camera.step(time, direction)) is not None:
            seen.append(camera.frame_at(time))
        assert seen == expected


@pytest.mark.parametrize(
    "text",
    [
        "1.0\n1.1\n1.2\n5.0\n5.1\n",
        "1,0\n1,1\n1,2\n5,0\n5,1\n",
        "Camera 2\n\nframe;Time (ms)\n0;1000\n1;1100\n2;1200\n3;5000\n4;5100\n",
        "1,1.0\n2,1.1\n3,1.2\n4,5.0\n5,5.1\n",
        "time\tfile\n00:01.0\ta\n00:01.1\ta\n00:01.2\ta\n00:05.0\ta\n00:05.1\ta\n",
        None,
    ],
)
def test_each_frame_has_its_own_time_and_none_shows_while_the_camera_waits(opened, tmp_path, text):
    (tmp_path / "t.csv").write_text(text or "")
    dataset = opened(
        video_file="a.mp4", **({"frame_times_file": "t.csv"} if text else {"frame_trigger": "cam"})
    )
    assert dataset.problems == []
    times = (0.99, 1.0, 1.19, 1.29, 3, 5.0, 5.19, 5.21)
    assert [dataset.cameras[()].frame_at(t) for t in times] == [None, 0, 1, 2, None, 3, 4, None]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0\n100\n200\n300\n400\n", "not in seconds"),
        ("0.1\n0.3\n0.2\n", r"t.csv:3"),
        ("0.1\t7.5\n0.2\t7.6\n", "Keep only one"),
        ("0.1\n0.2\n", "2 times but 5 frames"),
    ],
)
def test_doubtful_times_are_said(opened, tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    assert message in opened(video_file="a.mp4", frame_times_file="t.csv").problems[0].text


def test_a_dropped_frame_skips_its_trigger(opened, tmp_path):
    write_numbered_video(tmp_path / "c.mkv", 4, fps=10, ticks=[0, 2, 3, 4])
    dataset = opened(video_file="c.mkv", frame_trigger="cam")
    assert np.array_equal(dataset.cameras[()].starts, [1.0, 1.2, 5.0, 5.1])
    assert "dropped 1 frames" in dataset.problems[0].text
