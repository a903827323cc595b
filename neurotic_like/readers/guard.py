"""Keeps every reader from giving samples of a file that has changed since it was opened."""

import mmap
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.file_state import FileState
from neurotic_like.core.recording import RecordedEvents, Recording
from neurotic_like.core.signal import Floats, SampleSource
from neurotic_like.readers.held_files import held_files

Reading = Callable[[], AbstractContextManager[None]]

_FEW_FILES = 8  # of a recording with more, a read checks only those that it reads from


def guarded(recording: Recording, states: Mapping[Path, FileState], reading: Reading) -> Recording:
    """The same recording, whose every read checks that its files are still in these `states`.

    Each read runs inside the context that `reading` gives.
    """
    sources: dict[int, SampleSource] = {}
    every = list(states.values())
    # A folder may also hold notes, marks and results, which are free to change.
    is_listed = len(every) <= _FEW_FILES and states.keys() <= set(recording.files)

    def guard(source: SampleSource) -> SampleSource:
        if id(source) not in sources:
            kind = _GuardedStoredSource if hasattr(source, "read_stored") else _GuardedSource
            sources[id(source)] = kind(source, every, reading, checks_all=is_listed)
        return sources[id(source)]

    sweeps = [
        replace(
            sweep,
            signals=[replace(signal, source=guard(signal.source)) for signal in sweep.signals],
            events=[_in_memory(events) for events in sweep.events],
            trains=[replace(train, times=_unmapped(train.times)) for train in sweep.trains],
        )
        for sweep in recording.sweeps
    ]
    events = [_in_memory(events) for events in recording.events]
    return replace(recording, sweeps=sweeps, events=events, states=states)


class _GuardedSource:
    """A source that refuses to read from files that have changed since they were opened."""

    def __init__(
        self, source: Any, states: Sequence[FileState], reading: Reading, *, checks_all: bool
    ) -> None:
        self._reading = reading
        self._source, self._every, self._checks_all = source, states, checks_all
        self.is_interleaved = getattr(source, "is_interleaved", False)

    @cached_property
    def _states(self) -> Sequence[FileState]:
        if self._checks_all or not self._every:
            return self._every
        held = set(held_files(self._source, Path(self._every[0].path.anchor)))
        return [state for state in self._every if state.path in held] or self._every

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        return self._checked(lambda: _unmapped(self._source.read(start, stop, columns)))

    def _checked(self, read: Callable[[], Any]) -> Any:
        self._require_readable()
        try:
            with self._reading():
                return read()
        finally:  # a change meanwhile spoils the samples, and is the cause of any error
            self._require_readable()

    def _require_readable(self) -> None:
        for state in self._states:
            state.require_readable()


class _GuardedStoredSource(_GuardedSource):
    """A guarded source that also gives the samples as they are stored, unscaled."""

    def read_stored(self, start: int, stop: int, columns: Sequence[int]) -> tuple[Any, Any, Any]:
        return self._checked(
            lambda: tuple(map(_unmapped, self._source.read_stored(start, stop, columns)))
        )


def _in_memory(events: RecordedEvents) -> RecordedEvents:
    return replace(events, starts=_unmapped(events.starts), ends=_unmapped(events.ends))


def _unmapped(values: Any) -> Any:
    """A copy of a view into a memory map, which would go on following the file."""
    owner = values
    while isinstance(owner, np.ndarray):
        owner = owner.base
    owner = owner.obj if isinstance(owner, memoryview) else owner
    return np.array(values) if isinstance(owner, mmap.mmap) else values
