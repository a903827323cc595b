"""Detects HFOs by short-time energy (Staba et al. 2002)."""

from typing import Annotated, Any

import numpy as np

from neurotic_like.core.intervals import Spans, united
from neurotic_like.core.signal import Floats
from neurotic_like.descriptor.fields import NotNegative, Positive
from neurotic_like.workbenches.hfo.methods.hilbert import Epoch, Shortest, envelope
from neurotic_like.workbenches.hfo.scan import Scan
from neurotic_like.workbenches.hfo.segment import BandSegment, Events, inside, maxima

Gap = Annotated[NotNegative, "Join across (s)"]


def lasting(block: BandSegment, flags: Any, min_duration: float, gap: float = 0.0) -> Spans:
    """The runs that are longer than `min_duration`, joined across what is less than `gap`."""
    spans = block.runs(flags)
    is_long = np.ptp(spans, axis=1) + 1 > block.samples_in(min_duration)
    return united(spans[is_long], block.samples_in(gap) - 1)


def ste(
    scan: Scan,
    *,
    window: Annotated[Positive, "RMS window (s)"] = 0.003,
    threshold_sd: Annotated[Positive, "RMS threshold (SD)"] = 5.0,
    min_duration: Shortest = 0.006,
    gap: Gap = 0.01,
    min_peaks: Annotated[NotNegative, "Least peaks, two to a cycle"] = 6,
    peak_sd: Annotated[NotNegative, "Peak threshold (SD)"] = 3.0,
    epoch: Epoch = None,
) -> list[Events]:
    """Short-time energy (STE)"""
    scan.plan(2, window + min_duration + gap)

    def rectified(block: BandSegment) -> Floats:
        return np.abs(block.filtered)

    spreads = scan.spreads(epoch, lambda block: block.rms(window), rectified, envelope)

    def candidates(block: BandSegment) -> Spans:
        level = spreads[block.column][0].level(block, threshold_sd)
        return lasting(block, block.rms(window) > level, min_duration, gap)

    def has_peaks(block: BandSegment, spans: Spans, _: Events) -> Any:
        peaks = maxima(values := rectified(block))
        is_high = values > spreads[block.column][1].level(block, peak_sd)
        first, after = inside(peaks[is_high[peaks]], spans)
        return after - first >= min_peaks

    return scan.events(candidates, lambda b: spreads[b.column][2].z(b, b.envelope), has_peaks)
