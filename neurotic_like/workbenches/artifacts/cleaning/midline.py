"""Estimates a slow stimulus artifact from a control sweep, as SigMate does (Mahmud 2012)."""

import numpy as np

from neurotic_like.analysis.damage import stray_spans
from neurotic_like.core.intervals import covered, united
from neurotic_like.core.signal import Floats
from neurotic_like.signals.plain_filter import filter_around_gaps

_PASS, _STOP = 3000.0, 3300.0  # Hz


def midline(control: Floats, rate: float, delta: float) -> Floats:
    """The mean of the lines through its peaks and through its valleys. `delta` is in its SDs."""
    from scipy.signal import butter, buttord

    is_stray = covered(united(stray_spans(control, rate), 1), 0, len(control))
    least = delta * control[~is_stray].std(ddof=1)
    if rate > 2 * _STOP:
        sections = butter(*buttord(_PASS, _STOP, 3, 20, fs=rate), fs=rate, output="sos")
        control = filter_around_gaps(sections, control[:, np.newaxis])[:, 0]
    turns, at = extremes(control, least), np.arange(len(control))
    curves = [np.interp(at, knots, control[knots]) for k in (0, 1) for knots in [[0, *turns[k::2]]]]
    return np.asarray((curves[0] + curves[1]) / 2)


def extremes(samples: Floats, delta: float) -> list[int]:
    """Peaks and valleys in turn, from a peak. One counts once the signal has left it by `delta`."""
    found: list[int] = []
    sign, best, place = 1, -np.inf, 0
    for i, value in enumerate(samples.tolist()):
        if sign * value > best:
            best, place = sign * value, i
        elif sign * value < best - delta:
            found.append(place)
            sign, best, place = -sign, -sign * value, i
    return found
