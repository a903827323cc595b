"""Turns what plug-ins declare into steps: their analyses, and the hooks of the first release."""

import copy
import logging
from collections.abc import Callable, Iterator
from pkgutil import resolve_name
from types import SimpleNamespace
from typing import Any

import numpy as np

from neurotic_like import plugins
from neurotic_like.annotations.model import PROPOSED, Annotation
from neurotic_like.base.cells import MAX_SECONDS
from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.table import shield, to_csv
from neurotic_like.core.recording import Channel, Recording, SpikeTrain, Sweep
from neurotic_like.dataset.channels import processed, renamed
from neurotic_like.dataset.inputs import descriptor_entry, raw
from neurotic_like.dataset.outputs import Cleaning, Kind, Output, ResultTable
from neurotic_like.dataset.preprocessing import cleaning_input, uncleaned
from neurotic_like.dataset.view import StepView
from neurotic_like.pipeline import ANY_KEY, Context, Cycle, Effort, Pending, Step, step
from neurotic_like.readers.neo_objects import signals_of

_log = logging.getLogger(__name__)


def plugin_outputs() -> list[Output]:
    return [output for plugin in plugins.installed() for output in _outputs_of(plugin)]


def _outputs_of(plugin: plugins.Plugin) -> Iterator[Output]:
    for item in plugin.analyses:
        # The built-in workbenches name lists of outputs, which are imported only now.
        yield from resolve_name(item) if isinstance(item, str) else [_output_of(item)]
    yield from _hook_outputs(plugin)


def _guarded(function: plugins.Hook, *arguments: Any) -> Any:
    """Call a plug-in's function. A fault in it spoils its own result alone."""
    try:
        return plugins.resolved(function)(*arguments)
    except (InputError, Cycle, Pending):
        raise
    except Exception as error:
        _log.info("A plug-in failed", exc_info=error)
        raise InputError(f"its plug-in failed with {cause(error)}. Tell its author.") from error


def _output_of(analysis: plugins.Analysis) -> Output:
    kind, convert, meanwhile = _KINDS[analysis.gives]
    keys = tuple(analysis.settings)

    @step(*keys[:1])
    def names(context: Context) -> list[str]:
        return [analysis.name] if not keys or getattr(context.settings, keys[0]) is not None else []

    @step(*keys, effort=Effort.READS, title=f"Computing {analysis.name}", meanwhile=meanwhile)
    def run(context: Context, name: str) -> Any:
        return _guarded(convert, name, _guarded(analysis.run, StepView(context)))

    return Output(kind, run, names)


def _as_channel(name: str, signals: Any) -> Channel:
    given = signals if isinstance(signals, list | tuple) else [signals]
    pieces = [signals_of(one) if hasattr(one, "sampling_rate") else [] for one in given]
    if not pieces or any(len(columns) != 1 for columns in pieces):
        raise InputError(
            f'"{name}" must be a neo.AnalogSignal of one channel, or one for each sweep.'
        )
    in_order = sorted((columns[0] for columns in pieces), key=lambda piece: piece.t_start)
    tidy = [Recording([Sweep([piece])]).tidied().sweeps[0].signals[0] for piece in in_order]
    return renamed(Channel(name, tidy), name)


def _as_seconds(name: str, times: Any) -> Any:
    values = np.array(times.rescale("s") if hasattr(times, "rescale") else list(times), dtype=float)
    if not (np.abs(values) < MAX_SECONDS).all():
        raise InputError(f'"{name}" has a time that is no number.')
    return values


def _as_spikes(name: str, times: Any) -> list[SpikeTrain]:
    return [SpikeTrain(name, np.sort(_as_seconds(name, times).ravel()))]


def _as_events(name: str, events: Any) -> list[Annotation]:
    times = _as_seconds(name, events)
    spans = np.column_stack([times, times]) if times.ndim == 1 else times
    if spans.shape[1:] != (2,) or (spans[:, 0] > spans[:, 1]).any():
        raise InputError(
            f'"{name}" must be times, or pairs of a start and an end that is not earlier.'
        )
    return [Annotation(a, b, name, source=name, status=PROPOSED) for a, b in spans.tolist()]


def _as_table(_: str, frame: Any) -> ResultTable:
    import pandas as pd

    def cell(value: Any) -> str:
        return shield(value) if isinstance(value, str) else "" if pd.isna(value) else str(value)

    frame = pd.DataFrame(frame)
    rows = [list(frame.columns), *frame.itertuples(index=False, name=None)]
    return ResultTable(to_csv(map(cell, row) for row in rows))


def _absent(_: str) -> Channel:
    raise Pending


_KINDS: dict[str, tuple[Kind, Callable[[str, Any], Any], Callable[[str], Any] | None]] = {
    "channel": (Kind.CHANNEL, _as_channel, _absent),
    "spikes": (Kind.SPIKES, _as_spikes, lambda name: [SpikeTrain(name, np.empty(0))]),
    "events": (Kind.EVENTS, _as_events, lambda _: []),
    "table": (Kind.TABLE, _as_table, None),
}


class _HookDataset(SimpleNamespace):
    """What a hook gets as its dataset. Each hook sees what the plug-in's earlier ones set on it."""

    extras: dict[str, Any]
    __eq__ = object.__eq__

    context: Context  # of the step that is running a hook

    def __getattr__(self, name: str) -> Any:
        if name not in ("settings", "raw", "entry"):
            raise AttributeError(f'a hook\'s dataset has no "{name}"')
        steps: dict[str, Step[Any]] = {"raw": raw, "entry": descriptor_entry}
        return self.context.get(steps[name]) if name in steps else self.context.settings

    def passed_to(self, hook: plugins.Hook | None, context: Context, *more: Any) -> Any:
        self.context, self.extras = context, dict(self.extras)
        try:
            return _guarded(hook, self, *more) if hook else None
        finally:
            del self.context


def _hook_outputs(plugin: plugins.Plugin) -> Iterator[Output]:
    def after(earlier: _HookDataset, recording: Recording) -> _HookDataset:
        dataset = copy.copy(earlier)
        dataset.recording = recording
        return dataset

    @step(ANY_KEY)
    def prepared(context: Context) -> _HookDataset:
        dataset = _HookDataset(extras={}, recording=context.get(uncleaned))
        for hook in (plugin.prepare, plugin.check):
            dataset.passed_to(hook, context)
        return dataset

    @step(ANY_KEY, effort=Effort.READS)
    def cleaned(context: Context, recording: Recording) -> _HookDataset:
        (dataset := after(context.get(prepared), recording)).passed_to(
            plugin.clean, context, context.job
        )
        return dataset

    @step(meanwhile=Cleaning)
    def clean(context: Context, recording: Recording) -> Cleaning:
        return Cleaning(context.get(cleaned, recording).recording)

    @step(ANY_KEY, effort=Effort.READS)
    def detected(context: Context) -> _HookDataset:
        earlier = context.get(prepared)
        if plugin.clean:
            earlier = context.get(cleaned, context.get(cleaning_input, clean))
        dataset = after(earlier, context.get(processed))
        dataset.passed_to(plugin.detect, context, context.job)
        return dataset

    @step(*plugin.keys)
    def check(context: Context) -> None:
        with context.noting(tuple(plugin.keys)[:1]):
            context.get(detected if context.get(prepared) and plugin.detect else prepared)

    @step(ANY_KEY, effort=Effort.READS)
    def files(context: Context) -> dict[str, bytes]:
        dataset = copy.copy(context.get(detected))
        return dict(dataset.passed_to(plugin.results, context, context.job))

    if plugin.prepare or plugin.check or plugin.detect:
        yield Output(Kind.CHECK, check)
    if plugin.clean:
        yield Output(Kind.CLEAN, clean)
    if plugin.results:
        yield Output(Kind.FILES, files)
