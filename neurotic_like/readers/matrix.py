"""Makes a recording from plain columns of numbers, for text, Excel, MAT, NumPy and HDF5."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.core.signal import Floats, SampleSource, Signal
from neurotic_like.readers.jitter import Grid, nearest_grid, without_strays
from neurotic_like.readers.questions import RATE, UNITS, NeedsOptions, given_rate, number_option

OPTIONS = ("t_start",)
MAX_STRETCHES = 10_000

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 8, 12
_GAP = 1.5  # sample intervals


@dataclass(frozen=True)
class Column:
    """One column of numbers that becomes a channel, with its name and unit."""

    name: str  # "Column 0", "Column 1"… where the file has no names, as in neurotic
    source: SampleSource
    index: int = 0
    units: str = ""
    alias: str = ""  # Neo's name for a column that has a heading

    def signal(self, source: SampleSource, rate: float, t_start: float, length: int) -> Signal:
        notes = {"alias": self.alias} if self.alias and self.alias != self.name else {}
        return Signal(self.name, self.units, rate, t_start, length, source, self.index, notes)


def from_columns(
    path: Path,
    columns: Sequence[Column],
    length: int,
    options: Mapping[str, Any],
    *,
    rate: float | None = None,
    times: Floats | None = None,
    t_start: float = 0.0,
) -> Recording:
    """`rate`, `times` (s) and `t_start` are what the file states. `io_args` overrule them."""
    if not columns or not length:
        raise InputError(f"{path} has no samples in it. Check that it is the right file.")
    notices, given = [], given_rate(options)
    grid = Grid(0.0, [(0, length, t_start)])
    if times is not None and length > 1:
        stated = rate
        try:
            if given or stated:  # uneven times then yield to that rate
                grid = Grid(*timing_of(path, times, stated or given))
            else:
                grid = grid_of(path, times)
            rate = grid.rate
            notices += [f"The times in {path.name} {grid.remark}"] if grid.remark else []
        except NeedsOptions as error:
            if given is None and stated is None:
                raise NeedsOptions(path, error.reason, [RATE], preview(columns, length)) from None
            notices.append(
                f"The times in {path.name} are uneven, so they are ignored and its rows are taken "
                f"to be at {given or stated:g} Hz."
            )
        if stated and rate and abs(stated / rate - 1) > 1e-3 and given is None:
            notices.append(
                f"{path.name} states {stated:g} Hz; the {rate:g} Hz of its times is used."
            )
    stretches = grid.stretches
    if given is not None:
        if rate is not None and abs(given / rate - 1) > 1e-4:
            notices.append(f"{path.name} gives {rate:g} Hz; the {given:g} Hz of io_args is used.")
            stretches = [(0, length, stretches[0][2])]
        rate = given
    if rate is None:
        questions = [RATE] if all(column.units for column in columns) else [RATE, UNITS]
        raise NeedsOptions(
            path, "does not state its sampling rate", questions, preview(columns, length)
        )
    first = number_option(options, "t_start", "s")
    shift = 0.0 if first is None else first - stretches[0][2]
    sweeps = []
    for start, stop, at in stretches:
        sources = {column.source: grid.source(column.source, start) for column in columns}
        signals = [c.signal(sources[c.source], rate, at + shift, stop - start) for c in columns]
        sweeps.append(Sweep(signals))
    return Recording(sweeps, notices=notices, files=[path])


def preview(columns: Sequence[Column], length: int) -> list[list[str]]:
    shown = columns[:_PREVIEW_COLUMNS]
    values = np.hstack([c.source.read(0, min(length, _PREVIEW_ROWS), [c.index]) for c in shown])
    return [[c.name for c in shown], *([f"{value:.6g}" for value in row] for row in values)]


def grid_of(path: Path, times: Floats) -> Grid:
    """As `timing_of`, but the times may also jitter, and single ones may stray."""
    times, strays = without_strays(times)
    try:
        grid = Grid(*timing_of(path, times))
    except NeedsOptions:
        nearest = nearest_grid(times)
        if nearest is None or len(nearest.stretches) > MAX_STRETCHES:
            raise
        grid = nearest
    if not strays:
        return grid
    remark = f"are out of order in {strays:,} of the rows, which keep their places among the rest"
    return replace(grid, remark=f"{remark}. They {grid.remark}" if grid.remark else f"{remark}.")


def timing_of(
    path: Path, times: Floats, stated: float | None = None
) -> tuple[float, list[tuple[int, int, float]]]:
    """The rate, and (first row, end row, start time) of each stretch with no gap.

    Times may be rounded, even more coarsely than the sample interval. A time that goes back starts
    a new sweep.
    """
    steps = np.diff(times)
    forward = steps[steps > 0]
    if not forward.size or not np.isfinite(times).all():
        raise _uneven(path)
    breaks = (steps < 0) | (steps > _GAP * np.median(forward))
    # Rounding can double a step too, so a long step is a gap only if no even grid explains it.
    for is_break in (steps < 0, steps > 2.5 * np.median(forward), breaks):
        edges = [0, *(np.flatnonzero(is_break | (steps < 0)) + 1).tolist(), len(times)]
        if len(edges) > min(MAX_STRETCHES, len(times) / 2 + 1) + 1:
            continue
        if len(edges) > 4 and np.median(np.diff(edges)) < 2:  # mostly lone rows
            continue
        spans = list(pairwise(edges))
        period, error = _fit(times, spans)
        if period > 0 and error <= _allowed_error(steps, is_break, period):
            rate = _roundest(times, spans, period, error, stated)
            return rate, [(a, b, float(times[a])) for a, b in spans]
    raise _uneven(path)


def _fit(times: Floats, spans: list[tuple[int, int]]) -> tuple[float, float]:
    """The sample interval that fits all stretches best, and the largest error that it leaves."""
    rows = np.concatenate([np.arange(b - a) - (b - a - 1) / 2 for a, b in spans])
    centred = np.concatenate([times[a:b] - times[a:b].mean() for a, b in spans])
    period = float(rows @ centred / (rows @ rows)) if rows.any() else 0.0
    return period, float(np.abs(centred - rows * period).max())


def _allowed_error(steps: Floats, is_break: Any, period: float) -> float:
    inside = steps[~is_break & (steps >= 0)]
    smallest = float(inside[inside > 0].min(initial=np.inf))
    # Rounded times step by whole quanta, and often by more than the least; a gap is rare.
    is_rounded = (inside == 0).any() or (inside > _GAP * smallest).mean() > 0.02
    # Times with a fixed number of significant digits get coarser as they grow.
    coarse = inside[1:][(inside[:-1] == 0) & (inside[1:] > 0)][-20:]
    quantum = float(np.median(coarse)) if coarse.size == 20 else smallest
    return max(0.3 * period, 0.75 * quantum if is_rounded else 0.0)


def _roundest(
    times: Floats, spans: list[tuple[int, int]], period: float, error: float, stated: float | None
) -> float:
    """Rounded times give 999.9998 Hz for 1000: take the simplest rate that fits them as well."""

    def spread(rate: float) -> float:
        return max(float(np.ptp(times[a:b] - np.arange(b - a) / rate)) for a, b in spans)

    def is_near(rate: float) -> bool:
        return abs(rate * period - 1) <= 2 * error / (longest * period) + 1e-12

    longest = max(b - a for a, b in spans)
    if stated and is_near(stated):
        return stated
    allowed = 1.25 * spread(1 / period) + 8 * float(np.spacing(np.abs(times).max()))
    candidates = dict.fromkeys(float(f"{1 / period:.{digits}g}") for digits in range(1, 13))
    return next((c for c in candidates if is_near(c) and spread(c) <= allowed), 1 / period)


def _uneven(path: Path) -> NeedsOptions:
    return NeedsOptions(path, "has times that are not evenly spaced, so they give no rate", [RATE])
