"""The steps that check the HFO detectors' keys and give their proposals."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError, listing, suggest
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Signal
from neurotic_like.dataset.exclusions import unsearched_samples
from neurotic_like.dataset.outputs import Kind, Output
from neurotic_like.dataset.preprocessing import cleaned
from neurotic_like.descriptor import Key, Problem
from neurotic_like.descriptor.validation import Validated
from neurotic_like.pipeline import Context, Effort, Results, step
from neurotic_like.workbenches.detectors import chosen_channels, item_named, names_under
from neurotic_like.workbenches.hfo.detection import ChannelEvents, SearchedSignal, find
from neurotic_like.workbenches.hfo.keys import DETECTORS, MARKING, HfoDetector
from neurotic_like.workbenches.hfo.methods.registry import methods
from neurotic_like.workbenches.hfo.passband import Passband
from neurotic_like.workbenches.hfo.rows import as_proposals
from neurotic_like.workbenches.hfo.sizes import unfit_parameters


@dataclass(frozen=True)
class DetectorRun:
    """A detector that fits the recording, with what it has found."""

    keys: HfoDetector
    parameters: dict[str, Any]
    channels: list[Channel]
    place: Key
    rows: list[Annotation] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)  # that were searched, by channel


_names = names_under(DETECTORS)


def runs_of(results: Results) -> list[DetectorRun]:
    """The detectors that fit the recording. One that is still running has found nothing yet."""
    runs = ((results.get(_planned, name), results.get(_run, name)) for name in results.get(_names))
    return [run or planned for planned, run in runs if planned]


@step(DETECTORS)
def _planned(context: Context, name: str) -> DetectorRun | None:
    if (item := item_named(context, DETECTORS, name)) is None:
        return None
    key, keys = item
    parameters, channels = _parameters(context, key, keys), _channels(context, key, keys)
    if parameters is None or not _fit(context, key, keys, parameters, channels) or not channels:
        return None
    _tell_of_coarse_sampling(context, key, keys, channels)
    return DetectorRun(keys, parameters, channels, key)


@step(DETECTORS)
def _proposals(context: Context, name: str) -> list[Annotation]:
    return run.rows if (run := context.get(_run, name)) else []


@step(MARKING)
def _check_marking(context: Context) -> None:
    if marking := context.settings.hfo_marking:
        shown = chosen_channels(context, (MARKING,), marking.channels, context.get(cleaned))
        with context.noting((MARKING, "bands")):
            for piece in {p.rate: p for channel in shown for p in channel.pieces}.values():
                for band in (band for band in marking.bands if band[1] < piece.rate / 2):
                    Passband.of(piece, band, marking)


def _parameters(context: Context, key: Key, keys: HfoDetector) -> dict[str, Any] | None:
    if (method := methods().get(keys.method)) is None:
        text = f'there is no method "{keys.method}". {suggest(keys.method, methods())}'
        context.note((*key, "method"), text, is_error=True)
        return None
    given, known = dict(keys.model_extra or {}), list(method.model.model_fields)
    for name in [name for name in given if name not in known]:
        del given[name]
        text = f'"{keys.method}" has no such key, so it has no effect. {suggest(name, known)}'
        context.note((*key, name), text)
    checked = Validated(method.model, given, lambda at, text, *_: Problem(text, key=(*key, *at)))
    for problem in checked.problems:
        context.note(problem.key, problem.text, is_error=True)
    return checked.section.model_dump() if checked.section else None


def _fit(
    context: Context,
    key: Key,
    keys: HfoDetector,
    parameters: dict[str, Any],
    channels: list[Channel],
) -> bool:
    """Whether the parameters suit every channel. Those of a plug-in's method mean what it likes."""
    pieces = {(p.rate, p.length): p for c in channels for p in c.pieces}.values()
    faults: dict[str, str] = {}
    for piece in pieces if methods()[keys.method].is_ours else ():
        faults = dict(unfit_parameters(keys, parameters, piece)) | faults
    for name, text in faults.items():
        context.note((*key, name), text, is_error=True)
    return not faults


def _channels(context: Context, key: Key, keys: HfoDetector) -> list[Channel]:
    """Of "all channels", those that are sampled too slowly are left out."""
    fitting, unfit, fault = [], [], ""
    for channel in chosen_channels(context, key, keys.channels, context.get(cleaned)):
        try:
            for piece in {piece.rate: piece for piece in channel.pieces}.values():
                Passband.of(piece, keys.band, keys)
            fitting.append(channel)
        except InputError as error:
            unfit.append(channel.name)
            fault = fault or str(error)
    if unfit:
        text = f"{fault} Not searched: {listing(unfit, 6)}."
        context.note((*key, "band"), text, is_error=bool(keys.channels or not fitting))
    return fitting


def _tell_of_coarse_sampling(
    context: Context, key: Key, keys: HfoDetector, channels: Sequence[Channel]
) -> None:
    """With under three samples to a cycle, the samples beat: peaks and short RMS windows miss."""
    rates = {channel.name: min(piece.rate for piece in channel.pieces) for channel in channels}
    coarse = [name for name, rate in rates.items() if keys.band[1] > rate / 3]
    if coarse and keys.method in ("ste", "mni"):
        text = (
            f'"{keys.name}" may miss events above {min(rates.values()) / 3:.0f} Hz in '
            f'{listing(coarse, 6)}: "{keys.method}" needs three samples to a cycle. Use "hilbert", '
            "or a lower band."
        )
        context.note((*key, "band"), text)


@step(effort=Effort.READS, title="Detecting HFOs")
def _events(
    context: Context, pieces: Sequence[Any], keys: HfoDetector, parameters: dict[str, Any]
) -> list[ChannelEvents]:
    return find([SearchedSignal(*piece) for piece in pieces], keys, parameters, context.job)


@step(meanwhile=lambda _: None)
def _run(context: Context, name: str) -> DetectorRun | None:
    if (run := context.get(_planned, name)) is None:
        return None
    context.get(cleaned)  # so that events of other signals do not stand in
    signals = [piece for channel in run.channels for piece in channel.pieces]
    pieces = [(signal, unsearched_samples(context, signal)) for signal in signals]
    bare = run.keys.model_copy(update={"name": "", "type": None})
    try:
        findings = context.get(_events, pieces, bare, run.parameters)
    except InputError as error:
        context.note(run.place, f'"{name}" is not run: {error}', is_error=True)
        return run
    rows, seconds = [], dict.fromkeys((channel.name for channel in run.channels), 0.0)
    for signal, found in zip(signals, findings, strict=True):
        rows += as_proposals(signal, found.events, run.keys)
        seconds[signal.name] += found.searched / signal.rate
    _tell_of_gaps(context, run, seconds, list(zip(signals, findings, strict=True)))
    return replace(run, rows=rows, seconds=seconds)


def _tell_of_gaps(
    context: Context,
    run: DetectorRun,
    seconds: dict[str, float],
    found: Sequence[tuple[Signal, ChannelEvents]],
) -> None:
    lacking = dict.fromkeys(seconds, 0.0)
    for signal, one in found:
        lacking[signal.name] += one.lacking / signal.rate
    if dead := [name for name, searched in seconds.items() if not searched]:
        text = (
            f'"{run.keys.name}" skips {listing(dead, 6)}: flat, missing (NaN), excluded or too '
            'short throughout. Check the recording, or list the good channels under "channels".'
        )
        context.note(run.place, text)
    if holed := [name for name, lost in lacking.items() if lost and seconds[name]]:
        text = (
            f'"{run.keys.name}" skips up to {max(lacking[name] for name in holed):.3g} s of '
            f"{listing(holed, 6)}, where samples are missing (NaN) or flat. Rates are per "
            "time searched."
        )
        context.note(run.place, text)


OUTPUTS = [Output(Kind.EVENTS, _proposals, _names), Output(Kind.CHECK, _check_marking)]
