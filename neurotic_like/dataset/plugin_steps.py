"""Turns the analyses and docks that plug-ins declare into steps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pkgutil import resolve_name
from typing import Any

import numpy as np

from neurotic_like import plugins
from neurotic_like.annotations.columns import CHANNEL, END, LABEL, START
from neurotic_like.annotations.importing import RECORDED
from neurotic_like.annotations.model import PERSON, PROPOSED, Annotation
from neurotic_like.base.cells import MAX_SECONDS
from neurotic_like.base.errors import InputError, counted
from neurotic_like.base.table import shield, to_csv
from neurotic_like.core.recording import Channel, Recording, SpikeTrain, Sweep
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.dataset.inputs import raw
from neurotic_like.dataset.outputs import Kind, Output, ResultTable, by_name
from neurotic_like.dataset.plugin_hooks import call_plugin, hook_outputs
from neurotic_like.dataset.view import StepView, part_of
from neurotic_like.pipeline import Context, Effort, Pending, Results, Step, step
from neurotic_like.readers.neo_objects import events_of, seconds, signals_of

_SLACK = 1e-3  # s by which a time may lie outside the recording, for rounding


@dataclass(frozen=True, eq=False)
class DockResult:
    """Whatever a dock's function gave. It is never compared, since it may be anything."""

    value: Any


def plugin_outputs() -> list[Output]:
    return [output for plugin in plugins.installed() for output in _outputs_of(plugin)]


def is_set_up(results: Results, keys: Sequence[str]) -> bool:
    """Whether the descriptor has the key that turns an analysis or a dock on: the first."""
    return not keys or getattr(results.settings, keys[0], None) is not None


def dock_step(dock: plugins.ResultDock) -> Step[DockResult]:
    @step(*dock.settings, effort=Effort.READS)
    def compute(context: Context) -> DockResult:
        if not is_set_up(context, dock.settings):
            raise InputError(f'This needs the key "{dock.settings[0]}". Add it to the dataset.')
        return DockResult(call_plugin(f'"{dock.title}"', dock.compute, StepView(context)))

    return compute


def _outputs_of(plugin: plugins.Plugin) -> Iterator[Output]:
    for item in plugin.analyses:
        # The built-in workbenches name lists of outputs, which are imported only now.
        yield from resolve_name(item) if isinstance(item, str) else [_output_of(item)]
    yield from hook_outputs(plugin)


def _output_of(analysis: plugins.Analysis) -> Output:
    kind, convert, meanwhile = _KINDS[analysis.gives]
    keys = tuple(analysis.settings)

    @step(*keys[:1])
    def names(context: Context) -> list[str]:
        return [analysis.name] if is_set_up(context, keys) else []

    @step(*keys, effort=Effort.READS, title=f"Computing {analysis.name}", meanwhile=meanwhile)
    def run(context: Context, name: str) -> Any:
        if kind in (Kind.EVENTS, Kind.TABLE) and context.get(_is_taken, kind, name):
            raise InputError(f'the name "{name}" is taken. Give the plug-in\'s result another.')
        given = call_plugin(f'"{name}"', analysis.run, StepView(context))
        if given is None:
            raise InputError(f'the function of "{name}" returns nothing. Tell its author.')
        return call_plugin(f'"{name}"', convert, context, name, given)

    return Output(kind, run, names)


@step()
def _is_taken(context: Context, kind: Kind, name: str) -> bool:
    return len(by_name(context, kind)[name]) > 1 or name in (PERSON, RECORDED)


def _as_channel(context: Context, name: str, signals: Any) -> Channel:
    given = signals if isinstance(signals, list | tuple) else [signals]
    columns = [signals_of(one) if hasattr(one, "sampling_rate") else [] for one in given]
    if not columns or any(len(one) != 1 for one in columns):
        raise InputError(
            f'"{name}" must be a neo.AnalogSignal of one channel, or one for each sweep.'
        )
    # The annotations that it has from its input, such as an alias, are about another channel.
    wholes = [replace(one[0], name=name, annotations={}) for one in columns]
    pieces: list[Signal] = []
    for sweep in (recording := context.get(raw)).sweeps:
        here = [part for whole in wholes if (part := _in_sweep(whole, sweep, recording))]
        if here[1:]:
            raise InputError(f'"{name}" has several signals in one sweep. Give each its t_start.')
        pieces += Recording([Sweep(here)]).tidied().sweeps[0].signals
    if not pieces:
        raise InputError(f'"{name}" has no samples during the recording. Give it its t_start.')
    return Channel(name, pieces)


def _in_sweep(signal: Signal, sweep: Sweep, recording: Recording) -> Signal | None:
    """The part of a signal that goes with a sweep. Without recorded signals, that is all of it."""
    start, stop = sweep.span if recording.channels else (-np.inf, np.inf)
    half = 0.5 / max([signal.rate, *(own.rate for own in sweep.signals)])
    return part_of(signal, start - half, stop - half)


def _as_seconds(context: Context, name: str, times: Any) -> Floats:
    def plain(value: Any) -> Any:
        if hasattr(value, "rescale"):
            return seconds(value)
        return (
            value if np.isscalar(value) or isinstance(value, np.ndarray) else [*map(plain, value)]
        )

    if not (np.abs(values := np.array(plain(times), dtype=float)) < MAX_SECONDS).all():
        raise InputError(f'"{name}" has a time that is no number.')
    first, last = context.get(raw).span or (-np.inf, np.inf)
    if outside := np.count_nonzero((values < first - _SLACK) | (values > last + _SLACK)):
        text = (
            f'"{name}" has {counted(int(outside), "time")} outside the recording, which runs from '
            f"{first:g} to {last:g} s. A plug-in must give seconds on the recording's clock."
        )
        context.note(context.call.step.settings[:1], text)
    return values


def _as_spikes(context: Context, name: str, times: Any) -> list[SpikeTrain]:
    return [SpikeTrain(name, np.sort(_as_seconds(context, name, times).ravel()))]


def _as_events(context: Context, name: str, events: Any) -> list[Annotation]:
    texts: dict[str, Any] = {}
    if hasattr(events, "columns"):  # a DataFrame
        texts = {key: events[key].fillna("").tolist() for key in (LABEL, CHANNEL) if key in events}
        events = events[[START, END if END in events else START]].to_numpy()
    elif hasattr(events, "labels"):  # a neo.Event or a neo.Epoch
        marks = events_of(events)
        texts = {LABEL: marks.labels}
        events = np.column_stack([marks.starts, marks.starts if marks.ends is None else marks.ends])
    times = _as_seconds(context, name, events)
    spans = np.column_stack([times, times]) if times.ndim == 1 else times
    if spans.shape[1:] != (2,) or (spans[:, 0] > spans[:, 1]).any():
        raise InputError(
            f'"{name}" must be times, or pairs of a start and an end that is not earlier.'
        )
    labels, channels = (texts.get(key, [""] * len(spans)) for key in (LABEL, CHANNEL))
    return sorted(
        {
            Annotation(start, end, name, str(label), str(channel), name, PROPOSED)
            for (start, end), label, channel in zip(spans.tolist(), labels, channels, strict=True)
        }
    )


def _as_table(_: Context, name: str, frame: Any) -> ResultTable:
    import pandas as pd

    def cell(value: Any) -> str:
        return shield(value) if isinstance(value, str) else "" if pd.isna(value) else str(value)

    if (frame := pd.DataFrame(frame)).columns.empty:
        raise InputError(f'"{name}" has no columns. Name them even where there are no rows.')
    if any(frame.index.names):  # as after groupby
        frame = frame.reset_index()
    rows = [list(frame.columns), *frame.itertuples(index=False, name=None)]
    return ResultTable(to_csv(map(cell, row) for row in rows))


def _absent(_: str) -> Channel:
    raise Pending


# For each kind of result: how to take it from the plug-in, and what stands in while it is awaited.
_KINDS: dict[str, tuple[Kind, Callable[..., Any], Callable[[str], Any] | None]] = {
    "channel": (Kind.CHANNEL, _as_channel, _absent),
    "spikes": (Kind.SPIKES, _as_spikes, lambda name: [SpikeTrain(name, np.empty(0))]),
    "events": (Kind.EVENTS, _as_events, lambda _: []),
    "table": (Kind.TABLE, _as_table, None),
}
