"""Calls the functions of plug-ins, and runs their hooks from `prepare` to `results` as steps."""

import logging
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from neurotic_like import plugins
from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Recording
from neurotic_like.dataset.channels import processed
from neurotic_like.dataset.inputs import descriptor_entry, raw
from neurotic_like.dataset.outputs import Cleaning, Kind, Output
from neurotic_like.dataset.preprocessing import cleaned, cleaning_input, uncleaned
from neurotic_like.pipeline import ANY_KEY, Context, Cycle, Effort, Pending, Step, step

_log = logging.getLogger(__name__)


def call_plugin(what: str, function: plugins.Hook, *arguments: Any) -> Any:
    """Call a plug-in's function. A fault in it becomes an `InputError` that names `what`."""
    try:
        return plugins.resolved(function)(*arguments)
    except (InputError, Cycle, Pending):
        raise
    except Exception as error:
        _log.info("A plug-in failed", exc_info=error)
        raise InputError(
            f"{what} failed in its plug-in, with {plugins.fault(error)}. Tell the plug-in's author."
        ) from error


class _HookDataset(SimpleNamespace):
    """What a hook gets as its dataset. Each hook sees what the plug-in's earlier ones set on it."""

    def __getattr__(self, name: str) -> Any:
        if name not in ("settings", "raw", "entry"):
            raise AttributeError(f'a hook\'s dataset has no "{name}"')
        steps: dict[str, Step[Any]] = {"raw": raw, "entry": descriptor_entry}
        return self._context.get(steps[name]) if name in steps else self._context.settings

    def _copy(self, **changes: Any) -> "_HookDataset":
        """A copy for the next hook, which leaves this one as the cache has it."""
        return _HookDataset(**_copied(vars(self)) | changes)

    def _run(self, plugin: plugins.Plugin, name: str, context: Context, *more: Any) -> Any:
        self._context = context
        try:
            hook = getattr(plugin, name)
            return hook and call_plugin(f'"{name}"', hook, self, *more)
        finally:
            del self._context


def _copied(value: Any) -> Any:
    """A copy of nested lists, sets and dictionaries. Signals and arrays in them are shared."""
    if type(value) is dict:
        return {key: _copied(item) for key, item in value.items()}
    return type(value)(map(_copied, value)) if type(value) in (list, set) else value


def hook_outputs(plugin: plugins.Plugin) -> Iterator[Output]:
    """The steps that run a plug-in's hooks. Each is given what the one before it left."""

    def prepare(dataset: _HookDataset, context: Context) -> _HookDataset:
        for name in ("prepare", "check"):
            dataset._run(plugin, name, context)
        return dataset

    @step(ANY_KEY)
    def after_prepare(context: Context) -> _HookDataset:
        context.get(descriptor_entry)  # they are promised to run after each change of settings
        return prepare(_HookDataset(extras={}, recording=context.get(uncleaned)), context)

    @step(ANY_KEY, effort=Effort.READS)
    def after_clean(context: Context, recording: Recording) -> _HookDataset:
        dataset = context.get(after_prepare)._copy(recording=recording)
        dataset._run(plugin, "clean", context, context.job)
        if not isinstance(dataset.recording, Recording):
            raise InputError('a plug-in\'s "clean" leaves no recording. Tell its author.')
        return dataset

    @step(*plugin.keys, meanwhile=Cleaning)
    def clean(context: Context, recording: Recording) -> Cleaning:
        return Cleaning(context.get(after_clean, recording).recording)

    @step(ANY_KEY, effort=Effort.READS)
    def after_detect(context: Context) -> _HookDataset:
        earlier = context.get(after_prepare)
        if plugin.clean:
            earlier = context.get(after_clean, context.get(cleaning_input, clean))
        dataset = earlier._copy(recording=context.get(processed))
        if context.get(cleaned) is not context.get(uncleaned):  # they were prepared for that one
            prepare(dataset, context)
        dataset._run(plugin, "detect", context, context.job)
        return dataset

    @step(*plugin.keys)
    def check(context: Context) -> None:
        with context.noting(tuple(plugin.keys)[:1]):
            context.get(after_prepare)
            if plugin.detect:
                context.get(after_detect)

    @step(ANY_KEY, effort=Effort.READS)
    def files(context: Context) -> dict[str, bytes]:
        made = context.get(after_detect)._copy()._run(plugin, "results", context, context.job)
        return call_plugin('"results"', dict, made)

    if plugin.prepare or plugin.check or plugin.detect:
        yield Output(Kind.CHECK, check)
    if plugin.clean:
        yield Output(Kind.CLEAN, clean)
    if plugin.results:
        yield Output(Kind.FILES, files)
