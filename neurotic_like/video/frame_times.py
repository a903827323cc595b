"""Finds each frame's recording time, from a file of times or the camera's trigger pulses."""

import re
from pathlib import Path

import numpy as np

from neurotic_like.annotations.columns import seconds_in
from neurotic_like.base.cells import decimal_mark, parse_number, parse_time, plain
from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.table import MAX_BYTES, Rows, split_by
from neurotic_like.base.text import read_text
from neurotic_like.core.signal import Floats
from neurotic_like.video.camera import Camera

_UNLIKE = 200  # times faster or slower than the video: then the unit is not what it seems


def read_frame_times(path: Path, camera: Camera) -> Floats:
    """One row for each frame.

    Of several columns, the times are the one headed so, or the only one that is no frame counter.
    """
    split = _split(path)
    rows = [(line, [cell for cell in cells if cell.strip()]) for line, cells in split.rows]
    shape = [_is_time(cell) for cell in rows[len(rows) // 2][1]] if rows else []
    alike = (i for i, (_, cells) in enumerate(rows) if [_is_time(cell) for cell in cells] == shape)
    first = next(alike, None) if any(shape) else None
    if first is None:
        raise InputError(
            f"{path} has no times in it. Give one row for each frame, with its time in seconds."
        )
    headings, body = rows[first - 1][1] if first else [], rows[first:]
    decimal = decimal_mark(
        (cell for _, cells in body for cell in cells), split.separator, str(path)
    )
    column = _choose(path, headings, [cells for _, cells in body[:50]], decimal)
    times = [
        parse_time(cells[column], decimal) if column < len(cells) else None for _, cells in body
    ]
    for i, time in enumerate(times):
        if time is None or (i and time <= (times[i - 1] or 0)):
            raise InputError(
                f"{path}:{body[i][0]}: each row needs a time that is later than the one "
                "above. Mend this row."
            )
    unit = _words(headings[column])[-1] if column < len(headings) else ""
    stamps = np.array(times, dtype=float) * (seconds_in(unit) or 1.0)
    if (
        len(stamps) > 1
        and not 1 / _UNLIKE < (usual := np.median(np.diff(stamps))) / camera.interval < _UNLIKE
    ):
        raise InputError(
            f"{path}: its frames are {usual:g} s apart, but the video's are "
            f"{camera.interval:.3g} s. If the times are not in seconds, head them with their unit, "
            'as in "Time (ms)".'
        )
    return stamps


def _is_time(cell: str) -> bool:
    return parse_time(cell) is not None or parse_time(cell, ",") is not None


def _split(path: Path) -> Rows:
    text = read_text(path, MAX_BYTES)
    last = [line.strip() for line in text.content.strip().split("\n")[-20:]]
    pairs = [line.split(",") for line in last if re.fullmatch(r"-?\d+,\d+", line)]
    # Whole seconds repeat from row to row, as neither a counter nor a time does.
    has_decimal_commas = len({pair[0] for pair in pairs}) < len(pairs)
    candidates = ";\t" if has_decimal_commas else ";\t, "
    separator = next((mark for mark in candidates if mark in last[-1]), "\t")
    return split_by(text, str(path), separator)


def _words(heading: str) -> list[str]:
    return "".join(c if c.isalpha() else " " for c in plain(heading).lower()).split() or [""]


def _choose(path: Path, headings: list[str], rows: list[list[str]], decimal: str) -> int:
    def counts(i: int) -> bool:
        numbers = [parse_number(row[i], decimal) if i < len(row) else None for row in rows]
        return None not in numbers and set(np.diff(np.array(numbers, dtype=float))) == {1}

    columns = [i for i, cell in enumerate(rows[0]) if _is_time(cell)]
    headed = [
        i for i in columns if i < len(headings) and any("time" in w for w in _words(headings[i]))
    ]
    found = headed or [i for i in columns if not counts(i)] or columns
    if len(found) > 1:
        names = listing(headings[i] if i < len(headings) else f"column {i + 1}" for i in found)
        raise InputError(
            f"{path}: the frames' times could be {names}. Keep only one of those columns."
        )
    return found[0]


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
