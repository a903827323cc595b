"""Defines what every reader returns: sweeps of signals, events and spikes, on one clock."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.file_state import FileState
from neurotic_like.core.signal import Floats, Indexes, Signal, SourceInfo

_CHUNK_VALUES = 2**23


@dataclass(frozen=True, eq=False)
class RecordedEvents:
    """The events of one kind that are stored in a recording. Instants have no `ends`."""

    name: str
    starts: Floats
    labels: Sequence[str]
    ends: Floats | None = None

    def shifted(self, by: float) -> "RecordedEvents":
        ends = None if self.ends is None else self.ends + by
        return replace(self, starts=self.starts + by, ends=ends)


@dataclass(frozen=True, eq=False)
class SpikeTrain:
    """The spike times of one unit, in increasing order."""

    name: str
    times: Floats
    annotations: Mapping[str, Any] = field(default_factory=dict)
    values: Floats | None = None  # of the signal at each spike, where the detector gave them

    @property
    def channels(self) -> list[str]:
        """The channels on which its spikes are marked."""
        channels = self.annotations.get("channels")
        return [] if channels is None else [str(name) for name in np.atleast_1d(channels)]


@dataclass(frozen=True, eq=False)
class Sweep:
    """A part of a recording with no gap. Its channels keep their own rates, starts and units."""

    signals: Sequence[Signal] = ()
    events: Sequence[RecordedEvents] = ()
    trains: Sequence[SpikeTrain] = ()
    name: str | None = None
    annotations: Mapping[str, Any] = field(default_factory=dict)
    # Start and stop where the file states them; used when there are no signals to tell.
    stated_span: tuple[float, float] | None = None

    @cached_property
    def span(self) -> tuple[float, float]:
        if self.signals:
            return min(s.t_start for s in self.signals), max(s.t_stop for s in self.signals)
        times = [train.times for train in self.trains] + [np.array(self.stated_span or ())]
        times += [t for e in self.events for t in (e.starts, e.ends) if t is not None]
        every = np.concatenate(times)
        return (float(every.min()), float(every.max())) if every.size else (0.0, 0.0)

    def shifted(self, by: float) -> "Sweep":
        return replace(
            self,
            signals=[replace(signal, t_start=signal.t_start + by) for signal in self.signals],
            events=[events.shifted(by) for events in self.events],
            trains=[replace(train, times=train.times + by) for train in self.trains],
            stated_span=(self.span[0] + by, self.span[1] + by),
        )


@dataclass(frozen=True, eq=False)
class Channel:
    """One named signal through all the sweeps that have it."""

    name: str
    pieces: Sequence[Signal]

    def __hash__(self) -> int:
        return hash((self.name, *self.pieces[:1]))

    def __eq__(self, other: object) -> bool:
        """Channels of the very same signals are equal, whichever recording lists them."""
        is_alike = isinstance(other, Channel) and self.name == other.name
        return is_alike and list(self.pieces) == list(other.pieces)  # type: ignore[attr-defined]

    @property
    def units(self) -> str:
        return self.pieces[0].units

    @property
    def length(self) -> int:
        return sum(piece.length for piece in self.pieces)

    def times_of(self, indexes: Indexes) -> Floats:
        """The times of samples that are counted on from one sweep into the next."""
        firsts = np.cumsum([0] + [piece.length for piece in self.pieces[:-1]])
        sweeps = (np.searchsorted(firsts, indexes, side="right") - 1).clip(0)
        starts, rates = np.array([(piece.t_start, piece.rate) for piece in self.pieces]).T
        return np.asarray(starts[sweeps] + (indexes - firsts[sweeps]) / rates[sweeps])

    def between(self, start: float, stop: float) -> Sequence[Signal]:
        first = bisect_right(self.pieces, start, key=lambda piece: piece.t_stop)
        return self.pieces[first : bisect_right(self.pieces, stop, key=lambda piece: piece.t_start)]


@dataclass(frozen=True)
class SeriesPart:
    """One recording of a series, with the times at which it starts and stops."""

    name: str
    value: float | None
    start: float
    stop: float


@dataclass(frozen=True, eq=False)
class Recording:
    """The sweeps and events of a recording on one clock, with its date and its files."""

    sweeps: Sequence[Sweep]
    format: str = ""
    # Events that belong to the recording as a whole, not to a sweep.
    events: Sequence[RecordedEvents] = ()
    started: datetime | None = None  # the date and time at 0 s on the clock
    annotations: Mapping[str, Any] = field(default_factory=dict)
    # What the user should know, such as that the file is cut short. Whole sentences.
    notices: Sequence[str] = ()
    files: Sequence[Path] = ()  # what was read, for the record of provenance
    order: Sequence[str] = ()  # of the channels, where the first sweep does not give it
    series: Sequence[SeriesPart] = ()
    # Of its files when it was opened, and of those that are read along with it.
    states: Mapping[Path, FileState] = field(default_factory=dict)
    is_stamped: bool = False  # whether `started` is from its samples' own stamps, and so exact
    sorted_rate: float | None = None  # of the samples that its spikes count, if a sorter gave them

    @cached_property
    def channels(self) -> dict[str, Channel]:
        pieces: dict[str, list[Signal]] = {name: [] for name in self.order}
        for sweep in self.sweeps:
            for signal in sweep.signals:
                pieces.setdefault(signal.name, []).append(signal)
        return {name: Channel(name, signals) for name, signals in pieces.items()}

    def channel(self, name: str) -> Channel | None:
        """The channel of that name or alias, such as neurotic's name for a column, or A for A-B."""
        aliased = (
            c for c in self.channels.values() if c.pieces[0].annotations.get("alias") == name
        )
        return self.channels.get(name) or next(aliased, None)

    @cached_property
    def span(self) -> tuple[float, float] | None:
        """From the first sample or spike to the last; None if there are none."""
        spans = [sweep.span for sweep in self.sweeps if sweep.signals or sweep.trains]
        return (spans[0][0], spans[-1][1]) if spans else None

    @property
    def all_events(self) -> list[RecordedEvents]:
        return [*self.events, *(events for sweep in self.sweeps for events in sweep.events)]

    @cached_property
    def _borders(self) -> list[float]:
        return [sweep.span[0] for sweep in self.sweeps[1:]]

    def sweep_at(self, time: float) -> int:
        """The sweep that `time` is in. A gap counts with the sweep before it."""
        return bisect_right(self._borders, time)

    def split(self, times: Floats) -> list[Floats]:
        """Increasing times, divided among the sweeps."""
        return np.split(times, [bisect_left(times, border) for border in self._borders])

    def tidied(self, key: str | None = None) -> "Recording":
        """With sweeps in succession, distinct channel names, and an origin for each source.

        `key` tells this recording from all others, for the cache.
        """
        sweeps = [
            replace(sweep, signals=_with_origins(_named_apart(sweep.signals), key and f"{key} {i}"))
            for i, sweep in enumerate(self.sweeps)
        ]
        return replace(self, sweeps=_laid_out(sweeps) or [Sweep()])


def distinct(names: Iterable[str]) -> list[str]:
    """The first of each name keeps it; the others become "name (2)", "name (3)" and so on."""
    names = list(names)
    taken, seen, result = set(names), set(), []
    for name in names:
        chosen, number = name, 1
        while chosen in seen or (number > 1 and chosen in taken):
            number += 1
            chosen = f"{name} ({number})"
        seen.add(chosen)
        result.append(chosen)
    return result


def _named_apart(signals: Sequence[Signal]) -> list[Signal]:
    names = distinct(s.name.strip() or f"Channel {i}" for i, s in enumerate(signals))
    return [s if s.name == n else replace(s, name=n) for s, n in zip(signals, names, strict=True)]


def _with_origins(signals: Sequence[Signal], key: str | None) -> list[Signal]:
    origins: dict[tuple[int, int], SourceInfo] = {}
    for i, signal in enumerate(signals):
        origin = origins.setdefault(
            (id(signal.source), signal.length), SourceInfo(0, key and f"{key} {i}")
        )
        origin.width = max(origin.width, signal.column + 1)
    shared = [origins[id(signal.source), signal.length] for signal in signals]
    # To read one channel may be to read them all.
    return [
        replace(
            signal,
            origin=origin,
            chunk_size=min(signal.chunk_size, max(_CHUNK_VALUES // origin.width, 2**10)),
        )
        for signal, origin in zip(signals, shared, strict=True)
    ]


def _overlap(before: Sweep, after: Sweep) -> bool:
    slack = max((1.5 / signal.rate for signal in before.signals), default=0.0)
    return after.span[0] <= before.span[0] or after.span[0] < before.span[1] - slack


def _laid_out(sweeps: list[Sweep]) -> list[Sweep]:
    """Sweeps keep their own starts if those are possible; otherwise they go end to end."""
    by_time = sorted(sweeps, key=lambda sweep: sweep.span)
    if not any(_overlap(before, after) for before, after in pairwise(by_time)):
        return by_time
    laid = sweeps[:1]
    for sweep in sweeps[1:]:
        moves = _overlap(laid[-1], sweep)
        laid.append(sweep.shifted(laid[-1].span[1] - sweep.span[0]) if moves else sweep)
    return laid
