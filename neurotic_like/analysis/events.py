"""Searches for events: peaks beyond a threshold, TTL edges, and onsets of spiking."""

import numpy as np

from neurotic_like.analysis.spikes import PeakFinder
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats, Indexes, Signal


def threshold_events(
    signal: Signal, threshold: float, troughs: bool, min_interval: float, job: Job
) -> Indexes:
    """The peak of each excursion beyond `threshold`. Within `min_interval` (s) the largest wins."""
    finder = PeakFinder((threshold, -np.inf if troughs else np.inf), troughs=troughs)
    for first, chunk in signal.chunks(job):
        finder.feed(first, chunk)
    return largest_within(finder.finish(), finder.heights, min_interval * signal.rate)


def largest_within(peaks: Indexes, heights: Floats, reach: float) -> Indexes:
    """Without those that are less than `reach` samples from a higher one that is kept."""
    reach -= 1e-6
    lows, highs = (
        np.searchsorted(peaks, peaks - reach, "right"),
        np.searchsorted(peaks, peaks + reach),
    )
    kept = np.ones(len(peaks), dtype=bool)
    order = np.argsort(-heights, kind="stable")
    for i in order[(highs - lows)[order] > 1].tolist():
        if kept[i]:
            kept[lows[i] : highs[i]] = False
            kept[i] = True
    return peaks[kept]


def edges(signal: Signal, level: float, edge: str, job: Job) -> Indexes:
    """The first sample on the far side of `level`; `edge` is "rising", "falling" or "both".

    A sample at the level is high. Missing samples make no edge.
    """
    found, last = [np.empty(0, dtype=np.int64)], None
    for first, chunk in signal.chunks(job):
        known = np.flatnonzero(~np.isnan(chunk))
        if known.size:
            high = chunk[known] >= level
            changed = np.diff(high, prepend=high[0] if last is None else last)
            wanted = changed if edge == "both" else changed & (high == (edge == "rising"))
            found.append(first + known[wanted])
            last = high[-1]
    return np.concatenate(found)


def density_onsets(times: Floats, rate_hz: float, window: float) -> Floats:
    """The first spike of each stretch in which `window` (s) holds spikes at `rate_hz` or more."""
    needed = max(int(np.ceil(rate_hz * window - 1e-9)), 1)
    if len(times) < needed:
        return times[:0]
    firsts, lasts = times[: len(times) - needed + 1], times[needed - 1 :]
    dense = lasts - firsts < window
    # The density is high from a window's last spike until its first one drops out.
    firsts, lasts = firsts[dense], lasts[dense]
    return firsts[lasts >= np.r_[-np.inf, firsts[:-1] + window]]


def spaced(times: Floats, min_interval: float) -> Floats:
    """Without those that come within `min_interval` of the last one kept."""
    kept: list[float] = []
    for time in times.tolist():
        if not kept or time - kept[-1] >= min_interval - 1e-9:
            kept.append(time)
    return np.array(kept)
