from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.video import open_video
from neurotic_like.video.camera import Camera
from neurotic_like.video.frame_dates import on_clock
from neurotic_like.video.frame_times import read_frame_times
from tests.video_files import write_numbered_video

MS = [40 * i for i in range(30)]
SECONDS = np.arange(30) / 25
UNIX = 1_654_086_000  # 2022-06-01 12:20:00 UTC


@pytest.fixture
def read(tmp_path):
    camera = Camera("c", [open_video(write_numbered_video(tmp_path / "a.mp4", 30, fps=25))])

    def read(content, name="t.csv"):
        if isinstance(content, np.ndarray):
            np.save(tmp_path / name, content)
        else:
            (tmp_path / name).write_text("\n".join(map(str, content)) + "\n", "utf-8")
        return read_frame_times(tmp_path / name, camera)

    return read


def test_times_as_programs_write_them(read):
    for rows in [
        ["# timecode format v2", *(f"{t}.000" for t in MS)],
        ["Frame Number,Time Stamp (ms),Buffer Index", *(f"{t // 40},{t},0" for t in MS)],
        ["Time (ms) since start,Exposure time (s)", *(f"{t},0.01" for t in MS)],
        ["note,frame,timestamp_ns", *(f"{'x' * (t == 80)},{t // 40},{t * 10**6}" for t in MS)],
        ["Frame Time (µs)", *(t * 1000 for t in MS)],
        ["# frame time (ms)", *(f"{t // 40} {t}" for t in MS)],
        [",0", *(f"{i},{t}" for i, t in enumerate(SECONDS))],
        ["Time (ms)", *MS, "Recording stopped"],
        ["Value.TotalMilliseconds", *MS],
        ["Time (mm:ss:ms)", *(f"00:{t // 1000}:{t % 1000}" for t in MS)],
        [f"{7 + t // 40 + (t > 200)},{t / 1000}" for t in MS],
        [f"True 2022-06-01T14:20:{t:010.7f}+02:00 " for t in SECONDS],
        [f"2022-06-01 14:20:{t:06.3f}" for t in SECONDS],
        [f"{i} 2022-06-01 14:20:{t:06.3f}" for i, t in enumerate(SECONDS)],
        [
            "camNum\tframeNum\tsysClock\tbuffer",
            *(f"0\t{t // 40}\t{t}\t1" + f"\n1\t{t // 80}\t{t + 5}\t1" * (t % 80 == 0) for t in MS),
        ],
    ]:
        frames = read(rows)
        assert (frames.times, frames.notices) == (pytest.approx(SECONDS), []), rows[:2]


def test_arrays(read):
    dates = np.datetime64("2022-06-01T14:20") + np.array(MS, "timedelta64[ms]")
    for array in (SECONDS, SECONDS[:, None], np.c_[np.arange(30), SECONDS], dates):
        assert read(array, "t.npy").times == pytest.approx(SECONDS)
    assert read(np.array(MS, "uint32"), "t_ms.npy").times == pytest.approx(SECONDS)
    for array, text in [(MS, "times_ms.npy"), (range(30), "no times"), ([{}], "plain numbers")]:
        with pytest.raises(InputError, match=text):
            read(np.array(array), "t.npy")


def test_a_counter_is_no_time(read):
    for rows in [
        ["Frame,Time (s)", *(f"{i}," for i in range(30))],
        ["Frame,Buffer", *(f"{i},0" for i in range(30))],
        ["FrameID", *range(0, 60, 2)],
        ["Time (frames)", *range(0, 60, 2)],
        [*range(10), *range(12, 32)],
    ]:
        with pytest.raises(InputError, match="no times in it"):
            read(rows)


def test_a_stated_unit_rules_however_fast_the_video_plays(read):
    frames = read(["Time (min)", *range(30)])
    assert frames.times[2] == 120
    assert "Check the unit" in frames.notices[0]
    assert read(["nan", *SECONDS[1:]]).times == pytest.approx(SECONDS)
    assert read(["Time (hh:mm)", *(f"01:{i:02}" for i in range(30))]).times[2] == 3720


@pytest.mark.parametrize(
    ("row", "wrong"),
    [
        (0, 812345678),
        (0, -(10**8)),
        (9, 320),
        (9, 400),
        (9, 410),
        (9, 0),
        (9, ""),
        (29, 11),
        (0, ""),
    ],
)
def test_one_faulty_stamp_is_mended_and_told(read, row, wrong):
    frames = read(["n,Time (ms)", *(f"{i},{wrong if i == row else t}" for i, t in enumerate(MS))])
    assert frames.times == pytest.approx(SECONDS)
    assert f"row {row + 2}." in frames.notices[0]


def test_a_row_written_twice_moves_no_frame(read):
    frames = read(["Time (ms)", *MS[:10], *MS[9:]])
    assert frames.times == pytest.approx(SECONDS)
    assert "row 12." in frames.notices[0]


def test_a_clock_that_starts_again_is_refused(read):
    with pytest.raises(InputError, match=r"t\.csv:17"):
        read(["Time (ms)", *MS[:15], *MS[:15]])


def test_dates_land_on_the_recordings_clock(read):
    def first(frames, started, offset=0.0):
        times, notice = on_clock(frames, SimpleNamespace(span=(0, 60), started=started), offset)
        assert np.diff(times) == pytest.approx(0.04, abs=1e-5)
        return round(times[0], 4), bool(notice)

    started = datetime(2022, 6, 1, 12, 19, 53, tzinfo=UTC)
    unix = read([UNIX * 1000 + t for t in MS])
    bonsai = read([f"2022-06-01T14:20:{t:010.7f}+02:00" for t in SECONDS])
    for frames in (unix, bonsai):
        assert first(frames, started) == (7, True)
        assert first(frames, started, 0.5) == (7.5, True)
        assert first(frames, None, 3) == (3, True)
    assert first(unix, started, 2 - UNIX) == (2, False)
    night = read([f"23:59:{59 + t:06.3f}" if t < 1 else f"00:00:{t - 1:06.3f}" for t in SECONDS])
    assert first(night, datetime(2022, 6, 1, 23, 59, 50)) == (9, True)
