"""Finds the pulses on a stimulus channel, whatever flat stretches and stray samples it has.

Unlike `analysis.pulse_levels`, which finds only the height of pulses, this decides their direction,
tells them from noise, and also leaves out faults that are no larger than the pulses.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neurotic_like.analysis.damage import flat_mask, is_noisy
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import covered, runs, touches, united
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.statistics import robust_sd

_CLEAR = 6  # times the noise, by which a level must stand clear of the baseline
_PARTS, _PART = 16, 2**14  # the baseline is taken from so many parts of so many samples
_HELD = 32  # equal samples, which noise does not give
_MOST_FAULTS, _ROUNDS = 20, 3  # faults of one size that are passed over, and their sizes
_FEWEST = 3  # pulses, for anything larger to count as a fault beside them


class Pulses(NamedTuple):
    """The onset times of a stimulus channel's pulses, and of the faults that were ignored."""

    times: Floats
    faults: Floats  # the times of what was larger, but a stray sample or a flat stretch


class _Excursions(NamedTuple):
    """The stretches that pass a level."""

    spans: Floats  # the first and the last sample of each, in s
    widths: Floats  # in samples
    is_held: np.ndarray  # whether most of it has one value
    has_onset: np.ndarray  # if not, the recording begins in it

    def without(self, spans: Floats) -> "_Excursions":
        is_kept = ~touches(spans, self.spans[:, 0], self.spans[:, 1])
        return _Excursions(*(column[is_kept] for column in self))


def find_pulses(channel: Channel, share: float, job: Job) -> Pulses:
    """Where pulses pass that share of their height, upwards or down. Noise has none."""
    levels = _resting_levels(max(channel.pieces, key=lambda piece: piece.length))
    for (baseline, noise), part in job.each(levels):
        if (found := _pulses(channel.pieces, baseline, noise, share, part)).times.size:
            return found
    return Pulses(np.empty(0), np.empty(0))


def _resting_levels(signal: Signal) -> list[tuple[float, float]]:
    """The baseline and the noise to try in turn: away from flat stretches, and with them."""
    starts = range(0, signal.length, max(signal.length // _PARTS, _PART))
    samples = np.concatenate([np.empty(0), *(signal.read(at, at + _PART) for at in starts)])
    samples = samples[np.isfinite(samples)]
    is_held, tried = flat_mask(samples, samples, _HELD), []
    if is_held.any() and is_held.mean() < 0.98 and is_noisy(samples[~is_held]):
        tried.append(samples[~is_held])
    # Between the bursts of a computed waveform, the flat stretches are the baseline.
    if samples.size and (not tried or len(runs(is_held)) >= _FEWEST):
        tried.append(samples)
    return [(float(np.median(values)), robust_sd(values)) for values in tried]


def _pulses(
    pieces: Sequence[Signal], baseline: float, noise: float, share: float, job: Job
) -> Pulses:
    faults = passed = np.empty((0, 2))
    height = lower = _height(pieces, baseline, faults, job.part(0, 0.5))
    if abs(height) <= _CLEAR * noise:
        return Pulses(np.empty(0), np.empty(0))
    found = top = _excursions(pieces, baseline, height / 2, job.part(0.5, 1))
    again, aside = job.part(1, 1), []
    for _ in range(_ROUNDS):  # set the largest aside while they could be faults, and look below
        if len(top.spans) > _MOST_FAULTS or not (top.is_held | (top.widths == 1)).all():
            break
        aside.append(top)
        passed = united(np.vstack([passed, top.spans]))
        if abs(lower := _height(pieces, baseline, passed, again)) <= 2 * _CLEAR * noise:
            break
        top = _excursions(pieces, baseline, lower / 2, again).without(passed)
        if len(top.spans) >= max(_FEWEST, len(passed) + 1) and _are_faults(aside, top):
            faults, height, found = passed, lower, top
            break
    if abs(height) * share <= _CLEAR * noise:
        return Pulses(np.empty(0), np.empty(0))
    is_wide = np.median(found.widths) >= 4
    if share != 0.5:
        found = _excursions(pieces, baseline, height * share, again).without(faults)
    is_stray = (found.widths == 1) & is_wide
    return Pulses(
        found.spans[found.has_onset & ~is_stray, 0],
        np.sort(np.r_[faults[:, 0], found.spans[is_stray, 0]]),
    )


def _are_faults(aside: Sequence[_Excursions], pulses: _Excursions) -> bool:
    """A flat top that lasts as long as the smaller pulses is only a stronger stimulus."""
    usual = np.median(pulses.widths)
    return all(((one.widths == 1) | (one.widths > 4 * usual)).all() for one in aside)


def _height(pieces: Sequence[Signal], baseline: float, skipped: Floats, job: Job) -> float:
    """The greatest deviation outside these spans; upwards, unless that down is twice as great."""
    up = down = 0.0
    for piece, part in job.each(pieces):
        own = np.rint((skipped - piece.t_start) * piece.rate).astype(np.int64)
        for first, chunk in piece.chunks(part):
            kept = chunk[~covered(own, first, first + len(chunk))] if len(own) else chunk
            up = np.fmax.reduce(kept - baseline, initial=up)
            down = np.fmin.reduce(kept - baseline, initial=down)
    return float(up if up > -down / 2 else down)


def _excursions(pieces: Sequence[Signal], baseline: float, level: float, job: Job) -> _Excursions:
    """Missing samples neither begin nor end one."""
    rows = [np.empty((0, 5))]
    for piece, part in job.each(pieces):
        own: list[Floats] = []  # first, last, samples equal to the one before, and has_onset
        was_past: bool | None = None
        for first, chunk in piece.chunks(part):
            if not (known := np.flatnonzero(~np.isnan(chunk))).size:
                continue
            values = chunk if len(known) == len(chunk) else chunk[known]
            is_past = values >= baseline + level if level > 0 else values < baseline + level
            if len(spans := runs(is_past)):
                repeats = np.flatnonzero(values[1:] == values[:-1])
                counts = np.diff(np.searchsorted(repeats, spans))[:, 0]
                new = np.column_stack([first + known[spans], counts, np.ones(len(spans))])
                if is_past[0] and was_past:
                    own[-1][-1, 1:3] = new[0, 1], own[-1][-1, 2] + new[0, 2]
                    new = new[1:]
                elif is_past[0] and was_past is None:
                    new[0, 3] = False
                own += [new] if len(new) else []
            was_past = bool(is_past[-1])
        for new in own:
            widths = new[:, 1] - new[:, 0] + 1
            is_held = new[:, 2] >= np.maximum(widths / 2, _HELD / 4)
            rows.append(np.column_stack([piece.time_of(new[:, :2]), widths, is_held, new[:, 3]]))
    table = np.vstack(rows)
    return _Excursions(table[:, :2], table[:, 2], table[:, 3] > 0, table[:, 4] > 0)
