"""Re-referencing as lazy steps: against the common average or median, or the next channel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.readers.signal import Floats, Signal
from neurotic_like.signals.blocks import BlockSource
from neurotic_like.signals.groups import derived, read_together

_BLOCK_VALUES = 2**20


def referenced(signals: Sequence[Signal], kind: str) -> list[Signal]:
    """One signal for each. A bipolar "A-B" takes the place of A, and the last stays as it is."""
    first = signals[0]
    if len(signals) < 2:
        raise InputError("a reference needs two or more channels. List them under channels.")
    for signal in signals:
        if (signal.rate, signal.length) != (first.rate, first.length) or abs(
            signal.t_start - first.t_start
        ) * first.rate > 0.5:
            raise InputError(
                f'"{signal.name}" and "{first.name}" are not sampled together. List only '
                "channels that are."
            )
        if units.factor(signal.units, first.units) is None:
            raise InputError(
                f'"{signal.name}" and "{first.name}" measure different things. List only '
                "channels of one kind."
            )
    scales = np.array([units.factor(signal.units, first.units) for signal in signals], dtype=float)
    if kind != "bipolar":
        return derived(
            signals, _Common(signals, scales, _Centre(signals, scales, kind)), kind, scales.tolist()
        )
    pairs = derived(
        signals, _Bipolar(signals, scales), kind, scales.tolist(), count=len(signals) - 1
    )
    return [
        replace(
            pair,
            name=f"{a.name}-{b.name}",
            annotations={**a.annotations, "alias": _recorded_name(a), "is_pair": True},
        )
        for pair, (a, b) in zip(pairs, pairwise(signals), strict=True)
    ] + [signals[-1]]


def _recorded_name(signal: Signal) -> str:
    return str(signal.annotations["alias"]) if signal.annotations.get("is_pair") else signal.name


class _Centre(BlockSource):
    """The mean or the median over the channels, in the first one's unit. NaNs are skipped."""

    def __init__(self, parents: Sequence[Signal], scales: Floats, kind: str) -> None:
        super().__init__(
            parents[0].length, max(_BLOCK_VALUES // 2 ** len(parents).bit_length(), 256)
        )
        self._parents, self._scales, self._kind = parents, scales, kind

    def compute(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        quick, careful = (
            (np.mean, np.nanmean) if self._kind == "average" else (np.median, np.nanmedian)
        )
        centre = np.empty(stop - start)
        for first in range(start, stop, self.block_size):
            samples = read_together(self._parents, first, first + self.block_size)
            samples = samples if (self._scales == 1).all() else samples * self._scales
            part = quick(samples, axis=1)
            if (gaps := np.isnan(part) & ~np.isnan(samples).all(axis=1)).any():
                part[gaps] = careful(samples[gaps], axis=1)
            centre[first - start :][: len(part)] = part
        return centre[:, np.newaxis]


@dataclass(frozen=True, eq=False)
class _Common:
    parents: Sequence[Signal]
    scales: Floats
    centre: _Centre

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        centre, scales = self.centre.read(start, stop, [0]), self.scales[list(columns)]
        own = read_together([self.parents[c] for c in columns], start, stop)
        return own - (centre if (scales == 1).all() else centre / scales)


@dataclass(frozen=True, eq=False)
class _Bipolar:
    parents: Sequence[Signal]
    scales: Floats

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        own, needed = np.array(columns), sorted({*columns, *(c + 1 for c in columns)})
        samples, at = (
            read_together([self.parents[c] for c in needed], start, stop),
            np.searchsorted(needed, own),
        )
        return samples[:, at] - samples[:, at + 1] * (self.scales[own + 1] / self.scales[own])
