"""Detects spikes as the peaks whose amplitudes lie within a window."""

import numpy as np
from numpy.typing import NDArray

from neurotic_like.core.signal import Floats, Indexes

# Bounds often fall exactly on a step of the digitizer, where only rounding would decide between
# "at" and "above". A sample within float32 precision of a bound counts as at it.
_TIE = 1e-7
_REFRACTORY = 0.003  # s
_MOST_DOUBLES = 0.05  # of a unit's spikes


class PeakFinder:
    """Finds peaks in consecutive chunks of one signal, whatever their sizes.

    Each run of samples above the lower bound has one peak, its largest sample (the first, if
    tied), which counts unless it is above the upper bound. Troughs mirror this.
    """

    def __init__(self, bounds: tuple[float, float], *, troughs: bool = False) -> None:
        self._troughs = troughs
        low, high = sorted(-bound if troughs else bound for bound in bounds)
        self._low, self._high = low + abs(low) * _TIE, high + abs(high) * _TIE
        self._found: list[Indexes] = [np.empty(0, dtype=np.int64)]
        self._heights: list[Floats] = [np.empty(0)]
        self._open: tuple[int, float] | None = None  # the peak so far of a run that goes on

    def feed(self, first: int, chunk: Floats) -> None:
        above = np.flatnonzero(chunk < -self._low if self._troughs else chunk > self._low)
        if not above.size or above[0] > 0:
            self._close()
        if not above.size:
            return
        heights = -chunk[above] if self._troughs else chunk[above]
        begins = np.diff(above, prepend=-2) > 1
        tops = np.maximum.reduceat(heights, np.flatnonzero(begins))
        runs = begins.cumsum() - 1
        at_top = np.flatnonzero(heights == tops[runs])
        peaks = first + above[at_top[np.diff(runs[at_top], prepend=-1) > 0]]

        if self._open and self._open[1] >= tops[0]:
            peaks[0], tops[0] = self._open
        self._open = None
        if above[-1] == len(chunk) - 1:
            self._open = int(peaks[-1]), float(tops[-1])
            peaks, tops = peaks[:-1], tops[:-1]
        self._found.append(peaks[tops <= self._high])
        self._heights.append(tops[tops <= self._high])

    def finish(self) -> Indexes:
        self._close()
        return np.concatenate(self._found)

    @property
    def heights(self) -> Floats:
        """Of the peaks that `finish` gave; a trough's is its depth."""
        return np.concatenate(self._heights)

    def _close(self) -> None:
        if self._open and self._open[1] <= self._high:
            self._found.append(np.array([self._open[0]]))
            self._heights.append(np.array([self._open[1]]))
        self._open = None


def doubles_warning(times: Floats) -> str | None:
    """Say so if many spikes follow each other sooner than one neuron can fire again."""
    share = (np.diff(times) < _REFRACTORY - 1e-9).sum() / max(len(times), 1)
    if share <= _MOST_DOUBLES:
        return None
    soon = f"{_REFRACTORY * 1000:g} ms"
    return f"{share:.0%} are within {soon} of another: counted twice, or several units?"


def within(times: Floats, starts: Floats, ends: Floats) -> NDArray[np.bool_]:
    """Which times have start ≤ t < end for some interval. Intervals may overlap."""
    nudged = times + 1e-10  # a sample that is on an edge, but for rounding, is on it
    begun = np.searchsorted(np.sort(starts), nudged, side="right")
    ended = np.searchsorted(np.sort(ends), nudged, side="right")
    return begun > ended
