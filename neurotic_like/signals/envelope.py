"""Thins a signal for drawing, keeping the minimum and the maximum of every pixel column."""

from dataclasses import replace

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.readers.signal import Floats, Signal


def envelope(signal: Signal, start: float, stop: float, step: float, job: Job) -> Floats:
    """Points (time, value) of a line that shows `signal` from `start` to `stop` (s).

    `step` is the time that one pixel covers. Columns lie on a fixed grid of samples, so the line
    does not shimmer as it scrolls.
    """
    first = max(signal.index_from(start) - 1, 0)
    last = min(signal.index_from(stop) + 1, signal.length)
    size = int(step * signal.rate)
    if size < 3:
        return np.column_stack([signal.time_of(np.arange(first, last)), signal.read(first, last)])

    first -= first % size
    count = -(-(last - first) // size)
    lows, highs = np.full(count, np.nan), np.full(count, np.nan)
    aligned = replace(signal, chunk_size=signal.chunk_size // size * size or signal.chunk_size)
    for at, chunk in aligned.chunks(job, first, last):
        column, into = divmod(at - first, size)
        edges = np.maximum(np.arange(-into, len(chunk), size), 0)
        span = slice(column, column + len(edges))
        lows[span] = np.fmin(lows[span], np.fmin.reduceat(chunk, edges))
        highs[span] = np.fmax(highs[span], np.fmax.reduceat(chunk, edges))

    centres = np.minimum(first + (np.arange(count) + 0.5) * size - 0.5, signal.length - 1)
    values = np.column_stack([lows, highs])
    # Entering each column at the end where the last one left halves the length of the line.
    turned = (first // size + np.arange(count)) % 2 == 1
    values[turned] = values[turned, ::-1]
    return np.column_stack([np.repeat(signal.time_of(centres), 2), values.ravel()])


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
