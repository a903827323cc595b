"""The results of a dataset as Neo objects, arrays and DataFrames, for scripts and plug-ins."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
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

_DERIVED = {"rate": "firing_rates", "RAUC": "rauc_bin_duration", "CSD": "probe"}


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

    def signal(self, name: str, start: Any = None, stop: Any = None) -> Any:
        """A channel after its filters and cleaning, as a `neo.AnalogSignal`.

        It has the samples from `start` until before `stop`, in seconds on the recording's clock; by
        default, all. The time between two sweeps is filled with NaN.
        """
        from neurotic_like.dataset.neo_signals import load_joined

        return load_joined(self._pieces(name, start, stop))

    def sweeps(self, name: str, start: Any = None, stop: Any = None) -> list[Any]:
        """Like `signal`, as a list with a `neo.AnalogSignal` for each sweep in the span."""
        from neurotic_like.dataset.neo_signals import load_joined

        return [load_joined([piece]) for piece in self._pieces(name, start, stop)]

    def spikes(self, name: str) -> Floats:
        """The spike times of a unit, in seconds."""
        if not (trains := self._get(spike_trains.trains_of, _one(name))):
            _require_among(name, self.units, "spike train")
            raise InputError(f'The spikes of "{name}" cannot be found. Mend its settings.')
        return np.array(trains[0].times)

    def events(self, type: str) -> Any:
        """The marks and proposals of one type that are not rejected, like `read_annotations`."""
        if not (rows := self._get(events.events_of, _one(type))):
            _require_among(type, self.event_types, "type of event")
        return to_frame(rows)

    def table(self, name: str) -> Any:
        """A table as a DataFrame, equal to the file of that name from `process`."""
        tables = by_name(self._results, Kind.TABLE)
        if _one(name).lower() in ("bursts", "events", "hfos", "artifacts") and name not in tables:
            raise InputError(f'There is no table "{name}". Those are rows of "detections".')
        _require_among(name, tables, "table")
        return self._get(tables[name][0].step, name).to_frame()

    def _get(self, step: Step[T], *arguments: Any) -> T:
        return self._results.get(step, *arguments)

    def _advice_on(self, name: str) -> str:
        """For a missing "B3 rate", the rate of another unit would be the wrong advice."""
        stem, _, kind = name.rpartition(" ")
        if kind in _DERIVED and stem in (*self.channels, *self.units):
            return f'The key "{_DERIVED[kind]}" gives no {kind} of "{stem}".'
        return suggest(name, self.channels)

    def _pieces(self, name: str, start: Any, stop: Any) -> Sequence[Signal]:
        span = span_of(start, stop)
        if (found := self._get(channel, _one(name), cleaned)) is None:
            raise InputError(f'There is no channel "{name}". {self._advice_on(name)}')
        if not (pieces := [part for piece in found.pieces if (part := part_of(piece, *span))]):
            first, last = found.pieces[0].t_start, found.pieces[-1].t_stop
            raise InputError(
                f'"{name}" has no samples from {span[0]:g} to {span[1]:g} s. It runs from '
                f"{first:g} to {last:g} s"
                + (f", in {len(found.pieces)} sweeps." if found.pieces[1:] else ".")
            )
        return pieces


class StepView(DatasetView):
    """What a plug-in's analysis gets. All that it reads here becomes one of its inputs."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.job: Job = context.job


def part_of(signal: Signal, start: float, stop: float) -> Signal | None:
    """The samples from `start` until before `stop`, or None if there are none."""
    first, last = (signal.index_from(min(max(t, -1e15), 1e15)) for t in (start, stop))
    if first >= last:
        return None
    source, at = OffsetSource(signal.source, first), signal.time_of(first)
    return replace(signal, t_start=at, length=last - first, source=source, origin=None)


def span_of(start: Any, stop: Any) -> tuple[float, float]:
    """The span in seconds between two numbers or quantities of time. None is no limit."""
    span = _seconds("start", start, -np.inf), _seconds("stop", stop, np.inf)
    if span[0] >= span[1]:
        raise InputError(f"stop ({span[1]:g} s) must be later than start ({span[0]:g} s).")
    return span


def _seconds(name: str, time: Any, default: float) -> float:
    if time is None:
        return default
    with suppress(TypeError, ValueError):
        if not np.isnan(seconds := float(time.rescale("s") if hasattr(time, "rescale") else time)):
            return seconds
    raise InputError(f"{name} cannot be {time!r}. Give seconds, or None for no limit.")


def _one(name: Any) -> str:
    if not isinstance(name, str):
        raise InputError(f"{name!r} is no name. Give one name, in quotes.")
    return name


def _require_among(name: str, names: Iterable[str], what: str) -> None:
    if name not in (names := list(names)):
        raise InputError(f'There is no {what} "{name}". {suggest(str(name), names)}')
