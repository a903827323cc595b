"""Derives ΔF/F from a signal and its control. Only the fit reads samples; the channel is lazy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.design import band_filter
from neurotic_like.signals.filter import filtered
from neurotic_like.signals.groups import derived
from neurotic_like.workbenches.photometry.baselines import Baseline, fit_bleaching, fit_control

USUAL_LOWPASS = 10.0  # Hz

_MOST_LOWPASS = 0.4  # of the sampling rate, where none is given
_ORDER = 2
_LEAST_FITTED, _MOST_FITTED = 10, 200_000  # samples
_MOST_UNDEFINED = 0.01  # the share of samples at which F may be zero or less


@dataclass(frozen=True, eq=False)
class Fitted:
    """ΔF/F of one recording, with its baseline and the samples to which that was fitted."""

    pieces: list[Signal]
    baseline: Baseline
    lowpass: float  # Hz
    times: Floats
    signal: Floats
    fitted: Floats


@dataclass(frozen=True, eq=False)
class _DffSource:
    """A source of ΔF/F in %, from channels that are filtered already."""

    signal: Signal
    control: Channel | None
    baseline: Baseline

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        times = self.signal.time_of(np.arange(start, stop))
        fitted = self.baseline(_values_at(self.control, times) if self.control else times)
        return percent_change(self.signal.read(start, stop), fitted)[:, np.newaxis]


def percent_change(signal: Floats, fitted: Floats) -> Floats:
    """ΔF/F in %. It is missing where F is not above zero."""
    return 100 * (signal - fitted) / np.where(fitted > 0, fitted, np.nan)


def fit_dff(
    signal: Channel,
    control: Channel | None,
    lowpass: float | None,
    excluded: Sequence[tuple[float, float]],
    job: Job,
) -> Fitted:
    """One fit serves all sweeps. The `excluded` times, in order and apart, take no part in it."""
    slowest = min(piece.rate for one in (signal, control) if one for piece in one.pieces)
    lowpass = lowpass or min(USUAL_LOWPASS, _MOST_LOWPASS * slowest)
    signal, control = _smoothed(signal, lowpass), control and _smoothed(control, lowpass)
    times, values, xs = _samples(signal, control, job)
    is_used = np.isfinite(values) & np.isfinite(xs)
    is_used &= np.searchsorted(np.ravel(excluded), times, side="right") % 2 == 0
    times, values, xs = times[is_used], values[is_used], xs[is_used]
    if len(times) < _LEAST_FITTED:
        shared = f' at the times of "{control.name}"' if control else ""
        raise InputError(
            f'"{signal.name}" has fewer than {_LEAST_FITTED} usable samples{shared}, so no '
            "baseline can be fitted. Choose other channels, or exclude less."
        )
    if control and np.ptp(xs) <= 1e-9 * np.abs(xs).max():
        raise InputError(f'the control "{control.name}" is flat. Choose another channel, or none.')
    baseline = fit_control(xs, values) if control else fit_bleaching(xs, values)
    fitted = baseline(xs)
    if max(np.mean(fitted <= 0), np.mean(values <= 0) / 10) > _MOST_UNDEFINED:
        raise InputError(
            f'"{signal.name}" does not stay above zero, so it has no ΔF/F. Use the fluorescence '
            "as it was recorded, with no high-pass filter and no baseline taken off."
        )
    pieces = []
    for piece in signal.pieces:
        parents = [piece, *(control.between(piece.t_start, piece.t_stop) if control else ())]
        starts = [parent.t_start for parent in parents]
        source = _DffSource(piece, control, baseline)
        (made,) = derived(parents, source, "dff", repr(baseline), starts, count=1)
        pieces.append(replace(made, units="%", annotations={}))
    return Fitted(pieces, baseline, lowpass, times, values, fitted)


def _smoothed(channel: Channel, lowpass: float) -> Channel:
    if len(units := {piece.units for piece in channel.pieces}) > 1:
        raise InputError(
            f'"{channel.name}" changes its unit between sweeps ({", ".join(sorted(units))}), so '
            "one baseline cannot fit it. Open the sweeps as separate recordings."
        )
    pieces = [filtered([p], band_filter(p, None, lowpass, _ORDER))[0] for p in channel.pieces]
    return Channel(channel.name, pieces)


def _samples(signal: Channel, control: Channel | None, job: Job) -> tuple[Floats, Floats, Floats]:
    """Evenly spread times, the signal at them, and what its baseline is a function of."""
    count = len(signal.pieces)
    every = math.ceil(sum(piece.length for piece in signal.pieces) / _MOST_FITTED) or 1
    parts = [np.empty((3, 0))]
    for i, piece in enumerate(signal.pieces):
        for first, chunk in piece.chunks(job.part(i / count, (i + 1) / count)):
            if (at := np.arange(-first % every, len(chunk), every)).size:
                times = piece.time_of(first + at)
                xs = _values_at(control, times) if control else times
                parts.append(np.array([times, chunk[at], xs]))
    times, values, xs = np.hstack(parts)
    return times, values, xs


def _values_at(channel: Channel, times: Floats) -> Floats:
    """Interpolated at increasing times. The ends hold for one period, since LEDs take turns."""
    values = np.full(len(times), np.nan)
    reach = 1 / min(channel.pieces[0].rate, channel.pieces[-1].rate)
    for piece in channel.between(times[0] - reach, times[-1] + reach):
        places = (times - piece.t_start) * piece.rate
        is_inside = (places > -1e-6) & (places < piece.length - 1 + 1e-6)
        is_near = (places > -1) & (places < piece.length)
        if (own := is_inside | (is_near & np.isnan(values))).any():
            at = places[own].round(6)  # a sample at the very time does not need its neighbours
            first = max(math.floor(at[0]), 0)
            samples = piece.read(first, math.ceil(at[-1]) + 1)
            values[own] = np.interp(at, first + np.arange(len(samples)), samples)
    return values
