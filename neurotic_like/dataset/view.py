"""The results of a dataset as Neo objects, arrays and DataFrames, for scripts and plug-ins."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from neurotic_like.annotations.frames import to_frame
from neurotic_like.base.errors import InputError, suggest
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats, OffsetSource, Signal
from neurotic_like.dataset import events, spike_trains
from neurotic_like.dataset.channels import channel, derived_names
from neurotic_like.dataset.outputs import Kind, by_name
from neurotic_like.dataset.preprocessing import cleaned
from neurotic_like.pipeline import Context, Results, Step

T = TypeVar("T")


class DatasetView:
    """Reads the results of a dataset. Each is computed when it is first asked for."""

    def __init__(self, results: Results) -> None:
        self._results = results

    @property
    def settings(self) -> Any:
        """The descriptor's keys as attributes. One that is not given is None or its default."""
        return self._results.settings

    @property
    def channels(self) -> list[str]:
        """The names of the channels: first the recorded ones, then those that are derived."""
        recorded = self._results.get(cleaned).channels
        return list(dict.fromkeys([*recorded, *(name for name, _ in derived_names(self._results))]))

    @property
    def units(self) -> list[str]:
        """The names of the spike trains."""
        return list(self._results.get(spike_trains.train_outputs))

    @property
    def event_types(self) -> list[str]:
        """The types of the marks, and the names of the detectors."""
        return events.event_types(self._results)

    @property
    def tables(self) -> list[str]:
        """The names of the tables."""
        return list(by_name(self._results, Kind.TABLE))

    def signal(self, name: str, start: float | None = None, stop: float | None = None) -> Any:
        """A channel after its filters and cleaning, as a `neo.AnalogSignal`.

        It has the samples from `start` until before `stop`, in seconds on the recording's clock; by
        default, all. They must lie in one sweep. For several, use `sweeps`.
        """
        from neurotic_like.dataset.neo_signals import SignalProxy

        pieces = self._pieces(name, start, stop)
        if len(pieces) > 1:
            first = pieces[0]
            raise InputError(
                f'"{name}" has {len(pieces)} sweeps in that span. Give a start and a stop within '
                f"one, such as {first.t_start:g} and {first.t_stop:g} s, or use sweeps()."
            )
        return SignalProxy(pieces).load()

    def sweeps(self, name: str, start: float | None = None, stop: float | None = None) -> list[Any]:
        """Like `signal`, as a list with a `neo.AnalogSignal` for each sweep in the span."""
        from neurotic_like.dataset.neo_signals import SignalProxy

        return [SignalProxy([piece]).load() for piece in self._pieces(name, start, stop)]

    def spikes(self, name: str) -> Floats:
        """The spike times of a unit, in seconds."""
        _require_among(name, self.units, "spike train")
        return np.array(self._get(spike_trains.trains_of, name)[0].times)

    def events(self, type: str) -> Any:
        """The marks and proposals of one type that are not rejected, like `read_annotations`."""
        _require_among(type, self.event_types, "type of event")
        return to_frame(self._get(events.events_of, type))

    def table(self, name: str) -> Any:
        """A table as a DataFrame, equal to the file of that name from `process`."""
        tables = by_name(self._results, Kind.TABLE)
        _require_among(name, tables, "table")
        return self._get(tables[name][0].step, name).to_frame()

    def _get(self, step: Step[T], *arguments: Any) -> T:
        return self._results.get(step, *arguments)

    def _pieces(self, name: str, start: float | None, stop: float | None) -> list[Signal]:
        if (found := self._get(channel, name, cleaned)) is None:
            raise InputError(f'There is no channel "{name}". {suggest(name, self.channels)}')
        pieces = []
        for piece in found.pieces:
            first = 0 if start is None else piece.index_from(_seconds(start))
            last = piece.length if stop is None else piece.index_from(_seconds(stop))
            if first < last:
                source, at = OffsetSource(piece.source, first), piece.time_of(first)
                pieces.append(
                    replace(piece, t_start=at, length=last - first, source=source, origin=None)
                )
        if not pieces:
            start, stop = found.pieces[0].t_start, found.pieces[-1].t_stop
            raise InputError(
                f'"{name}" has no samples in that span. Choose one from {start:g} to {stop:g} s.'
            )
        return pieces


class StepView(DatasetView):
    """What a plug-in's analysis gets. All that it reads here becomes one of its inputs."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.job: Job = context.job


def _seconds(time: Any) -> float:
    seconds = float(time.rescale("s") if hasattr(time, "rescale") else time)
    if np.isnan(seconds):
        raise InputError("A start or a stop is NaN. Give seconds, or None for no limit.")
    return min(max(seconds, -1e15), 1e15)


def _require_among(name: str, names: Iterable[str], what: str) -> None:
    if name not in (names := list(names)):
        raise InputError(f'There is no {what} "{name}". {suggest(name, names)}')
