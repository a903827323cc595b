"""Computes the rectified area under the curve (RAUC) lazily, bin by bin."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from neurotic_like.analysis.damage import undamaged
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals import statistics
from neurotic_like.signals.blocks import BlockSource
from neurotic_like.signals.groups import derived, read_together

MAX_BIN = 2**26  # samples; a bin is read whole

_BLOCK_VALUES = 2**21
_LEAST_SOUND = 0.05  # of a channel's samples
_SMOOTH = 0.05  # of a signal's range, in one step


def rauc(signals: Sequence[Signal], bin_duration: float, baseline: str | None) -> list[Signal]:
    """For signals of one rate and length. Values are dated at the centres of their bins."""
    first = signals[0]
    size = round(bin_duration * first.rate)
    if size < 2:
        raise InputError(
            f'a bin of {bin_duration:g} s holds fewer than two samples of "{first.name}", so that '
            f"channel has no RAUC. Use {2 / first.rate:g} s or more."
        )
    source = _RaucSource(signals, size, baseline)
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


def baselines(signals: Sequence[Signal], kind: str) -> list[float]:
    """Take the mean or the median of each signal's undamaged samples.

    A channel that is flat by nature, as a digital line or a command waveform is, is taken whole.
    """
    sound = undamaged(signals)
    sums, counts = statistics.sums_and_counts(sound)
    levels = []
    for whole, own, total, count in zip(signals, sound, sums, counts, strict=True):
        share = count / max(whole.length, 1)
        if share <= _LEAST_SOUND or (share < 0.5 and _rests_flat(whole, own)):
            level = statistics.means([whole])[0] if kind == "mean" else statistics.median(whole)
        else:
            level = (
                total / count
                if kind == "mean"
                else statistics.median(own if count < whole.length else whole)
            )
        levels.append(level)
    return levels


def _rests_flat(whole: Signal, sound: Signal) -> bool:
    """Whether it leaves its flat stretches and returns to them smoothly, as no dropout does."""
    steps, low, high = [], np.inf, -np.inf
    for first, chunk in sound.chunks(Job()):
        at_edges = np.diff(whole.read(first, first + len(chunk)))[np.diff(np.isnan(chunk))]
        steps.append(np.abs(at_edges[np.isfinite(at_edges)]))
        low, high = np.fmin.reduce(chunk, initial=low), np.fmax.reduce(chunk, initial=high)
    edges = np.concatenate(steps)
    return len(edges) >= 2 and bool(np.quantile(edges, 0.75) < _SMOOTH * (high - low))


class _RaucSource(BlockSource):
    """A source with the RAUC of one bin in each sample. The last bin is padded with zeros."""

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
                found = baselines(signals, self._baseline or "")
                self._levels.update(zip(missing, found, strict=True))
        return np.array([self._levels[column] for column in columns])

    def compute(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        # With long bins, a few channels at a time.
        width = max(_BLOCK_VALUES // (self._size * self.block_size), 1)
        parts = [columns[at : at + width] for at in range(0, len(columns), width)]
        return np.hstack([self._areas(start, stop, part) for part in parts])

    def _areas(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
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
