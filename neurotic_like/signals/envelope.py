"""Thins signals for drawing, keeping the minimum and the maximum of every pixel column."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats, Indexes, Signal, selector, stored
from neurotic_like.signals.groups import map_chunks
from neurotic_like.signals.overview import BINS, TILE, overview_of, scaled


@dataclass(frozen=True)
class MinMaxBand:
    """The minimum and the maximum of some channels in each pixel column.

    Pixel columns lie on a fixed grid of time, so the picture does not shimmer as it scrolls.
    """

    first: int  # the first column starts at first × step
    step: float  # s
    lows: NDArray[np.float32]  # pixel columns × channels; NaN where there is nothing
    highs: NDArray[np.float32]
    is_pending: NDArray[np.bool_]  # for each pixel column: its overview is still to be built

    @classmethod
    def empty(cls, start: float, stop: float, step: float, channels: int) -> "MinMaxBand":
        first = math.floor(start / step)
        count = math.ceil(stop / step) - first + 1
        lows, highs = np.full((2, count, channels), np.nan, np.float32)
        return cls(first, step, lows, highs, np.zeros(count, dtype=bool))

    def zigzag(self, channel: int) -> Floats:
        """Rows of (time, value): the low and then the high, at the middle of each pixel column."""
        times = np.repeat((self.first + np.arange(len(self.lows)) + 0.5) * self.step, 2)
        values = np.column_stack([self.lows[:, channel], self.highs[:, channel]]).ravel()
        return np.column_stack([times, values])

    def add(
        self,
        signals: Sequence[Signal],
        places: Sequence[int],
        scales: Floats,
        job: Job,
        deadline: float = math.inf,
    ) -> None:
        """Put signals of one source into these channels, each multiplied by its scale.

        Missing parts of the overview are built until `deadline`, a time of `time.monotonic`.
        """
        signal, columns = signals[0], [signal.column for signal in signals]
        times = (self.first + np.arange(len(self.is_pending) + 1)) * self.step
        edges = (
            np.ceil((times - signal.t_start) * signal.rate - 1e-6)
            .clip(0, signal.length)
            .astype(np.int64)
        )
        if not (pixels := np.flatnonzero(np.diff(edges))).size:
            return
        edges, per_pixel = np.append(edges[pixels], edges[pixels[-1] + 1]), self.step * signal.rate
        size = max((size for size in BINS if size <= per_pixel), default=0)
        if size and (overview := overview_of(signal)):
            first, last = int(edges[0]) // TILE, -(-int(edges[-1]) // TILE)
            (lows, highs), is_built = overview.read(size, first, last, columns)
            if not is_built.all() and time.monotonic() < deadline:
                tiles = (first + np.flatnonzero(~is_built)).tolist()
                list(
                    overview.build(
                        takewhile(lambda t: t == tiles[0] or time.monotonic() < deadline, tiles),
                        columns,
                        job,
                    )
                )
                (lows, highs), is_built = overview.read(size, first, last, columns)
            bins = np.append(edges[:-1] // size, -(-edges[-1] // size)) - first * (TILE // size)
            lows, highs = per_column(lows, bins, np.fmin), per_column(highs, bins, np.fmax)
            self.is_pending[pixels] |= ~(
                is_built[edges[:-1] // TILE - first] & is_built[(edges[1:] - 1) // TILE - first]
            )
        else:
            lows, highs = _from_samples(signals, edges, job)
        where = slice(pixels[0], pixels[-1] + 1), selector(places)
        if len(pixels) != pixels[-1] + 1 - pixels[0]:
            where = np.ix_(pixels, np.asarray(places))  # type: ignore[assignment]
        factors = scales.astype(np.float32)
        self.lows[where] = np.fmin(self.lows[where], lows * factors)
        self.highs[where] = np.fmax(self.highs[where], highs * factors)


def per_column(rows: Any, edges: Indexes, pick: np.ufunc) -> Any:
    """The extreme of the rows from each edge to the next; with none between, the edge's own row."""
    counts = np.diff(edges)
    if rows.shape[1] < 8 or counts.max() > len(counts):
        return pick.reduceat(rows[: max(edges[-1], edges[-2] + 1)], edges[:-1], axis=0)
    # With many channels it is far quicker to take whole rows at a time.
    rows = np.ascontiguousarray(rows)  # or each `take` would copy them all
    lasts, found = np.maximum(edges[1:] - 1, edges[:-1]), rows.take(edges[:-1], axis=0)
    for k in range(1, counts.max()):
        pick(found, rows.take(np.minimum(edges[:-1] + k, lasts), axis=0), out=found)
    return found


def _from_samples(signals: Sequence[Signal], edges: Indexes, job: Job) -> tuple[Any, Any]:
    source, start, stop = signals[0].source, int(edges[0]), int(edges[-1])
    if hasattr(source, "read_stored") and stop - start <= 2 * signals[0].chunk_size:
        samples, gain, offset = stored(source, start, stop, [signal.column for signal in signals])
        return scaled(
            per_column(samples, edges - start, np.fmin),
            per_column(samples, edges - start, np.fmax),
            gain,
            offset,
        )

    def thin(first: int, samples: Floats) -> tuple[slice, Any, Any]:
        low, high = (
            np.searchsorted(edges, first, "right") - 1,
            np.searchsorted(edges, first + len(samples)),
        )
        inside = (edges[low : high + 1] - first).clip(0, len(samples))
        return (
            slice(low, high),
            per_column(samples, inside, np.fmin),
            per_column(samples, inside, np.fmax),
        )

    lows, highs = np.full((2, len(edges) - 1, len(signals)), np.nan)
    for place, low, high in map_chunks(signals, thin, job, start, stop):
        lows[place], highs[place] = np.fmin(lows[place], low), np.fmax(highs[place], high)
    return scaled(lows, highs, 1.0, 0.0)


def values_at(signal: Signal, times: Floats, job: Job) -> Floats:
    """The samples nearest to increasing `times`."""
    indexes = np.rint((times - signal.t_start) * signal.rate).astype(np.int64)
    indexes = indexes.clip(0, signal.length - 1)
    values = np.empty(len(times))
    if len(times):
        for at, chunk in signal.chunks(job, int(indexes[0]), int(indexes[-1]) + 1):
            low, high = np.searchsorted(indexes, [at, at + len(chunk)])
            values[low:high] = chunk[indexes[low:high] - at]
    return values
