"""Assists marking by eye, with HFOApp's Hilbert tests on a short stretch against a baseline."""

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from neurotic_like.analysis.damage import undamaged
from neurotic_like.annotations.model import Annotation
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import Spans, largest, runs
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.workbenches.hfo.gabor import Gabor
from neurotic_like.workbenches.hfo.gaps import survey
from neurotic_like.workbenches.hfo.keys import PAGE, WHOLE, MarkingSettings
from neurotic_like.workbenches.hfo.methods.hilbert import envelope
from neurotic_like.workbenches.hfo.passband import Passband
from neurotic_like.workbenches.hfo.rows import as_marks, kinds_for, sample_of
from neurotic_like.workbenches.hfo.scan import Scan
from neurotic_like.workbenches.hfo.segment import CYCLES, PEAK, BandSegment, Events

Span = tuple[float, float]  # s

CLICK_REACH = 0.5  # s to each side
_SNAP_REACH = _MERGE_GAP = 0.05
_MERGE_Z = 1.5
_HOT_SPOT_BASELINE = 6.0  # s to each side
_BEYOND = 1.0  # s by which an event may reach out of what is searched

_whole: WeakKeyDictionary[Signal, dict[Passband, tuple[float, float]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class LocalAnalysis:
    """A stretch of one channel in one band, with the z-score of its envelope."""

    signal: Signal
    keys: MarkingSettings
    block: BandSegment
    z: Floats

    @property
    def band(self) -> Span:
        return self.block.passband.low, self.block.passband.high

    def z_at(self, time: float) -> float:
        return float(self.z[self._at(time)])

    def detected(self, span: Span) -> list[Annotation]:
        """The events that touch this span, each whole."""
        spans = self._onset_runs(span)
        spans = spans[self._passes(self.block.events(spans, self.z))]
        return self._marks(self._merged(spans) if self.keys.merge else spans)

    def snapped(self, span: Span) -> list[Annotation]:
        limits = self._at(span[0] - _SNAP_REACH), self._at(span[1] + _SNAP_REACH)
        return self._marks(self._onset_runs(span).clip(*limits))

    def measured(self, span: Span) -> Annotation:
        return self._marks(np.array([[self._at(time) for time in span]]))[0]

    def at_peak(self, time: float) -> list[Annotation]:
        peak = self.signal.time_of(self.block.first + climb(self.z, self._at(time)))
        return self.detected((peak, peak))

    def _at(self, time: float) -> int:
        return min(max(sample_of(self.signal, time) - self.block.first, 0), len(self.z) - 1)

    def _onset_runs(self, span: Span) -> Spans:
        spans = self.block.runs(self.z >= self.keys.onset_z)
        return spans[(spans[:, 1] >= self._at(span[0])) & (spans[:, 0] <= self._at(span[1]))]

    def _passes(self, events: Events) -> Spans:
        keys = self.keys
        return (events[:, PEAK] >= keys.inclusion_z) & (events[:, CYCLES] >= keys.min_cycles)

    def _merged(self, spans: Spans) -> Spans:
        if len(spans) < 2:
            return spans
        between = np.column_stack([spans[:-1, 1], spans[1:, 0]])
        is_apart = np.ptp(between, axis=1) >= _MERGE_GAP * self.signal.rate
        is_apart |= -largest(-self.z, between) <= _MERGE_Z
        return np.column_stack([spans[np.r_[True, is_apart], 0], spans[np.r_[is_apart, True], 1]])

    def _marks(self, spans: Spans) -> list[Annotation]:
        events = self.block.events(spans, self.z)
        return as_marks(self.signal, events, self.band, kinds_for(self.keys, self.band))


def look(
    signal: Signal, band: Sequence[float], keys: MarkingSettings, span: Span, page: Span, job: Job
) -> LocalAnalysis:
    """At `span`, against the baseline that `keys` name."""
    passband = Passband.of(signal, band, keys)
    if keys.baseline == WHOLE:
        block = _block(signal, passband, span)
        mean, sd = _of_whole(signal, passband, job)
        return LocalAnalysis(signal, keys, block, (block.envelope - mean) / sd)
    middle, half = sum(span) / 2, max(keys.baseline_length, span[1] - span[0]) / 2
    around = page if keys.baseline == PAGE else (middle - half, middle + half)
    return _against(signal, passband, keys, span, around)


def hot_spot(
    signal: Signal, spectra: Gabor, time: float, hz: float, keys: MarkingSettings
) -> tuple[Span, list[Annotation]]:
    """The narrow band around the peak nearest to a point of the spectrogram, and its event."""
    hertz, profile = spectra.hertz, spectra.profile(time, keys.hot_spot_time)
    peak = climb(profile, int(np.abs(hertz - hz).argmin()))
    low, high = hertz[peak] - keys.hot_spot_width / 2, hertz[peak] + keys.hot_spot_width / 2
    if keys.hot_spot_percent:
        first, last = _run_around(profile >= profile[peak] * keys.hot_spot_percent / 100, peak)
        low, high = hertz[max(min(first, peak - 1), 0)], hertz[: max(last, peak + 1) + 1][-1]
    band = round(max(low, hertz[peak] / 4), 1), round(min(high, 0.499 * signal.rate), 1)
    in_band = (np.abs(hertz - sum(band) / 2) <= (band[1] - band[0]) / 2) | (hertz == hertz[peak])
    course = spectra.magnitudes[in_band].mean(axis=0)
    top = float(spectra.times[climb(course, int(np.abs(spectra.times - time).argmin()))])
    around = top - _HOT_SPOT_BASELINE, top + _HOT_SPOT_BASELINE
    return band, _against(
        signal, Passband.of(signal, band, keys), keys, (top, top), around
    ).at_peak(top)


def climb(values: Floats, start: int) -> int:
    """To the top of the stretch around `start` that is nowhere lower than there."""
    first, last = _run_around(values >= values[start], start)
    return first + int(np.argmax(values[first : last + 1]))


def _run_around(flags: Spans, at: int) -> tuple[int, int]:
    return next(((a, b) for a, b in runs(flags).tolist() if a <= at <= b), (at, at))


def _block(signal: Signal, passband: Passband, span: Span) -> BandSegment:
    first, last = sample_of(signal, span[0] - _BEYOND), sample_of(signal, span[1] + _BEYOND)
    return BandSegment.read(undamaged([signal])[0], first, last + 1, passband)


def _against(
    signal: Signal, passband: Passband, keys: MarkingSettings, span: Span, baseline: Span
) -> LocalAnalysis:
    block = _block(signal, passband, (min(span[0], baseline[0]), max(span[1], baseline[1])))
    first, last = (sample_of(signal, time) - block.first for time in baseline)
    values = block.usable(block.envelope, slice(first, last + 1))
    mean, sd = (values.mean(), values.std(ddof=1)) if len(values) > 1 else (np.nan, np.nan)
    return LocalAnalysis(signal, keys, block, (block.envelope - mean) / (sd or np.nan))


def _of_whole(signal: Signal, passband: Passband, job: Job) -> tuple[float, float]:
    known = _whole.setdefault(signal, {})
    if passband not in known:
        signals = undamaged([signal])
        scan = Scan(signals, survey(signals, job.part(0, 0.2)), passband, job.part(0.2, 1))
        ((spread,),) = scan.spreads(None, envelope)
        known[passband] = spread.mean.values[0], spread.sd.values[0]
    return known[passband]
