"""Puts rows whose time stamps jitter or stray on an even grid. No value is interpolated."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from neurotic_like.core.signal import Floats, OffsetSource, SampleSource

Stretches = list[tuple[int, int, float]]  # first sample, end sample, start time

_LEAST_ROWS = 20  # fewer cannot tell jitter from events at any times
_MAX_STRAYS = 0.05  # of the rows
_MAX_SPREAD = 0.75  # the steps' interquartile range over their median; 1.6 for random events
_MAX_HOLE = 100  # sample intervals; a longer gap ends a stretch
_REACH = 1.25  # sample intervals within which a row stands in for a sample
_SMOOTHED = 25  # rows over which the phase of the stamps is averaged


@dataclass(frozen=True, eq=False)
class Grid:
    """The even times at which rows are shown."""

    rate: float
    stretches: Stretches
    remark: str = ""  # what was done; follows the words "The times in FILE"
    # Of each row on the grid, in samples. None if each row is the next sample.
    places: Floats | None = field(default=None, repr=False)
    reach: float = 0.5  # a sample with no row this near is missing

    def source(self, rows: SampleSource, first: int) -> SampleSource:
        """The samples of the stretch that begins at `first`."""
        placed = rows if self.places is None else _NearestRows(rows, self.places, self.reach)
        return OffsetSource(placed, first)


@dataclass(frozen=True, eq=False)
class _NearestRows:
    """A source that gives the nearest row for each sample."""

    rows: SampleSource
    places: Floats
    reach: float

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        if stop <= start:
            return np.empty((0, len(columns)))
        wanted, places = np.arange(start, stop, dtype=np.float64), self.places
        after = np.searchsorted(places, wanted).clip(1, len(places) - 1)
        nearest = after - (wanted - places[after - 1] <= places[after] - wanted)
        first = int(nearest[0])
        values = self.rows.read(first, int(nearest[-1]) + 1, columns)[nearest - first]
        is_near = np.abs(places[nearest] - wanted) <= self.reach
        return np.where(is_near[:, np.newaxis], values, np.nan)


def without_strays(times: Floats) -> tuple[Floats, int]:
    """The times with each lone stamp that is out of order put between its neighbours; how many."""
    steps = np.diff(times)
    if len(times) < _LEAST_ROWS or not (steps < 0).any():
        return times, 0
    period = np.median(steps)
    fits_between = np.abs(times[2:] - times[:-2] - 2 * period) < 0.75 * period
    at = 1 + np.flatnonzero(fits_between & ((steps[:-1] < 0) | (steps[1:] < 0)))
    if len(at) > _MAX_STRAYS * len(times):
        return times, 0
    mended = times.copy()
    mended[at] = (times[at - 1] + times[at + 1]) / 2
    return mended, len(at)


def nearest_grid(times: Floats) -> Grid | None:
    """None if the times are too uneven to be those of samples."""
    if len(times) < _LEAST_ROWS or not np.isfinite(times).all():
        return None
    origin, steps = float(times[0]), np.diff(times)
    times, rows = times - origin, np.arange(len(times), dtype=np.float64)
    period, start, error = _line(rows, times)
    if not period > 0:
        return None
    low, middle, high = np.percentile(steps, [25, 50, 75])
    is_regular = high - low < _MAX_SPREAD * middle and steps.min() > -2 * middle
    if error > 0.5 * period and is_regular:  # rows may have been lost
        usual = float(steps[np.abs(steps - middle) < 0.6 * middle].mean())
        places = _numbered(times, usual)
        step, zero, off = _line(places, times)
        if (np.diff(places) > 0).all() and off <= step:
            return _with_holes(places, step, origin + zero, off, 0.5)
        if error > period:
            places = np.maximum.accumulate(times) / usual
            return _with_holes(places, usual, origin, _REACH * usual, _REACH)
    if error > period:
        return None
    return Grid(1 / period, [(0, len(times), origin + start)], _remark(period, error))


def _line(numbers: Floats, times: Floats) -> tuple[float, float, float]:
    """The interval and the start that fit best, and the largest error that they leave."""
    centred = numbers - numbers.mean()
    period = float(centred @ times / (centred @ centred))
    start = float(times.mean() - period * numbers.mean())
    return period, start, float(np.abs(times - start - numbers * period).max())


def _numbered(times: Floats, period: float) -> Floats:
    """The sample number of each row. Rounding each step instead would add up its errors."""
    cycles = times / period
    phases = np.convolve(np.exp(2j * np.pi * cycles), np.ones(min(_SMOOTHED, len(times))), "same")
    numbers: Floats = np.rint(cycles - np.unwrap(np.angle(phases)) / (2 * np.pi))
    return numbers - float(numbers[0])


def _with_holes(places: Floats, period: float, start: float, error: float, reach: float) -> Grid:
    edges = [0, *(np.flatnonzero(np.diff(places) > _MAX_HOLE) + 1).tolist(), len(places)]
    spans = [(round(places[a]), round(places[b - 1]) + 1) for a, b in pairwise(edges)]
    remark = _remark(period, error)
    if reach == _REACH:
        remark += " Each sample is the nearest row, so some rows are repeated or skipped."
    if np.diff(places).max() > 2 * reach:
        remark += " Where rows are lacking, samples are missing."
    return Grid(1 / period, [(a, b, start + a * period) for a, b in spans], remark, places, reach)


def _remark(period: float, error: float) -> str:
    return (
        f"are uneven, so the samples are shown on an even grid of {1 / period:.6g} Hz, up to "
        f"{1000 * error:.3g} ms from their own times."
    )
