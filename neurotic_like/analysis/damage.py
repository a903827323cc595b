"""Finds flat stretches and stray samples, which say nothing of a channel's level or noise.

Every estimate of a level, a noise or a threshold reads `undamaged` signals, in which those samples
are missing (NaN). A zero-filled stretch and one at the amplifier's rail are both flat.
"""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from neurotic_like.core.intervals import Spans, covered, runs, united
from neurotic_like.core.signal import Floats, SampleSource, Signal

FLAT = 0.25  # s; a value that is held for so long is never signal
FAR = 10  # times the usual range of a plot, by which a stray sample lies outside it

# Amid samples that change, so is one held for this long. The clipped tip of a spike is shorter.
_DROPOUT_SECONDS, _DROPOUT_SAMPLES = 0.002, 16
_AROUND = 16  # steps on each side, with which a held or stray value is compared
_STRAY = 5  # times the steps around it, by which a stray value jumps out and back
_RESIDUE = 1e-3  # of the usual step; less is what a filter leaves of a flat stretch
_PROBES, _PROBE = 32, 256  # the usual step is taken from so many stretches, of so many samples

_replayed: WeakKeyDictionary[Any, dict[bool, SampleSource]] = WeakKeyDictionary()


def undamaged(signals: Sequence[Signal], *, strays: bool = True) -> list[Signal]:
    """Give the signals as they would be if their damaged samples had been missing from the file.

    Damage is looked for in the samples as recorded, and the filters and references are applied
    again, since they smear it. Nothing is read here. With `strays` off, only flat stretches count.
    """
    made: dict[object, SampleSource] = {}

    def rebuilt(signal: Signal) -> Signal:
        source: Any = signal.source
        if (key := (id(source), signal.length, signal.rate)) not in made:
            if hasattr(source, "with_parents"):
                known = _replayed.setdefault(source, {})
                if strays not in known:
                    known[strays] = source.with_parents([rebuilt(p) for p in source.parents])
                made[key] = known[strays]
            else:
                made[key] = _UndamagedSource(signal, strays)
        return replace(signal, source=made[key], origin=None)

    return [rebuilt(signal) for signal in signals]


def has_met_damage(signal: Signal) -> bool:
    """Whether any sample that was read for this result of `undamaged` was damaged."""
    waiting: list[Any] = [signal.source]
    while waiting:
        if isinstance(source := waiting.pop(), _UndamagedSource):
            if source.has_met_damage:
                return True
        else:
            waiting += {id(parent.source): parent.source for parent in source.parents}.values()
    return False


def flat_spans(samples: Floats, rate: float, residue: float = 0.0) -> Spans:
    """Find the stretches of one channel in which no step is larger than `residue`."""
    is_still = np.abs(np.diff(samples)) <= residue
    spans = runs(is_still) + np.array([0, 1])
    spans = spans[spans[:, 1] - spans[:, 0] + 1 >= _shortest_dropout(rate)]
    # A coarsely digitized signal holds its values by itself, but then so do the samples around.
    stills = _beside(is_still, spans[:, 0] - 1, spans[:, 1]).sum(axis=2).min(axis=1)
    return spans[(spans[:, 1] - spans[:, 0] + 1 >= FLAT * rate) | (stills <= _AROUND // 4)]


def stray_spans(samples: Floats, rate: float, usual_step: float = 0.0) -> Spans:
    """Find the values that one channel jumps to and back from, too briefly to count as flat."""
    steps = np.diff(samples)
    np.abs(steps, out=steps)
    jumps = np.flatnonzero(steps > 2 * _STRAY * usual_step)
    into, out = jumps[:-1], jumps[1:]
    value = samples[out]
    is_lone = (out - into < _shortest_dropout(rate)) & (samples[into + 1] == value)
    is_lone &= (value > samples[into]) == (value > samples[out + 1])
    into, out = into[is_lone], out[is_lone]
    around = np.nan_to_num(_beside(steps, into, out))
    # A quartile, so that one stray does not hide the next; but a real spike has steep flanks.
    usual = np.sort(around.reshape(-1, 2 * _AROUND), axis=1)[:, 3 * _AROUND // 2]
    least = _STRAY * np.maximum(2 * usual, around[:, :, 0].max(axis=1))
    return np.column_stack([into + 1, out])[np.minimum(steps[into], steps[out]) > least]


def flat_mask(lows: Floats, highs: Floats, least: int = 4) -> NDArray[np.bool_]:
    """Which samples or pixel columns lie in or beside `least` or more that have one value."""
    is_still = lows == highs
    spans = runs(is_still[1:] & is_still[:-1] & (lows[1:] == lows[:-1]))
    spans = spans[spans[:, 1] - spans[:, 0] + 2 >= least]
    return covered(united(spans + np.array([-2, 3]), 1), 0, len(lows))


def is_noisy(values: Floats) -> bool:
    """Whether they go up and down over many levels, unlike a logic line or a command waveform."""
    steps = np.diff(values := values[np.isfinite(values)])
    turns = np.count_nonzero(np.diff(np.sign(steps[steps != 0])))
    return bool(turns >= max(len(values) / 20, 4) and len(np.unique(values)) >= 4)


def stray_samples(samples: Floats, usual: tuple[float, float]) -> NDArray[np.bool_]:
    """Which samples lie far outside the usual range while both their neighbours are near it."""
    out = np.abs(samples - sum(usual) / 2) / (usual[1] - usual[0])
    beside = np.pad(out, 1)
    return np.asarray((out > FAR) & ~(np.fmax(beside[:-2], beside[2:]) > 2))


def _may_be_flat(samples: Floats, dropout: int, residues: Floats) -> list[int]:
    """The columns that need a closer look, from a few rows: four fall in any flat stretch."""
    rows, after = samples[: -1 : dropout // 4], samples[1 :: dropout // 4]
    is_still = np.abs(np.diff(rows, axis=0)) <= residues * dropout
    is_still = is_still[:-2] & is_still[1:-1] & is_still[2:]
    at, columns = np.divmod(np.flatnonzero(is_still), samples.shape[1])
    is_held = np.abs(after[at, columns] - rows[at, columns]) <= residues[columns]
    return np.unique(columns[is_held]).tolist()


def _may_jump(samples: Floats, usual_steps: Floats) -> list[int]:
    """The columns with a step as large as a stray's, in parts that fit the processor's cache."""
    width, found = samples.shape[1], set[int]()
    size = max(2**15 // width, 1)
    limits = np.tile(2 * _STRAY * usual_steps, (size, 1))
    for first in range(0, len(samples) - 1, size):
        part = samples[first : first + size + 1]
        steps = part[1:] - part[:-1]
        if (is_jump := np.abs(steps, out=steps) > limits[: len(steps)]).any():
            found.update((np.flatnonzero(is_jump) % width).tolist())
    return sorted(found)


def _beside(steps: NDArray[Any], before: NDArray[Any], after: NDArray[Any]) -> NDArray[Any]:
    """Spans × two sides × the steps outwards from the step `before` and from the step `after`."""
    away = np.arange(1, _AROUND + 1)
    at = np.stack([before[:, np.newaxis] - away, after[:, np.newaxis] + away], axis=1)
    return np.asarray(steps[at.clip(0, len(steps) - 1)])


def _shortest_dropout(rate: float) -> int:
    return max(round(_DROPOUT_SECONDS * rate), _DROPOUT_SAMPLES)


class _UndamagedSource:
    """A source that gives NaN for damaged samples, alike in whatever range is read."""

    def __init__(self, like: Signal, strays: bool) -> None:
        self._like, self._strays = like, strays
        self._steps: dict[int, tuple[float, float]] = {}
        self._intact: dict[frozenset[int], Spans] = {}  # a later pass need not look there again
        self._lock = threading.Lock()
        self.has_met_damage = False

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        own = frozenset(columns)
        for known, spans in self._intact.copy().items():
            if own <= known and ((spans[:, 0] <= start) & (spans[:, 1] >= stop)).any():
                return self._like.source.read(start, stop, columns)
        samples, damage = self._examined(start, stop, columns)
        if damage:
            samples, self.has_met_damage = samples.copy(), True
            for k, spans in damage.items():
                samples[covered(united(spans, 1), 0, len(samples)), k] = np.nan
        else:
            with self._lock:
                earlier = self._intact.get(own, np.empty((0, 2), np.int64))
                self._intact[own] = united(np.vstack([earlier, [start, stop]]))
        return samples

    def _examined(
        self, start: int, stop: int, columns: Sequence[int]
    ) -> tuple[Floats, dict[int, Spans]]:
        """The samples, and the damaged spans in or near them, by the column's place."""
        rate, steps = self._like.rate, np.array(self._steps_of(columns))
        dropout = _shortest_dropout(rate)
        near = dropout + _AROUND + 2
        wider = self._mirrored(start - near, stop + near, columns)
        samples, found = wider[near:-near], {}
        with np.errstate(invalid="ignore", over="ignore"):  # infinite samples
            if doubted := _may_be_flat(wider, dropout, steps[:, 1]):
                far = near + int(FLAT * rate)
                rows = self._mirrored(start - far, stop + far, [columns[k] for k in doubted]).T
                for k, row in zip(doubted, rows, strict=True):
                    found[k] = [flat_spans(row, rate, steps[k, 1]) - far]
            for k in _may_jump(wider, steps[:, 0]) if self._strays else ():
                found.setdefault(k, []).append(stray_spans(wider[:, k], rate, steps[k, 0]) - near)
        return samples, {k: np.vstack(own) for k, own in found.items() if any(map(len, own))}

    def _mirrored(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        """Mirrored beyond the ends, so that the first and the last sample have two neighbours."""
        first, last = max(start, 0), min(stop, self._like.length)
        samples = self._like.source.read(first, last, columns)
        if (first, last) == (start, stop):
            return samples
        return np.pad(samples, ((first - start, stop - last), (0, 0)), "reflect")

    def _steps_of(self, columns: Sequence[int]) -> list[tuple[float, float]]:
        """For each column, the usual step from one sample to the next, and that of a residue."""
        if missing := [column for column in columns if column not in self._steps]:
            size, length = min(_PROBE, self._like.length), self._like.length
            firsts = np.unique(np.linspace(0, length - size, _PROBES).astype(int)).tolist()
            probes = np.array([self._like.source.read(at, at + size, missing) for at in firsts])
            with np.errstate(invalid="ignore", over="ignore"):
                steps = np.abs(np.diff(probes, axis=1, prepend=probes[:, :1]))
            steps = np.where(np.isfinite(steps), steps, 0)
            for k, column in enumerate(missing):
                own, medians = steps[..., k], np.median(steps[..., k], axis=1)
                residue = _RESIDUE * float(np.quantile(medians, 0.9, method="lower"))
                # Where most steps are 0, the digitizer's own is the usual one.
                live, least = medians[medians > residue], own.min(where=own > 0, initial=own.max())
                self._steps[column] = float(np.median(live) if live.size else least), residue
        return [self._steps[column] for column in columns]
