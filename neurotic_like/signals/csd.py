"""Computes current source density: minus the second difference of the potential along a probe."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.groups import derived, read_together

_NEGLIGIBLE = 1e-13  # a spline's weights fall to a quarter with each channel


class ProbeGeometry:
    """The evenly spaced channels of a probe, of which some may be bad.

    A bad one between good ones is replaced by a not-a-knot cubic spline through the good ones. A
    straight line would force its CSD to 0. One at an end is dropped, since to extrapolate would
    multiply the noise by ten.
    """

    def __init__(self, is_bad: Sequence[bool], spacing: float) -> None:
        from scipy.interpolate import CubicSpline
        from scipy.sparse import csr_array

        bad = np.array(is_bad, dtype=bool)
        index, good = np.arange(len(bad)), np.flatnonzero(~bad)
        first, last = (good[0], good[-1]) if good.size else (0, -1)
        self.has_potential = (index >= first) & (index <= last)
        self.has_csd = (index > first) & (index < last)
        self.is_repaired = bad & self.has_potential
        self.uses_repair = self.has_csd & (np.convolve(self.is_repaired, [1, 1, 1])[1:-1] > 0)
        repair = np.diag((~bad).astype(float))
        if self.is_repaired.any():
            weights = CubicSpline(good, repair[good])(index[self.is_repaired])
            repair[self.is_repaired] = np.where(np.abs(weights) < _NEGLIGIBLE, 0, weights)
        second = np.zeros_like(repair)
        second[1:-1] = -(repair[:-2] - 2 * repair[1:-1] + repair[2:]) / spacing**2
        self._repair, self.weights = csr_array(repair), csr_array(second)

    def repaired(self, potentials: Floats) -> Floats:
        """Channels × samples, in and out. Rows with no value are NaN."""
        return np.where(self.has_potential[:, np.newaxis], self._repair @ potentials, np.nan)

    def csd(self, potentials: Floats) -> Floats:
        """Each row is centred on the same row of `potentials`. Sinks are negative."""
        return np.where(self.has_csd[:, np.newaxis], self.weights @ potentials, np.nan)


def csd_signals(signals: Sequence[Signal], depths: ProbeGeometry) -> list[Signal]:
    """As a lazy step, in V/mm². The signals must be sampled together."""
    scales = np.array([units.factor(signal.units, "V") or 1.0 for signal in signals])
    weights = (depths.weights * scales).tocsr()
    recipe = weights.data.tolist(), weights.indices.tolist(), depths.has_csd.tolist()
    outputs = derived(signals, _CsdSource(signals, weights, depths.has_csd), "csd", *recipe)
    return [replace(output, units="V/mm**2") for output in outputs]


@dataclass(frozen=True, eq=False)
class _CsdSource:
    """A source that gives current source density as weighted sums of the probe's channels."""

    parents: Sequence[Signal]
    weights: Any
    has_csd: Any

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        rows = self.weights[list(columns)]
        needed = np.union1d(rows.indices, columns)
        samples = read_together([self.parents[c] for c in needed.tolist()], start, stop)
        return np.where(self.has_csd[list(columns)], (rows[:, needed] @ samples.T).T, np.nan)
