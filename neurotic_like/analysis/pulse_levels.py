"""Finds the levels of a channel of pulses, ignoring stray samples and railed stretches.

Pulses are themselves flat and sudden, so `damage` cannot tell them from a fault. Here the highest
excursions count as faults only if they are few, and unlike a larger family of pulses below them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base import units
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import Spans, runs, united
from neurotic_like.core.signal import Floats, Signal

_MOST_BINS = 2**20
_MOST_FAULTS = 50
_NEAR_TOP = 0.8  # of the height; an excursion's width is taken there
_STRAY = 3  # samples, at most; a low-pass widens a single one
_FAINT = 0.01  # of the highest; pulses so small may be the digitizer's last bit, unless regular
_MOST_READ = 2**18  # samples of one excursion


@dataclass(frozen=True)
class PulseLevel:
    """The level that a channel's pulses reach, and the times of faults that go beyond it."""

    value: float  # in the unit of the first piece
    faults: Spans  # the times (s) of the excursions beyond it, in order and apart


def pulse_top(pieces: Sequence[Signal], job: Job, share: float = 0.5) -> PulseLevel:
    """Find a channel's maximum, without faults that would put `share` of it above the pulses."""
    return _BinExtremes(pieces, job).level(1, 0.0, share)


def pulse_range(pieces: Sequence[Signal], job: Job) -> tuple[PulseLevel, PulseLevel]:
    """Find a channel's minimum and maximum, without faults that would displace their middle."""
    extremes = _BinExtremes(pieces, job)
    low, high = (extremes.level(sign, extremes.usual, 0.5) for sign in (-1, 1))
    # The usual level is one of the two, and a fault beyond that one shows only from the other.
    low = low if len(low.faults) else extremes.level(-1, high.value, 0.5)
    return low, high if len(high.faults) else extremes.level(1, low.value, 0.5)


def _outweigh(pulses: Floats, fault_widths: Floats) -> bool:
    """Whether the pulses are no fewer than the faults, and unlike each in width or in number."""
    if len(pulses) < len(fault_widths):
        return False
    ratios, is_brief = fault_widths / np.median(pulses[:, 2]), fault_widths <= _STRAY
    is_rare = is_brief & (len(pulses) >= 5 * len(fault_widths))
    return bool((is_rare | np.where(is_brief, ratios < 0.4, np.abs(np.log2(ratios)) > 0.5)).all())


def _are_regular(pulses: Floats) -> bool:
    if np.median(pulses[:, 2]) > _STRAY and _are_alike(pulses[:, 2]):
        return True
    return len(pulses) > 3 and _are_alike(np.diff(pulses[:, 0]))


def _are_alike(values: Floats) -> bool:
    return bool(np.mean(np.abs(values / np.median(values) - 1) <= 0.2) > 0.7)


class _BinExtremes:
    """The minimum and maximum of each bin, from one pass. After it, only a few bins are read."""

    def __init__(self, pieces: Sequence[Signal], job: Job) -> None:
        self._pieces, self._job = pieces, job
        self._scales = [units.factor(piece.units, pieces[0].units) or 1.0 for piece in pieces]
        self._size = max(sum(piece.length for piece in pieces) // _MOST_BINS, 16)
        parts = []
        for k, (piece, part) in enumerate(job.each(pieces)):
            step = max(piece.chunk_size // self._size, 1) * self._size
            for first in range(0, piece.length, step):
                part.report(first / piece.length)
                samples = piece.read(first, first + step) * self._scales[k]
                samples[np.isinf(samples)] = np.nan
                at = np.arange(0, len(samples), self._size)
                ends = [pick.reduceat(samples, at) for pick in (np.fmin, np.fmax)]
                parts.append(np.array([*ends, at + first, np.full(len(at), k)]))
            parts.append(np.full((4, 1), np.nan))  # so that no excursion spans two pieces
        self._lows, self._highs, self._firsts, self._owners = np.hstack(parts)
        known = self._lows[np.isfinite(self._lows)]
        self.usual = float(np.median(known)) if known.size else 0.0

    def level(self, sign: int, base: float, share: float) -> PulseLevel:
        """The farthest that the pulses reach from `base`: upwards, or with a `sign` of -1 down."""
        heights = sign * ((self._highs if sign > 0 else self._lows) - base)
        top = highest = float(np.fmax.reduce(heights, initial=-np.inf))
        faults = np.empty((0, 4))
        while top > 0:
            is_high = heights > _NEAR_TOP * top
            faults = np.vstack([faults, self._excursions(is_high, sign, base, _NEAR_TOP * top)])
            is_brief, is_flat = faults[:, 2] <= _STRAY, faults[:, 3] > 0
            if len(faults) > _MOST_FAULTS or not (is_brief | is_flat).all():
                break
            if (~is_brief).sum() >= 3 and _are_alike(faults[~is_brief, 2]):  # they are the pulses
                break
            heights[np.convolve(is_high, np.ones(3))[1:-1] > 0] = np.nan
            top = float(np.fmax.reduce(heights, initial=-np.inf))
            pulses = self._pulses(heights, sign, base, top)
            if _outweigh(pulses, faults[:, 2]) and (top > _FAINT * highest or _are_regular(pulses)):
                if share * highest < 0.75 * top:  # the level is well within the pulses anyway
                    break
                return PulseLevel(base + sign * top, united(faults[:, :2]))
        return PulseLevel(base + sign * highest, np.empty((0, 2)))

    def _pulses(self, heights: Floats, sign: int, base: float, top: float) -> Floats:
        """The first excursions to `top`, or none if the channel lacks two clear states."""
        none, levels = np.empty((0, 4)), (0.35 * top, 0.65 * top)
        if top <= 0 or (heights > levels[0]).sum() > 1.25 * (heights > levels[1]).sum():
            return none
        low, high = (
            self._excursions(heights > level, sign, base, level, 5 * _MOST_FAULTS)
            for level in levels
        )
        if len(low) > 1.25 * len(high) or low[:, 2].mean() > 1.25 * high[:, 2].mean():
            return none
        is_at_end = high[0, 0] <= self._pieces[0].t_start or high[0, 1] >= self._pieces[-1].t_stop
        return none if len(high) == 1 and is_at_end else high  # a resting level is no pulse

    def _excursions(
        self,
        is_high: NDArray[np.bool_],
        sign: int,
        base: float,
        level: float,
        enough: int = _MOST_FAULTS,
    ) -> Floats:
        """Rows of start (s), end (s), samples and flatness, for the first in these bins."""
        found: list[tuple[float, float, int, bool]] = []
        for low, high in runs(is_high)[: enough + 1].tolist():
            self._job.check()
            k, start = int(self._owners[low]), int(self._firsts[low])
            piece, stop = self._pieces[k], int(self._firsts[high]) + self._size
            samples = piece.read(start, min(stop, start + _MOST_READ)) * self._scales[k]
            for first, last in runs(sign * (samples - base) > level)[: enough + 1].tolist():
                spare = (last - first) // 4
                is_flat = np.ptp(samples[first + spare : last + 1 - spare]) <= 1e-4 * level
                end = stop if last == _MOST_READ - 1 else start + last + 1
                times = piece.time_of(start + first - 1), piece.time_of(end + 1)
                found.append((*times, end - start - first, bool(is_flat)))
            if len(found) > enough:
                break
        return np.array(found, dtype=float).reshape(-1, 4)
