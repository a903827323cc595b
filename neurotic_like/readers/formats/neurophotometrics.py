"""Reads Neurophotometrics' CSV files, in which the LEDs take turns row by row.

Each region under each LED becomes a channel with its own times, such as "Region1G 470".
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.cells import decimal_mark, parse_number
from neurotic_like.base.errors import InputError, counted, listing
from neurotic_like.base.job import Job
from neurotic_like.base.table import Row, split_rows
from neurotic_like.base.text import find_encoding, read_text
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.core.signal import ArraySource, Floats, Indexes, Signal
from neurotic_like.readers.digital import high_spans
from neurotic_like.readers.formats import text
from neurotic_like.readers.formats.folders import head
from neurotic_like.readers.questions import RATE, number_option

OPTIONS = text.OPTIONS

_START = "t_start"
_TABLE_OPTIONS = {*OPTIONS, RATE.key} - {
    _START
}  # these describe a plain table, so it is read as one

_LEDS = {1: "415", 2: "470", 4: "560"}  # nm, by the bit of the state
_LED_BITS = 7
_STATES, _TIMES = ("ledstate", "flags"), ("systemtimestamp", "timestamp")
_LINE = re.compile(r"stimulation|(in|out)put\d")
_BOOKKEEPING = re.compile(r"|unnamed.*|.*timestamp|framecounter|ledstate|flags")
_PAUSE_FRAMES, _PAUSE_SECONDS = 20, 1.0  # a gap that is longer than both begins a new sweep
_JITTER = 0.25  # of a channel's period: how far a sample may be moved to its place on the grid


def locate(path: Path) -> Path | None:
    try:
        raw = head(path, 2**12)
    except OSError:
        return None
    lines = raw.decode(find_encoding(raw)[0], "replace").splitlines()
    rows = (re.split(r"[,;\t| ]", line.replace('"', "")) for line in lines)
    return path if any(map(_is_header, rows)) else None


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    if given := sorted(options.keys() & _TABLE_OPTIONS):
        table = text.read(path, options, job)
        notice = f"To have the LEDs of {path.name} apart, remove {listing(given)} from io_args."
        return replace(table, notices=[*table.notices, notice])
    job.report(0.0, f"Reading {path.name}")
    notices: list[str] = []
    columns = _columns(path, notices, job)
    by_key = {name.lower(): values for name, values in columns.items()}
    times, flags = (next(by_key[k] for k in keys if k in by_key) for keys in (_TIMES, _STATES))
    kept = _usable_rows(path, times, flags, notices)
    first, start = float(times[kept[0]]), number_option(options, _START, "s")
    times, states = times[kept] - first + (start or 0.0), flags[kept].astype(np.int64)
    if first and start is None:
        notices.append(
            f"Times count from the first frame of {path.name}, which is stamped {first} s. If "
            f"marks or frame times have such stamps too, use io_args: {{{_START}: {first}}}."
        )
    named = {n: v[kept] for n, v in columns.items() if not _BOOKKEEPING.fullmatch(n.lower())}
    lines = {name: values for name, values in named.items() if _LINE.fullmatch(name.lower())}
    regions = {name: v for name, v in named.items() if name not in lines and np.isfinite(v).any()}
    if others := [name for name in named if name not in lines and name not in regions]:
        notices.append(f"{path.name} has no numbers under {listing(others)}, so that is left out.")
    frame = float(np.median(np.diff(times)))
    pauses = np.flatnonzero(np.diff(times) > max(_PAUSE_FRAMES * frame, _PAUSE_SECONDS)) + 1
    sweeps = [
        Sweep(signals)
        for rows in (np.arange(*ends) for ends in pairwise([0, *pauses, len(times)]))
        if regions and (signals := _signals(path, regions, times, states, rows, notices))
    ]
    if not sweeps:
        raise InputError(
            f"{path} has no region with two frames under one LED. Check that it is complete."
        )
    return Recording(
        sweeps,
        events=_events(lines, times, states, times[-1] + frame),
        annotations={"first_timestamp": first},
        notices=list(dict.fromkeys(notices)),
        files=[path],
    )


def _is_header(cells: Sequence[str]) -> bool:
    names = {cell.strip().lower() for cell in cells}
    has_regions = any(re.fullmatch(r"region\d+[gr]|[gr]\d+", name) for name in names)
    has_states = "ledstate" in names or ("flags" in names and has_regions)
    return has_states and not names.isdisjoint(_TIMES)


def _columns(path: Path, notices: list[str], job: Job) -> dict[str, Floats]:
    """The numbers under each heading. A cell that holds none gives NaN."""
    table = split_rows(read_text(path, text.MAX_BYTES), str(path), _is_header)
    first = next((i for i, (_, cells) in enumerate(table.rows) if _is_header(cells)), None)
    if first is None:
        raise InputError(
            f"{path} lacks the headings Timestamp and LedState (or Flags) that Neurophotometrics "
            'writes. To read it as a plain table, use io_class: "Text".'
        )
    names = [cell.strip() for cell in table.rows[first][1]]
    width = max(k for k, name in enumerate(names) if name) + 1
    rows: list[Row] = table.rows[first + 1 :]
    if short := [line for line, cells in rows if len(cells) < width]:
        notices.append(
            f"{path.name} has {counted(len(short), 'incomplete row')}, first at line {short[0]}. "
            "Such rows are left out."
        )
    whole = [cells for _, cells in rows if len(cells) >= width]
    mark = decimal_mark((c for cells in whole[:200] for c in cells), table.separator, str(path))
    columns = {}
    for k, name in enumerate(names):
        job.report(k / len(names))
        if name in columns:
            raise InputError(f'{path} has two columns named "{name}". Rename one.')
        if name:
            columns[name] = _numbers([cells[k] for cells in whole], mark)
    notices += filter(None, [table.doubt])
    return columns


def _numbers(cells: list[str], mark: str) -> Floats:
    if mark == ".":
        try:
            return np.array(cells, dtype=np.float64)
        except ValueError:
            pass  # some cells are empty or hold words
    words = {"true": 1.0, "false": 0.0}
    numbers = [words.get(cell.strip().lower(), parse_number(cell.strip(), mark)) for cell in cells]
    return np.array(numbers, dtype=np.float64)


def _usable_rows(path: Path, times: Floats, flags: Floats, notices: list[str]) -> Indexes:
    """The rows that have a state and a time, without single times that are out of order."""
    rows = np.flatnonzero(np.isfinite(times) & np.isfinite(flags))
    if len(rows) < 2:
        raise InputError(
            f"{path} has fewer than two rows with a time in seconds and an LED state. Use the "
            "file as Bonsai wrote it."
        )
    own = np.concatenate([[-np.inf], times[rows], [np.inf]])
    strays = []
    for i in np.flatnonzero(np.diff(own) <= 0):  # own[i + 1] does not follow own[i]
        is_ahead = own[i - 1] < own[i + 1] < own[i] and own[i + 2] <= own[i]
        strays.append(i - 1 if is_ahead else i)
    rows = np.delete(rows, strays)
    if len(rows) < 2 or (np.diff(times[rows]) <= 0).any():
        raise InputError(
            f"The time stamps in {path} repeat or run backwards. If it joins several recordings, "
            "split it; if a spreadsheet has rounded or sorted them, use the original file."
        )
    if lost := len(times) - len(rows):
        notices.append(
            f"{path.name} has {counted(lost, 'row')} with no LED state, or with a time that is "
            "missing or out of order. Such rows are left out."
        )
    return rows


def _signals(
    path: Path,
    regions: Mapping[str, Floats],
    times: Floats,
    states: Indexes,
    rows: Indexes,
    notices: list[str],
) -> list[Signal]:
    """The channels in these rows, region by region."""
    leds, by_led = states[rows] & _LED_BITS, []
    for state in np.unique(leds):
        led = "+".join(name for bit, name in _LEDS.items() if state & bit) or "dark"
        if len(own := rows[leds == state]) < 2:
            if own[0] != rows[0]:  # the camera begins with a frame under no LED, or under all
                notices.append(f'{path.name} has a lone frame under "{led}", which is left out.')
            continue
        values = np.column_stack([column[own] for column in regions.values()])
        rate, samples, remark = _on_grid(times[own], values)
        notices += [f'In {path.name}, the frames under "{led}" {remark}.'] if remark else []
        source, start = ArraySource(samples), float(times[own[0]])
        by_led.append(
            [
                Signal(f"{n} {led}", "", rate, start, len(samples), source, k, {"region": n})
                for k, n in enumerate(regions)
            ]
        )
    return [signal for of_region in zip(*by_led, strict=True) for signal in of_region]


def _on_grid(times: Floats, values: Floats) -> tuple[float, Floats, str]:
    """A rate and evenly spaced samples from the first time to the last, with what was done."""
    steps, span = np.diff(times), times[-1] - times[0]
    usual = np.percentile(steps, 50, method="lower")
    count = round(span / steps[np.abs(steps / usual - 1) < 0.5].mean())
    places = (times - times[0]) * count / span
    slots = np.rint(places).astype(np.int64)
    samples = np.full((count + 1, values.shape[1]), np.nan)
    moves = np.append(places - slots, np.diff(places - slots))
    if np.abs(moves).max() <= _JITTER and np.diff(slots).all():
        samples[slots] = values
        lost = count + 1 - len(times)
        return count / span, samples, f"lack {lost}, which shows as a gap" if lost else ""
    near = np.union1d(np.floor(places), np.ceil(places)).clip(0, count).astype(np.int64)
    samples[near] = np.column_stack([np.interp(near, places, column) for column in values.T])
    return count / span, samples, "are unevenly spaced, so they are interpolated to an even rate"


def _events(
    lines: Mapping[str, Floats], times: Floats, states: Indexes, end: float
) -> list[RecordedEvents]:
    """The pulses of the digital columns, and of the bits of the state that are not the LEDs'."""
    levels = {name: (values > 0).astype(np.int64) for name, values in lines.items()}
    for bit in range(len(_LEDS), int(states.max()).bit_length()):
        if not (level := states >> bit & 1).all():
            levels[f"Flag {2**bit}"] = level
    return [high_spans(name, times, level, end) for name, level in levels.items() if level.any()]
