"""Detects HFOs on the z-scored envelope, as HFOApp does or RIPPLELAB (Crépon et al. 2010)."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from neurotic_like.core.intervals import Spans
from neurotic_like.core.signal import Floats
from neurotic_like.descriptor.fields import NotNegative, Positive
from neurotic_like.workbenches.hfo.scan import Scan
from neurotic_like.workbenches.hfo.segment import CYCLES, PEAK, BandSegment, Events

Epoch = Annotated[Positive | None, "Epoch (s)"]
Shortest = Annotated[NotNegative, "Least duration (s)"]


def envelope(block: BandSegment) -> Floats:
    return block.envelope


def envelope_z(scan: Scan, epoch: float | None) -> Callable[[BandSegment], Floats]:
    """Takes one pass."""
    spreads = scan.spreads(epoch, envelope)
    return lambda block: spreads[block.column][0].z(block, block.envelope)


def hilbert(
    scan: Scan,
    *,
    onset_z: Annotated[Positive, "Onset (z)"] = 3.0,
    inclusion_z: Annotated[Positive, "Inclusion (z)"] = 5.0,
    min_cycles: Annotated[NotNegative, "Least cycles"] = 3.0,
    epoch: Annotated[Positive | None, "Sliding baseline (s)"] = None,
) -> list[Events]:
    """Hilbert, as in HFOApp"""
    if epoch is None or epoch * scan.rate >= 2 * scan.length:
        scan.plan(2)
        z = envelope_z(scan, None)
    else:
        width = scan.in_memory(epoch)
        scan.plan(1, baseline=width // 2)

        def z(block: BandSegment) -> Floats:
            return block.kept("z", lambda: _sliding_z(block, width))

    return scan.events(
        lambda block: block.runs(z(block) >= onset_z),
        z,
        lambda _, __, found: (found[:, PEAK] >= inclusion_z) & (found[:, CYCLES] >= min_cycles),
    )


def hilbert_ripplelab(
    scan: Scan,
    *,
    threshold_z: Annotated[Positive, "Threshold (z)"] = 5.0,
    min_duration: Shortest = 0.01,
    epoch: Epoch = None,
) -> list[Events]:
    """Hilbert, as in RIPPLELAB"""
    scan.plan(2, min_duration)
    z = envelope_z(scan, epoch)

    def candidates(block: BandSegment) -> Spans:
        spans = block.runs(z(block) >= threshold_z)
        return spans[np.ptp(spans, axis=1) >= min_duration * scan.rate - 1e-9]

    return scan.events(candidates, z)


def _sliding_z(block: BandSegment, width: int) -> Floats:
    valid = np.ones(len(block.envelope)) if block.valid is None else block.valid.astype(float)
    values = block.envelope * valid
    at = np.arange(len(values))
    before, after = np.maximum(at - width // 2, 0), np.minimum(at + (width + 1) // 2, len(at))
    totals = (np.r_[0, np.cumsum(x)] for x in (valid, values, values**2))
    count, total, squares = (x[after] - x[before] for x in totals)
    sd = np.sqrt((squares - total**2 / count) / (count - 1))
    return np.asarray((block.envelope - total / count) / np.where(sd > 0, sd, np.nan))
