"""The rectified area under the curve (RAUC), bin by bin, as lazy signals."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.readers.signal import Floats, Signal
from neurotic_like.signals import statistics
from neurotic_like.signals.blocks import BlockSource
from neurotic_like.signals.groups import derived, read_together

_BLOCK_VALUES = 2**21


def rauc(signals: Sequence[Signal], bin_duration: float, baseline: str | None) -> list[Signal]:
    """For signals of one rate and length. Values are dated at the centres of their bins."""
    first = signals[0]
    size = round(bin_duration * first.rate)
    if size < 2:
        raise InputError(
            f'a bin of {bin_duration:g} s holds fewer than two samples of "{first.name}", so that '
            f"channel has no RAUC. Use {2 / first.rate:g} s or more."
        )
    source = _Rauc(signals, size, baseline)
    return [
        replace(
            signal,
            units=f"{signal.units}*s" if signal.units else "s",
            rate=first.rate / size,
            t_start=first.time_of(size / 2),
            length=source.length,
            annotations={},
            chunk_size=source.block_size,
        )
        for signal in derived(signals, source, "rauc", size, baseline)
    ]


class _Rauc(BlockSource):
    """The last bin is padded with zeros."""

    def __init__(self, parents: Sequence[Signal], size: int, baseline: str | None) -> None:
        rows = min(parents[0].chunk_size, _BLOCK_VALUES // len(parents))
        super().__init__(-(-parents[0].length // size), max(rows // size, 1))
        self._parents, self._size, self._baseline = parents, size, baseline
        self._levels: dict[int, float] = {}
        self._lock = threading.Lock()

    def _levels_of(self, columns: Sequence[int]) -> Floats:
        with self._lock:
            if missing := [column for column in columns if column not in self._levels]:
                signals = [self._parents[column] for column in missing]
                found = (
                    statistics.means(signals)
                    if self._baseline == "mean"
                    else map(statistics.median, signals)
                )
                self._levels.update(zip(missing, found, strict=True))
        return np.array([self._levels[column] for column in columns])

    def compute(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        size, parents = self._size, [self._parents[column] for column in columns]
        levels = self._levels_of(columns) if self._baseline else np.zeros(len(columns))
        areas = np.empty((stop - start, len(columns)))
        for first in range(start, stop, self.block_size):
            samples = read_together(parents, first * size, (first + self.block_size) * size)
            # Channel by channel, so that each sum runs along memory.
            rectified = np.subtract(samples.T, levels[:, np.newaxis], order="C")
            np.abs(rectified, out=rectified)
            # The trapezoid rule counts a bin's two end samples by half; a padded end is zero.
            sums = (
                np.add.reduceat(rectified, np.arange(0, len(samples), size), axis=1)
                - rectified[:, ::size] / 2
            )
            lasts = rectified[:, size - 1 :: size]
            sums[:, : lasts.shape[1]] -= lasts / 2
            areas[first - start :][: sums.shape[1]] = sums.T / parents[0].rate
        return areas
