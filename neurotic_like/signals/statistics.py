"""Computes a whole signal's mean and median exactly, in bounded memory, skipping NaNs."""

from collections.abc import Iterator, Sequence

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.groups import map_chunks

_BINS = 4096


def _finite_chunks(signal: Signal) -> Iterator[Floats]:
    for _, chunk in signal.chunks(Job()):
        yield chunk[np.isfinite(chunk)]


def means(signals: Sequence[Signal]) -> list[float]:
    """Of signals that can be read together."""
    sums, counts = sums_and_counts(signals)
    return [total / count if count else np.nan for total, count in zip(sums, counts, strict=True)]


def sums_and_counts(signals: Sequence[Signal]) -> Floats:
    """Add up and count the known samples of signals that can be read together, as two rows."""

    def add_up(_: int, samples: Floats) -> Floats:
        sums, counts = np.einsum("ij->j", samples), np.full(samples.shape[1], len(samples))
        if not np.isfinite(sums).all():
            known = np.isfinite(samples)
            sums, counts = samples.sum(axis=0, where=known), known.sum(axis=0)
        return np.array([sums, counts])

    return np.asarray(np.sum(list(map_chunks(signals, add_up, Job())), axis=0))


def robust_sd(values: Floats) -> float:
    """The median absolute deviation, scaled to equal the standard deviation of Gaussian noise."""
    return float(1.4826 * np.median(np.abs(values - np.median(values))))


def median(signal: Signal, most_in_memory: int = 2**22) -> float:
    count, low, high = 0, np.inf, -np.inf
    for chunk in _finite_chunks(signal):
        count += chunk.size
        low, high = chunk.min(initial=low), chunk.max(initial=high)
    if not count:
        return np.nan
    middles = {(count - 1) // 2, count // 2}
    return float(np.mean([_ranked(signal, r, low, high, count, most_in_memory) for r in middles]))


def _ranked(signal: Signal, rank: int, low: float, high: float, count: int, most: int) -> float:
    """The value of that rank among the `count` samples from `low` to `high`.

    Each pass narrows the range to one bin of a histogram, until what is left fits in memory.
    """

    def inside() -> Iterator[Floats]:
        return (chunk[(chunk >= low) & (chunk <= high)] for chunk in _finite_chunks(signal))

    while count > most and low < high:
        counts = np.zeros(_BINS + 1, dtype=np.int64)
        least, greatest = np.full(_BINS + 1, np.inf), np.full(_BINS + 1, -np.inf)
        for chunk in inside():
            bins = ((chunk - low) / (high - low) * _BINS).astype(np.int64)
            counts += np.bincount(bins, minlength=_BINS + 1)
            np.minimum.at(least, bins, chunk)
            np.maximum.at(greatest, bins, chunk)
        chosen = int(np.searchsorted(counts.cumsum(), rank, side="right"))
        rank -= int(counts[:chosen].sum())
        low, high, count = least[chosen], greatest[chosen], int(counts[chosen])
    if low == high:
        return low
    return float(np.partition(np.concatenate(list(inside())), rank)[rank])
