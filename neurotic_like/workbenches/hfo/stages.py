"""What the HFO workbench does as a dataset is loaded and processed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError, listing, suggest
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.dataset.context import note, noting
from neurotic_like.dataset.exclusions import unsearched_samples
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.validation import Validated
from neurotic_like.workbenches.detectors import chosen_channels, has_own_name, put_rows
from neurotic_like.workbenches.hfo.detection import ChannelEvents, SearchedSignal, find
from neurotic_like.workbenches.hfo.keys import DETECTORS, MARKING, HfoDetector
from neurotic_like.workbenches.hfo.methods.registry import methods
from neurotic_like.workbenches.hfo.passband import Passband
from neurotic_like.workbenches.hfo.rows import as_proposals
from neurotic_like.workbenches.hfo.sizes import unfit_parameters
from neurotic_like.workbenches.probe import setting


@dataclass(frozen=True)
class DetectorRun:
    """A detector that fits the recording. Those that are equal find the same."""

    keys: HfoDetector
    parameters: dict[str, Any]
    channels: list[Channel]
    exclusions: object
    place: Key = field(compare=False)
    rows: list[Annotation] | None = field(default=None, compare=False)  # None: not yet run
    seconds: dict[str, float] = field(default_factory=dict, compare=False)  # searched, by channel


def runs_of(dataset: DatasetState) -> list[DetectorRun]:
    return list(dataset.extras.get(DETECTORS, ()))


def prepare(dataset: DatasetState) -> None:
    before, runs = runs_of(dataset), []
    for i, keys in enumerate(setting(dataset, DETECTORS) or ()):
        key = (DETECTORS, i)
        parameters, channels = _parameters(dataset, key, keys), _channels(dataset, key, keys)
        if parameters is not None and not _fit(dataset, key, keys, parameters, channels):
            parameters = None
        if has_own_name(dataset, DETECTORS, i) and parameters is not None and channels:
            _tell_of_coarse_sampling(dataset, key, keys, channels)
            run = DetectorRun(keys, parameters, channels, dataset.exclusions, key)
            runs.append(replace(before[before.index(run)], place=key) if run in before else run)
    if marking := setting(dataset, MARKING):
        shown = chosen_channels(dataset, (MARKING,), marking.channels)
        with noting(dataset, (MARKING, "bands")):
            for piece in {p.rate: p for channel in shown for p in channel.pieces}.values():
                for band in (band for band in marking.bands if band[1] < piece.rate / 2):
                    Passband.of(piece, band, marking)
    _put(dataset, runs)


def detect(dataset: DatasetState, job: Job) -> None:
    if any(run.rows is None for run in runs_of(dataset)):
        parts = job.part(0, 1, "Detecting HFOs").each(runs_of(dataset))
        _put(dataset, [_done(dataset, run, part) for run, part in parts])


def _put(dataset: DatasetState, runs: list[DetectorRun]) -> None:
    dataset.extras = dataset.extras | {DETECTORS: runs}
    put_rows(dataset, DETECTORS, {run.keys.name: run.rows or [] for run in runs})


def _parameters(dataset: DatasetState, key: Key, keys: HfoDetector) -> dict[str, Any] | None:
    if (method := methods().get(keys.method)) is None:
        text = f'there is no method "{keys.method}". {suggest(keys.method, methods())}'
        note(dataset, (*key, "method"), text, is_error=True)
        return None
    given, known = dict(keys.model_extra or {}), list(method.model.model_fields)
    for name in [name for name in given if name not in known]:
        del given[name]
        text = f'"{keys.method}" has no such key, so it has no effect. {suggest(name, known)}'
        note(dataset, (*key, name), text)
    checked = Validated(
        method.model, given, lambda at, *rest: dataset.entry.problem((*key, *at), rest[0], True)
    )
    dataset.problems += checked.problems
    return checked.section.model_dump() if checked.section else None


def _fit(
    dataset: DatasetState,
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
        note(dataset, (*key, name), text, is_error=True)
    return not faults


def _channels(dataset: DatasetState, key: Key, keys: HfoDetector) -> list[Channel]:
    """Of "all channels", those that are sampled too slowly are left out."""
    fitting, unfit, fault = [], [], ""
    for channel in chosen_channels(dataset, key, keys.channels):
        try:
            for piece in {piece.rate: piece for piece in channel.pieces}.values():
                Passband.of(piece, keys.band, keys)
            fitting.append(channel)
        except InputError as error:
            unfit.append(channel.name)
            fault = fault or str(error)
    if unfit:
        text = f"{fault} Not searched: {listing(unfit, 6)}."
        note(dataset, (*key, "band"), text, is_error=bool(keys.channels or not fitting))
    return fitting


def _tell_of_coarse_sampling(
    dataset: DatasetState, key: Key, keys: HfoDetector, channels: Sequence[Channel]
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
        note(dataset, (*key, "band"), text)


def _done(dataset: DatasetState, run: DetectorRun, job: Job) -> DetectorRun:
    if run.rows is not None:
        return run
    targets = [
        SearchedSignal(piece, unsearched_samples(dataset, piece))
        for channel in run.channels
        for piece in channel.pieces
    ]
    try:
        findings = find(targets, run.keys, run.parameters, job)
    except InputError as error:
        note(dataset, run.place, f'"{run.keys.name}" is not run: {error}', is_error=True)
        return replace(run, rows=[])
    rows, seconds = [], dict.fromkeys((channel.name for channel in run.channels), 0.0)
    for target, found in zip(targets, findings, strict=True):
        rows += as_proposals(target.signal, found.events, run.keys)
        seconds[target.signal.name] += found.searched / target.signal.rate
    _tell_of_gaps(dataset, run, seconds, list(zip(targets, findings, strict=True)))
    return replace(run, rows=rows, seconds=seconds)


def _tell_of_gaps(
    dataset: DatasetState,
    run: DetectorRun,
    seconds: dict[str, float],
    found: Sequence[tuple[SearchedSignal, ChannelEvents]],
) -> None:
    lacking = dict.fromkeys(seconds, 0.0)
    for target, one in found:
        lacking[target.signal.name] += one.lacking / target.signal.rate
    if dead := [name for name, searched in seconds.items() if not searched]:
        text = (
            f'"{run.keys.name}" skips {listing(dead, 6)}: flat, missing (NaN), excluded or too '
            'short throughout. Check the recording, or list the good channels under "channels".'
        )
        note(dataset, run.place, text)
    if holed := [name for name, lost in lacking.items() if lost and seconds[name]]:
        text = (
            f'"{run.keys.name}" skips up to {max(lacking[name] for name in holed):.3g} s of '
            f"{listing(holed, 6)}, where samples are missing (NaN) or flat. Rates are per "
            "time searched."
        )
        note(dataset, run.place, text)
