"""Re-references channels lazily, to their common average or median, or in bipolar pairs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.signals.blocks import BlockSource
from neurotic_like.signals.groups import are_sampled_together, derived, read_together
from neurotic_like.signals.holes import read_bridged

_BLOCK_VALUES = 2**20


def referenced(signals: Sequence[Signal], kind: str) -> list[Signal]:
    """One signal for each. A bipolar "A-B" takes the place of A, and the last stays as it is."""
    scales = _scales(signals)
    if kind != "bipolar":
        return derived(
            signals,
            _CommonReferenceSource(signals, scales, _ReferenceSource(signals, scales, kind)),
            kind,
            scales.tolist(),
        )
    return [*_differences(signals, scales, list(pairwise(range(len(signals))))), signals[-1]]


def paired(signals: Sequence[Signal], pairs: Sequence[tuple[int, int]]) -> list[Signal]:
    """A signal "A-B" for each pair of places in `signals`, which are sampled together."""
    return _differences(signals, _scales(signals), pairs)


def neighbours(names: Sequence[str]) -> list[tuple[str, str]]:
    """Contacts with one name and consecutive numbers, such as "EEG HL1-Ref" and "EEG HL2-Ref"."""
    contacts = {
        (found[1], int(found[2]), found[3]): name
        for name in names
        if (found := re.fullmatch(r"(.*?)([0-9]{1,9})([^0-9]*|-[^-]*)", name))
    }
    return [
        (name, contacts[before, number + 1, after])
        for (before, number, after), name in contacts.items()
        if (before, number + 1, after) in contacts
    ]


def recorded_names(signal: Signal) -> list[str]:
    """Of the channels in the file that it is made of."""
    return list(signal.annotations.get("pair") or [signal.name])


def _scales(signals: Sequence[Signal]) -> Floats:
    """To the first one's unit."""
    first = signals[0]
    if len(signals) < 2:
        raise InputError("a reference needs two or more channels. List them under channels.")
    for signal in signals:
        if not are_sampled_together(first, signal):
            raise InputError(
                f'"{signal.name}" and "{first.name}" are not sampled together. List only '
                "channels that are."
            )
        if units.factor(signal.units, first.units) is None:
            raise InputError(
                f'"{signal.name}" and "{first.name}" measure different things. List only '
                "channels of one kind."
            )
    return np.array([units.factor(signal.units, first.units) for signal in signals], dtype=float)


def _differences(
    signals: Sequence[Signal], scales: Floats, pairs: Sequence[tuple[int, int]]
) -> list[Signal]:
    firsts, source = (
        [signals[a] for a, _ in pairs],
        _BipolarSource(signals, scales, np.array(pairs)),
    )
    made = derived([*firsts, *signals], source, "pairs", pairs, scales.tolist(), count=len(pairs))
    return [
        replace(
            one,
            name=f"{signals[a].name}-{signals[b].name}",
            annotations={**one.annotations, "alias": names[0], "pair": names},
        )
        for one, (a, b) in zip(made, pairs, strict=True)
        for names in [recorded_names(signals[a]) + recorded_names(signals[b])]
    ]


class _ReferenceSource(BlockSource):
    """A source of the mean or the median over channels, in the first one's unit.

    A channel that drops out moves it, and so every other channel. Short holes are therefore
    bridged, and only longer ones skipped.
    """

    def __init__(self, parents: Sequence[Signal], scales: Floats, kind: str) -> None:
        super().__init__(
            parents[0].length, max(_BLOCK_VALUES // 2 ** len(parents).bit_length(), 256)
        )
        self._parents, self._scales, self.kind = parents, scales, kind

    def compute(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        quick, careful = (
            (np.mean, np.nanmean) if self.kind == "average" else (np.median, np.nanmedian)
        )
        centre = np.empty(stop - start)
        for first in range(start, stop, self.block_size):
            samples, _ = read_bridged(self._parents, first, first + self.block_size)
            samples = samples if (self._scales == 1).all() else samples * self._scales
            part = quick(samples, axis=1)
            if (gaps := np.isnan(part) & ~np.isnan(samples).all(axis=1)).any():
                part[gaps] = careful(samples[gaps], axis=1)
            centre[first - start :][: len(part)] = part
        return centre[:, np.newaxis]


@dataclass(frozen=True, eq=False)
class _CommonReferenceSource:
    """A source that subtracts the common average or median from each channel."""

    parents: Sequence[Signal]
    scales: Floats
    centre: _ReferenceSource

    def with_parents(self, parents: Sequence[Signal]) -> "_CommonReferenceSource":
        return _CommonReferenceSource(
            parents, self.scales, _ReferenceSource(parents, self.scales, self.centre.kind)
        )

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        centre, scales = self.centre.read(start, stop, [0]), self.scales[list(columns)]
        own = read_together([self.parents[c] for c in columns], start, stop)
        return own - (centre if (scales == 1).all() else centre / scales)


@dataclass(frozen=True, eq=False)
class _BipolarSource:
    """A source that gives the difference within each pair of channels."""

    parents: Sequence[Signal]
    scales: Floats
    pairs: Indexes

    def with_parents(self, parents: Sequence[Signal]) -> "_BipolarSource":
        return replace(self, parents=parents)

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        own, other = self.pairs[list(columns)].T
        needed = np.union1d(own, other)
        samples = read_together([self.parents[c] for c in needed], start, stop)
        first, second = (samples[:, np.searchsorted(needed, side)] for side in (own, other))
        return first - second * (self.scales[other] / self.scales[own])
