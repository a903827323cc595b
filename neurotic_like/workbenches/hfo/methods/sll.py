"""Detects HFOs by short line length (Gardner et al. 2007)."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from neurotic_like.core.signal import Floats
from neurotic_like.descriptor.fields import Flag, Positive
from neurotic_like.signals.groups import read_together
from neurotic_like.signals.holes import LONE, bridge_holes
from neurotic_like.workbenches.hfo.methods.hilbert import Epoch, Shortest, envelope_z
from neurotic_like.workbenches.hfo.methods.ste import lasting
from neurotic_like.workbenches.hfo.scan import ROUNDING, Levels, Scan
from neurotic_like.workbenches.hfo.segment import BandSegment, Events

_FADED = 0.005  # of the record, at each end
_STRETCHES, _STRETCH = 32, 4.0  # the tilt of the spectrum is taken from these many, of this many s


def sll(
    scan: Scan,
    *,
    window: Annotated[Positive, "Window (s)"] = 0.005,
    percentile: Annotated[Positive, "Percentile"] = 97.5,
    min_duration: Shortest = 0.012,
    equalize: Annotated[Flag, "Equalize the spectrum"] = False,
    epoch: Epoch = None,
) -> list[Events]:
    """Short line length (SLL)"""
    scan.plan(4, window + min_duration)
    if equalize:
        scan.passbands = [replace(scan.passbands[0], tilt=tilt) for tilt in tilts(scan)]

    def line_length(block: BandSegment) -> Floats:
        def make() -> Floats:
            steps = np.abs(np.diff(block.filtered, append=block.filtered[-1]))
            lengths = np.abs(block.moving_mean(steps, max(block.samples_in(window), 1)))
            return _faded(lengths, block, scan.length)

        return block.kept("line length", make)

    z = envelope_z(scan, epoch)
    levels = _percentiles(scan, epoch, line_length, percentile / 100)
    return scan.events(
        lambda b: lasting(b, line_length(b) >= levels[b.column].at(b), min_duration), z
    )


def tilts(scan: Scan) -> list[float]:
    """The slope of each channel's log magnitude against log frequency, within the band."""
    size, band = min(round(_STRETCH * scan.rate), scan.length), scan.passbands[0]
    hertz = np.fft.rfftfreq(size, 1 / scan.rate)
    is_in, total = (hertz >= band.low) & (hertz <= band.high), np.zeros((1, len(scan.signals)))
    for start in np.unique(np.linspace(0, scan.length - size, _STRETCHES).astype(int)).tolist():
        scan.job.check()
        samples = read_together(scan.signals, start, start + size)
        samples = np.column_stack([bridge_holes(column, LONE) for column in samples.T])
        samples = np.where(np.isfinite(samples).all(axis=0), samples, 0)
        tapered = (samples - samples.mean(axis=0)) * np.hanning(size)[:, np.newaxis]
        total = total + np.abs(np.fft.rfft(tapered, axis=0))[is_in]
    return [
        float(np.polyfit(np.log(hertz[is_in]), np.log(own), 1)[0])
        if len(own) > 2 and own.all()
        else 0.0
        for own in total.T
    ]


def _faded(values: Floats, block: BandSegment, length: int) -> Floats:
    half = _FADED * length
    if block.first >= half and block.stop <= length - half:
        return values
    at = np.arange(block.first, block.stop)
    depth = (half - np.minimum(at, length - 1 - at)).clip(0) / half
    return np.asarray(values * np.exp(-((5.25 * depth) ** 2) / 2))


def _percentiles(
    scan: Scan, epoch: float | None, measure: Callable[[BandSegment], Floats], share: float
) -> list[Levels]:
    """Exact, in two passes: a histogram finds the rank's bin, whose values are then sorted."""
    windows = scan.epochs(epoch)

    def binned(block: BandSegment, part: slice) -> tuple[Floats, Any]:
        values = block.usable(measure(block), part)
        return values, values.astype(np.float32).view(np.int32) >> 16  # in the order of size

    def place(counts: Any) -> tuple[int, int]:
        """The bin, and the rank within it."""
        rank, below = math.ceil(share * counts.sum()) - 1, np.cumsum(counts)
        at = int(np.searchsorted(below, rank, "right"))
        return at, rank - int(below[at] - counts[at])

    places = scan.fold(
        windows, lambda b, part, _: np.bincount(binned(b, part)[1], minlength=2**15), place
    )

    def in_bin(block: BandSegment, part: slice, number: int) -> tuple[int, list[Floats]]:
        (values, bins), (at, rank) = binned(block, part), places[block.column][number]
        return rank, [values[bins == at]]

    def ranked(found: tuple[int, list[Floats]]) -> float:
        return float(np.sort(np.concatenate(found[1]))[found[0]]) if found[0] >= 0 else math.nan

    found = scan.fold(windows, in_bin, ranked, lambda a, b: (a[0], a[1] + b[1]))
    return [
        Levels(own, np.array(values) * ROUNDING) for own, values in zip(windows, found, strict=True)
    ]
