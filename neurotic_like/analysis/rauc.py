"""The rectified area under the curve (RAUC), bin by bin, as a lazy signal."""

from functools import cached_property

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.readers.signal import Floats, Signal
from neurotic_like.signals import statistics
from neurotic_like.signals.blocks import BlockSource


def rauc(signal: Signal, bin_duration: float, baseline: str | None) -> Signal:
    """Values are dated at the centres of their bins; the last bin is padded with zeros."""
    size = round(bin_duration * signal.rate)
    if size < 2:
        raise InputError(
            f'a bin of {bin_duration:g} s holds fewer than two samples of "{signal.name}", so that '
            f"channel has no RAUC. Use {2 / signal.rate:g} s or more."
        )
    length = -(-signal.length // size)
    block_size = max(min(signal.chunk_size, 2**17) // size, 1)
    return Signal(
        name=signal.name,
        units=f"{signal.units}*s" if signal.units else "s",
        rate=signal.rate / size,
        t_start=signal.time_of(size / 2),
        length=length,
        source=_Rauc(signal, size, baseline, length, block_size),
        chunk_size=4 * block_size,
    )


class _Rauc(BlockSource):
    def __init__(
        self, parent: Signal, size: int, baseline: str | None, length: int, block_size: int
    ) -> None:
        super().__init__(length, block_size)
        self._parent, self._size, self._baseline = parent, size, baseline

    @cached_property
    def _level(self) -> float:
        if self._baseline is None:
            return 0.0
        return (statistics.mean if self._baseline == "mean" else statistics.median)(self._parent)

    def compute(self, start: int, stop: int) -> Floats:
        size = self._size
        rectified = np.abs(self._parent.read(start * size, stop * size) - self._level)
        firsts = np.arange(0, len(rectified), size)
        # The trapezoid rule counts a bin's two end samples by half; a padded end is zero.
        areas = np.add.reduceat(rectified, firsts) - rectified[firsts] / 2
        lasts = rectified[size - 1 :: size]
        areas[: len(lasts)] -= lasts / 2
        return areas / self._parent.rate
