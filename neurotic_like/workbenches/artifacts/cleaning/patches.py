"""Patches signals lazily, with straight lines across spans or by subtracting a waveform."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from neurotic_like.core.intervals import Spans, covered, touching
from neurotic_like.core.recording import Recording
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.signals.groups import derived, groups_of, read_together

Subtraction = tuple[Indexes, Floats]  # its first samples, in order, and the waveform


def bridged(recording: Recording, spans: Mapping[Signal, Spans]) -> Recording:
    """Each span, of which no two touch, becomes a line between the samples on either side."""
    own = {signal: found for signal, found in spans.items() if len(found)}
    return _patched(recording, own, _bridge, lambda found: [found])


def subtracted(recording: Recording, subtractions: Mapping[Signal, Subtraction]) -> Recording:
    return _patched(recording, subtractions, _subtract, list)


def _patched(
    recording: Recording,
    patches: Mapping[Signal, Any],
    apply: Any,
    arrays: Callable[[Any], Iterable[Any]],
) -> Recording:
    if not patches:
        return recording
    signals, new = list(patches), dict[Signal, Signal]()
    for group in ([signals[i] for i in places] for places in groups_of(signals, None)):
        own = [patches[signal] for signal in group]
        recipe = [hashlib.sha256(a.tobytes()).hexdigest() for one in own for a in arrays(one)]
        made = derived(group, _Patched(group, own, apply), apply.__name__, recipe)
        new.update(zip(group, made, strict=True))
    sweeps = [replace(s, signals=[new.get(x, x) for x in s.signals]) for s in recording.sweeps]
    return replace(recording, sweeps=sweeps)


@dataclass(frozen=True, eq=False)
class _Patched:
    """A source that applies patches to its parents' samples as they are read."""

    parents: Sequence[Signal]
    patches: Sequence[Any]
    apply: Callable[[Floats, int, Signal, Any], None]

    def with_parents(self, parents: Sequence[Signal]) -> "_Patched":
        return replace(self, parents=parents)

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        samples = read_together([self.parents[c] for c in columns], start, stop).copy()
        for k, column in enumerate(columns):
            self.apply(samples[:, k], start, self.parents[column], self.patches[column])
        return samples


def _bridge(samples: Floats, start: int, parent: Signal, spans: Spans) -> None:
    stop = start + len(samples)
    if not len(spans := touching(spans, start, stop - 1)):
        return
    at = (spans + np.array([-1, 1])).ravel()
    values = samples[(at - start).clip(0, len(samples) - 1)]
    for i in np.flatnonzero((at < start) | (at >= stop)):
        values[i] = parent.read(at[i], at[i] + 1)[0] if 0 <= at[i] < parent.length else np.nan
    sides = values.reshape(-1, 2)  # where one is missing, the other is held
    values = np.where(np.isfinite(sides), sides, sides[:, ::-1]).ravel()
    inside = np.flatnonzero(covered(spans, start, stop))
    samples[inside] = np.interp(inside + start, at, values)


def _subtract(samples: Floats, start: int, _: Signal, subtraction: Subtraction) -> None:
    firsts, wave = subtraction
    near = slice(*np.searchsorted(firsts, [start - len(wave) + 1, start + len(samples)]))
    for first in (firsts[near] - start).tolist():
        part = wave[max(-first, 0) : len(samples) - first]
        samples[max(first, 0) :][: len(part)] -= part
