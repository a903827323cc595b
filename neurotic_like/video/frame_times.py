"""Finds each frame's time, from a file of times or the camera's trigger pulses."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from neurotic_like.base.cells import UNIX_TIMES
from neurotic_like.base.errors import InputError, listing
from neurotic_like.core.signal import Floats
from neurotic_like.video.camera import Camera
from neurotic_like.video.frame_columns import Column, read_columns, words_of
from neurotic_like.video.stray_stamps import filled, sound_stamps, usual_step

_UNLIKE = 200  # times faster or slower than the video: then the unit is not what it seems
_ODD = 2  # times slower than the video: then the user is told
_MOST_MENDED = 0.1  # of the stamps
_COUNTS = {"frames", "samples", "ticks", "counts"}
_COUNTERS = _COUNTS | {
    *("frame", "framenum", "frameid", "framecounter", "framenumber", "sample"),
    *("index", "idx", "count", "counter", "number", "num", "id"),
}
_UNIX_UNITS = {"milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}


@dataclass(frozen=True)
class FrameTimes:
    """What a file of frame times states, on its own clock."""

    times: Floats  # s, strictly increasing
    started: datetime | None  # the date at 0 s
    is_time_of_day: bool  # whether they may count from midnight
    notices: list[str]


def read_frame_times(path: Path, camera: Camera) -> FrameTimes:
    """One row for each frame.

    Of several columns, the times are the one headed so, or the only one that rises and is no
    frame counter.
    """
    columns, numbers = read_columns(path)
    columns, lines = _of_one_camera(path, columns, np.array(numbers), len(camera))
    column = _choose(path, columns, camera)
    unit, doubt = _unit(path, column, camera)
    times, mended = _mended(path, column.values * unit, lines, len(camera))
    is_time_of_day = column.is_clock or "day" in words_of(column.heading)
    return FrameTimes(times, column.started, is_time_of_day, [*filter(None, [doubt, mended])])


def _of_one_camera(
    path: Path, columns: list[Column], lines: Floats, frames: int
) -> tuple[list[Column], Floats]:
    """The first Miniscopes write the frames of all their cameras into one table."""
    cameras = next((c.values for c in columns if c.heading.strip() == "camNum"), np.zeros(1))
    numbers, counts = np.unique(cameras[np.isfinite(cameras)], return_counts=True)
    if len(numbers) < 2:
        return columns, lines
    if len(own := numbers[counts == frames]) != 1:
        raise InputError(
            f"{path} holds the frames of {len(numbers)} cameras, and their counts do not tell "
            f"which made these {frames:,} frames. Keep only the rows with this camera's camNum."
        )
    rows = cameras == own[0]
    return [replace(c, values=c.values[rows]) for c in columns], lines[rows]


def _choose(path: Path, columns: list[Column], camera: Camera) -> Column:
    def is_headed(column: Column) -> bool:
        words = words_of(column.heading)
        return any("time" in word or "clock" in word for word in words)

    def is_counter(column: Column) -> bool:
        words, values = set(words_of(column.heading)), column.values[np.isfinite(column.values)]
        if column.unit and (column.heading or column.is_clock or len(columns) == 1):
            return False
        is_whole = bool((values == values.round()).all())
        if is_headed(column):
            if is_whole and words_of(column.heading)[-1] in _COUNTS:
                return True
        elif is_whole and words & _COUNTERS:
            return True
        is_one_hertz = len(columns) == 1 and abs(camera.interval - 1) < 0.01
        return is_whole and usual_step(values) == 1 and not is_one_hertz

    def rises(column: Column) -> bool:
        steps = np.diff(column.values[np.isfinite(column.values)])
        return bool((steps > 0).sum() > 4 * (steps < 0).sum())

    filled_in = [c for c in columns if 2 * np.isfinite(c.values).sum() > len(c.values)]
    usable = [c for c in filled_in if not is_counter(c)]
    rising = [c for c in usable if rises(c)]
    found = (
        [c for c in rising if is_headed(c)]
        or [c for c in rising if c.unit]
        or [c for c in usable if is_headed(c) and usual_step(c.values) > 0]
        or rising
        or (usable if len(columns) == 1 else [])
    )
    if not found:
        counts = ", only a count of frames or samples" if len(usable) < len(filled_in) else ""
        raise InputError(
            f"{path} has no times in it{counts}. Give one row for each frame, with its time under "
            'a heading such as "Time (s)".'
        )
    if len(found) > 1:
        names = listing(
            c.heading or f"column {i + 1}"
            for i, c in enumerate(columns)
            if any(c is other for other in found)
        )
        raise InputError(
            f"{path}: the frames' times could be {names}. Keep only one of those columns."
        )
    return found[0]


def _unit(path: Path, column: Column, camera: Camera) -> tuple[float, str | None]:
    """The stated one; else seconds, unless their size shows the numbers to be Unix time."""
    usual, middle = usual_step(column.values), np.nanmedian(column.values)
    if column.unit:
        ratio = usual * column.unit / camera.interval
        is_unlike = camera.has_rate and (ratio >= _UNLIKE or ratio <= 1 / _UNLIKE)
        return column.unit, (
            f"by the unit that {path.name} states, its frames are {usual * column.unit:g} s apart, "
            f"but the video's are {camera.interval:.3g} s. Check the unit, unless the video is in "
            "time lapse or slow motion."
        ) if is_unlike else None
    for name, unit in _UNIX_UNITS.items():
        is_like = 1 / _ODD < usual * unit / camera.interval < _ODD or not camera.has_rate
        if is_like and UNIX_TIMES[0] < middle * unit < UNIX_TIMES[1]:
            return unit, f"{path.name} states no unit, and is read as Unix time in {name}."
    remedy = "If the times are not in seconds, " + (
        'end the name with their unit, as in "times_ms.npy".'
        if path.suffix.lower() == ".npy"
        else 'head them with their unit, as in "Time (ms)".'
    )
    if not camera.has_rate:
        return 1.0, f"{path.name} states no unit, so its frames are {usual:g} s apart. {remedy}"
    text = (
        f"its frames are {usual:g} s apart, but the video's are {camera.interval:.3g} s. {remedy}"
    )
    ratio = usual / camera.interval
    if ratio >= _UNLIKE or ratio <= 1 / _UNLIKE:
        raise InputError(f"{path}: {text}")
    return 1.0, f"{path.name}: {text}" if ratio > _ODD else None


def _mended(path: Path, times: Floats, lines: Floats, frames: int) -> tuple[Floats, str | None]:
    is_new = np.append(True, np.diff(times) != 0)
    if len(times) > is_new.sum() == frames and (np.diff(times[is_new]) > 0).all():
        return times[is_new], (
            f"{path.name} has more rows than the video has frames, so those that repeat the time "
            f"above are skipped: {_rows(lines[~is_new])}."
        )
    kept = sound_stamps(times)
    if kept.all():
        return times, None
    most = max(_MOST_MENDED * len(times), len(times) > 3)
    if (~kept).sum() > most or (np.diff(times[kept]) <= 0).any():
        wrong = np.flatnonzero(~(np.diff(times, prepend=-np.inf) > 0))
        raise InputError(
            f"{path}:{lines[wrong[0] if wrong.size else kept.argmin()]}: each row needs a time "
            "that is later than the one above. Here the clock starts again, or too many times are "
            "missing or repeated to estimate them. Mend the rows from this one on."
        )
    return filled(times, kept), (
        f"{path.name} has a stray, repeated or missing time in {_rows(lines[~kept])}. Each is "
        "estimated from the frames beside it."
    )


def _rows(lines: Floats) -> str:
    shown = ", ".join(str(line) for line in lines[:5])
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"row{'s' * (len(lines) > 1)} {shown}{more}"


def paired(stamps: Floats, camera: Camera, what: str) -> tuple[Floats, str | None]:
    """One stamp for each frame, and what to tell the user if their numbers differ."""
    if len(stamps) == len(camera):
        return stamps, None
    # A frame that was triggered but dropped leaves a hole in the video's own timestamps.
    steps = np.rint(np.diff(camera.times) / camera.interval).clip(1)
    slots = np.append(0, steps.cumsum()).astype(int)
    if slots[-1] + 1 == len(stamps):
        return stamps[slots], (
            f"the video has dropped {len(stamps) - len(camera)} frames. Its own timestamps "
            f"show which, so their {what} are skipped."
        )
    return stamps[: len(camera)], (
        f"there are {len(stamps):,} {what} but {len(camera):,} frames. They are paired from "
        "the first on, so if any is missing before the end, later frames are out of step. Check a "
        "late moment."
    )
