"""Fits the baseline F of a signal, robustly, so that transients do not pull it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import TypeVar

import numpy as np

from neurotic_like.core.signal import Floats

_BISQUARE = 4.685  # robust SDs beyond which a sample has no weight; Tukey's usual constant
_MAD_PER_SD = 0.6745
_MAX_ROUNDS = 50
_STARTING_POINTS, _DECAY_POINTS = 500, 4000


@dataclass(frozen=True)
class ControlFit:
    """A straight line that takes the control to the signal."""

    slope: float
    intercept: float

    def __call__(self, control: Floats) -> Floats:
        return self.slope * control + self.intercept


@dataclass(frozen=True)
class BleachingFit:
    """A constant and two exponentials that decay from the time `start` on."""

    start: float
    time_constants: tuple[float, ...]  # s, the shorter first
    amplitudes: tuple[float, ...]  # of the constant, and then of each exponential

    def __call__(self, times: Floats) -> Floats:
        return _decays(times - self.start, np.array(self.time_constants)) @ self.amplitudes


Baseline = ControlFit | BleachingFit
Fit = TypeVar("Fit", ControlFit, BleachingFit)


def fit_control(control: Floats, signal: Floats) -> ControlFit:
    """The control must vary. The fit starts from medians, which its own glitches cannot tilt."""
    from scipy.stats import siegelslopes

    def solve(weights: Floats) -> ControlFit:
        x, y = np.average(control, weights=weights), np.average(signal, weights=weights)
        spread = weights @ (control - x) ** 2
        slope = weights @ ((control - x) * (signal - y)) / spread if spread else 0.0
        return ControlFit(float(slope), float(y - slope * x))

    few = slice(None, None, -(-len(signal) // _STARTING_POINTS))
    start = solve(np.ones(len(signal)))
    if np.ptp(control[few]):
        start = ControlFit(*map(float, siegelslopes(signal[few], control[few])))
    return _reweighted(solve, start, control, signal)


def fit_bleaching(times: Floats, signal: Floats) -> BleachingFit:
    """The times increase. No amplitude is negative, so the fit never rises."""
    from scipy.optimize import least_squares, nnls

    few = slice(None, None, -(-len(signal) // _DECAY_POINTS))
    times, signal = times[few], signal[few]
    elapsed, scale = times - times[0], float(np.abs(signal).max()) or 1.0
    limits = np.log(elapsed[-1] * np.array([0.005, 100]))

    def project(logs: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The best amplitudes for these logarithms of time constants, and the residuals."""
        roots = np.sqrt(weights)
        design, target = _decays(elapsed, np.exp(logs)) * roots[:, None], signal / scale * roots
        amplitudes = nnls(design, target, maxiter=1000)[0]
        return amplitudes, design @ amplitudes - target

    even = np.ones(len(signal))
    pairs = map(np.array, combinations(np.linspace(limits[0], limits[1], 10)[1:-1], 2))
    guess = min(pairs, key=lambda logs: float(np.sum(project(logs, even)[1] ** 2)))

    def solve(weights: Floats) -> BleachingFit:
        best = least_squares(lambda logs: project(logs, weights)[1], guess, bounds=tuple(limits))
        guess[:] = np.sort(best.x)  # the next round starts here
        amplitudes = project(guess, weights)[0] * scale
        return BleachingFit(
            float(times[0]), tuple(np.exp(guess).tolist()), tuple(amplitudes.tolist())
        )

    return _reweighted(solve, solve(even), times, signal)


def _decays(elapsed: Floats, time_constants: Floats) -> Floats:
    decays = np.exp(-np.maximum(elapsed, 0)[:, np.newaxis] / time_constants)
    return np.column_stack([np.ones(len(elapsed)), decays])


def _reweighted(solve: Callable[[Floats], Fit], fit: Fit, xs: Floats, ys: Floats) -> Fit:
    """Iteratively reweighted least squares with Tukey's bisquare."""
    for _ in range(_MAX_ROUNDS):
        before = fit(xs)
        if not (noise := np.median(np.abs(ys - before)) / _MAD_PER_SD):
            break
        fit = solve(np.maximum(1 - ((ys - before) / (_BISQUARE * noise)) ** 2, 0) ** 2)
        if np.abs(fit(xs) - before).max() < 1e-3 * noise:
            break
    return fit
