"""Band-passes a stretch of one channel, and derives its envelope, RMS and event features."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotic_like.core.intervals import Spans, covered, largest, runs, touching, united
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.signals.holes import LONE, bridge_holes
from neurotic_like.workbenches.hfo.gaps import gaps_in
from neurotic_like.workbenches.hfo.passband import Passband

# Rows of first sample, last sample, frequency (Hz), cycles and peak z.
Events = Floats
CYCLES, PEAK = 3, 4


class BandSegment:
    """One band-passed channel from sample `first` to before `stop`.

    `samples` reach a margin further, where the record does.

    Gaps are bridged by a straight line, and they and the ringing beside them are not `valid`.
    Lone missing samples are restored from their neighbours.
    """

    def __init__(
        self,
        samples: Floats,
        first: int,
        stop: int,
        passband: Passband,
        gaps: Spans,
        mean: float | None = None,
    ) -> None:
        self.first, self.stop, self.passband = first, stop, passband
        self.column, self.own = 0, slice(0, stop - first)  # a scan sets these
        self.valid: NDArray[np.bool_] | None = None
        self._kept: dict[Hashable, Any] = {}
        margin = passband.margin
        begin = max(first - margin, 0)
        if not np.isfinite(samples).all():
            samples = bridge_holes(samples, LONE)
            samples = _bridged(samples, ~np.isfinite(samples))
        if len(gaps := touching(gaps, begin, begin + len(samples) - 1)):
            samples = _bridged(samples, covered(gaps, begin, begin + len(samples)))
            wider = united(gaps + np.array([-passband.order, passband.order]), 1)
            self.valid = ~covered(wider, first, stop)
        samples = samples - (samples.mean() if mean is None else mean)
        lacking = margin - (first - begin), stop + margin - begin - len(samples)
        if any(lacking):
            samples = np.pad(samples, lacking, "reflect", reflect_type="odd")
        self._spectrum = passband.spectrum(samples)
        self.filtered = passband.in_phase(self._spectrum, stop - first)

    @classmethod
    def read(cls, signal: Signal, first: int, stop: int, passband: Passband) -> "BandSegment":
        """From these samples alone, with no pass over the record."""
        first, stop = max(first, 0), min(stop, signal.length)
        begin = max(first - passband.margin, 0)
        samples = signal.read(begin, stop + passband.margin)
        return cls(samples, first, stop, passband, gaps_in(samples) + begin)

    def kept(self, name: Hashable, make: Callable[[], Floats]) -> Floats:
        # Not functools.cached_property, which in Python 3.11 lets one thread in at a time.
        if name not in self._kept:
            self._kept[name] = make()
        return np.asarray(self._kept[name])

    @property
    def envelope(self) -> Floats:
        def make() -> Floats:
            other = self.passband.in_quadrature(self._spectrum, len(self.filtered))
            self._spectrum = None
            other *= other
            other += self.filtered**2
            return np.sqrt(other, out=other)

        return self.kept("envelope", make)

    def rms(self, window: float) -> Floats:
        width = self.samples_in(window) | 1

        def make() -> Floats:
            squares = self.moving_mean(self.filtered**2, width)
            return np.sqrt(np.abs(squares, out=squares), out=squares)

        return self.kept(("rms", width), make)

    def moving_mean(self, values: Floats, width: int) -> Floats:
        """Centred, and over fewer samples at the ends."""
        from scipy.ndimage import uniform_filter1d

        means = uniform_filter1d(values, width, mode="constant")
        near = np.arange(min(width, len(values)))
        ends = np.union1d(near, len(values) - 1 - near)
        counts = np.minimum(ends + (width + 1) // 2, len(values)) - np.maximum(ends - width // 2, 0)
        means[ends] *= width / counts
        return np.asarray(means)

    def samples_in(self, seconds: float) -> int:
        return int(seconds * self.passband.rate + 0.5)

    def usable(self, values: Floats, part: slice) -> Floats:
        return values[part] if self.valid is None else values[part][self.valid[part]]

    def runs(self, flags: NDArray[np.bool_]) -> Spans:
        return runs(flags if self.valid is None else flags & self.valid)

    def events(self, spans: Spans, z: Floats) -> Events:
        """With their features. `spans` count from this block's start, and are in order."""
        peaks = maxima(self.filtered)
        peaks = np.r_[peaks[self.filtered[peaks] > 0], len(self.filtered)]
        first, after = inside(peaks, spans)
        has_rhythm = after - first > 1
        spacing = (peaks[after - 1] - peaks[first]) / np.maximum(after - first - 1, 1)
        per_sample = has_rhythm / np.where(has_rhythm, spacing, 1)
        cycles = (np.ptp(spans, axis=1) + 1) * per_sample
        return np.column_stack(
            [spans + self.first, self.passband.rate * per_sample, cycles, largest(z, spans)]
        )


def maxima(values: Floats) -> Indexes:
    rises = values[1:] > values[:-1]
    return np.flatnonzero(rises[:-1] & ~rises[1:]) + 1


def inside(points: Indexes, spans: Spans) -> tuple[Indexes, Indexes]:
    """For each span, the range of `points` that lie in it, its two ends aside."""
    return np.searchsorted(points, spans[:, 0], "right"), np.searchsorted(points, spans[:, 1])


def _bridged(samples: Floats, is_gap: NDArray[np.bool_]) -> Floats:
    if is_gap.all():
        return np.zeros(len(samples))
    samples, known = samples.copy(), np.flatnonzero(~is_gap)
    samples[is_gap] = np.interp(np.flatnonzero(is_gap), known, samples[known])
    return samples
