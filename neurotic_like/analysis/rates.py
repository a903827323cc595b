"""Computes firing rates lazily, by convolving a spike train with a kernel."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from neurotic_like.core.signal import Floats, Signal, SourceInfo
from neurotic_like.signals.blocks import BlockSource

_REACH = 12  # in sigmas; every kernel is below 1e-5 of its peak beyond this


def _alpha(t: Floats) -> Floats:
    return 2 * t.clip(0) * np.exp(-(2**0.5) * t.clip(0))


# elephant's kernels with a sigma of 1, and their medians. Importing it would take a second.
_SHAPES: dict[str, tuple[Callable[[Floats], Floats], float]] = {
    "RectangularKernel": (lambda t: (np.abs(t) < 3**0.5) / 12**0.5, 0),
    "TriangularKernel": (lambda t: (6**0.5 - np.abs(t)).clip(0) / 6, 0),
    "EpanechnikovLikeKernel": (lambda t: (1 - t**2 / 5).clip(0) * 0.75 / 5**0.5, 0),
    "GaussianKernel": (lambda t: np.exp(-(t**2) / 2) / (2 * math.pi) ** 0.5, 0),
    "LaplacianKernel": (lambda t: np.exp(-(2**0.5) * np.abs(t)) / 2**0.5, 0),
    "ExponentialKernel": (lambda t: np.where(t >= 0, np.exp(-np.abs(t)), 0.0), math.log(2)),
    "AlphaKernel": (_alpha, 1.6783469900166608 / 2**0.5),  # a gamma distribution of shape 2
    "CausalAlphaKernel": (_alpha, 0),
}


def samples_per_sigma(kernel: str, sigma: float, most_hz: float) -> float:
    # A corner or a jump needs a finer grid than a Gaussian does.
    per_sigma = min(50 if kernel == "GaussianKernel" else 200, sigma * most_hz)
    if kernel == "RectangularKernel":  # its edges, at ±√3 sigma, must lie on the grid
        return max(math.floor(per_sigma * math.sqrt(3)), 1) / math.sqrt(3)
    return per_sigma


def firing_rate(
    name: str, times: Floats, span: tuple[float, float], kernel: str, sigma: float, most_hz: float
) -> Signal:
    """The rate in Hz over `span`, sampled as finely as the kernel needs, up to `most_hz`."""
    per_sigma = samples_per_sigma(kernel, sigma, most_hz)
    rate = per_sigma / sigma
    length = max(math.ceil((span[1] - span[0]) * rate - 1e-6), 1)
    sampled = _sample(kernel, per_sigma)
    positions = (times - sampled.median * sigma - span[0]) * rate
    return Signal(
        name,
        "Hz",
        rate,
        span[0],
        length,
        _FiringRateSource(positions, sampled, sigma, length),
        origin=SourceInfo(1),
    )


@dataclass(frozen=True)
class _RateKernel:
    """A kernel of sigma 1, at the two ends of each grid interval from -`reach` to `reach`."""

    begins: Floats
    ends: Floats
    reach: int
    median: float  # the point that is placed on the spike


@cache
def _sample(name: str, per_sigma: float) -> _RateKernel:
    kernel, median = _SHAPES[name]
    reach = math.ceil(_REACH * per_sigma)
    grid = np.arange(-reach, reach) / per_sigma
    inset = 1e-9  # keeps a jump that lies on the grid out of the intervals beside it
    return _RateKernel(
        begins=kernel(grid + inset),
        ends=kernel(grid + 1 / per_sigma - inset),
        reach=reach,
        median=median,
    )


class _FiringRateSource(BlockSource):
    """A source that sums a kernel at each spike.

    Spikes keep their exact times: the kernel is interpolated between grid points.
    """

    def __init__(self, positions: Floats, kernel: _RateKernel, sigma: float, length: int) -> None:
        super().__init__(length, 2**16)
        self._next_samples = np.ceil(positions - 1e-6).astype(np.int64)
        self._leads = (self._next_samples - positions).clip(0, 1)
        self._kernel, self._sigma = kernel, sigma

    def compute(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        from scipy.signal import oaconvolve

        first, last = start - self._kernel.reach + 1, stop + self._kernel.reach
        near = slice(*np.searchsorted(self._next_samples, [first, last]))
        samples, leads = self._next_samples[near] - first, self._leads[near]
        rate = np.zeros(stop - start)
        if samples.size:
            for weights, kernel in ((1 - leads, self._kernel.begins), (leads, self._kernel.ends)):
                rate += oaconvolve(np.bincount(samples, weights, last - first), kernel, "valid")
        rate[rate < 1e-12] = 0  # the noise of the FFT
        return (rate / self._sigma)[:, np.newaxis]
