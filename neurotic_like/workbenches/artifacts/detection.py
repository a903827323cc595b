"""Runs the artifact detectors, which propose runs of windows at or above a threshold."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from neurotic_like.annotations.model import PROPOSED, Annotation
from neurotic_like.annotations.review import THRESHOLD
from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import largest, runs
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.dataset.inputs import InputFile, input_file
from neurotic_like.dataset.preprocessing import before_cleaning, find_in
from neurotic_like.descriptor import Key
from neurotic_like.pipeline import Context, Effort, Results, step
from neurotic_like.workbenches.artifacts.keys import DETECTORS, USUAL_WINDOW, ArtifactDetector
from neurotic_like.workbenches.artifacts.learning.model import Model, read_model
from neurotic_like.workbenches.artifacts.power import WindowScores, automatic_threshold, powers
from neurotic_like.workbenches.artifacts.windows import MAX_WINDOWS, size_of
from neurotic_like.workbenches.detectors import chosen_channels, item_named, names_under

MAX_PROPOSALS = 1_000_000


@dataclass(frozen=True)
class DetectorRun:
    """A detector that fits the recording."""

    keys: ArtifactDetector
    place: Key
    channels: list[Channel]
    window: float
    model: Model | None
    given: dict[str, float]  # thresholds, by the channels' own names
    measured: dict[str, WindowScores] = field(default_factory=dict)
    thresholds: dict[str, float] = field(default_factory=dict)
    rows: list[Annotation] = field(default_factory=list)


detector_names = names_under(DETECTORS)


def runs_of(results: Results) -> list[DetectorRun]:
    """The detectors that fit the recording. One that is still running has measured nothing yet."""
    names = results.get(detector_names)
    runs = ((results.get(_planned, name), results.get(detector_run, name)) for name in names)
    return [
        replace(run or planned, keys=planned.keys, place=planned.place, given=planned.given)
        for planned, run in runs
        if planned
    ]


@step(DETECTORS)
def _planned(context: Context, name: str) -> DetectorRun | None:
    if item := item_named(context, DETECTORS, name):
        with context.noting(item[0]):
            return _plan(context, context.get(before_cleaning), *item)
    return None


@step()
def _model(_: Context, file: InputFile) -> Model:
    return read_model(file.path)


def _plan(
    context: Context, recording: Recording, place: Key, keys: ArtifactDetector
) -> DetectorRun:
    model = (
        context.get(_model, context.get(input_file, keys.model_file)) if keys.model_file else None
    )
    window = keys.window or (model.size / model.rate if model else USUAL_WINDOW)
    channels, faults = [], {}
    for channel in chosen_channels(context, place, keys.channels, recording):
        try:
            for piece in {(p.rate, p.units): p for p in channel.pieces}.values():
                model.require_fit(piece, window) if model else size_of(piece, window)
            channels.append(channel)
        except InputError as error:
            faults[channel.name] = error
    if faults:
        text = f"{next(iter(faults.values()))} Not searched: {listing(faults, 6)}."
        context.note(
            (*place, "window") if keys.window else place,
            text,
            is_error=bool(keys.channels or not channels),
        )
    if sum(p.length // size_of(p, window) for c in channels for p in c.pieces) > MAX_WINDOWS:
        raise InputError(
            f'that is more than {MAX_WINDOWS:,} windows. Use a longer "window", or fewer channels.'
        )
    given = {
        named.name: value
        for name, value in keys.thresholds.items()
        if (named := find_in(context, (*place, "thresholds"), name, recording))
    }
    return DetectorRun(keys, place, channels, window, model, given)


def _measure(each: list[Any], job: Job) -> list[WindowScores]:
    """The scores of channels that are measured alike. The threshold plays no part in them."""
    channels, (window, remove_offset, model) = [one[0] for one in each], each[0][1:]
    if model is None:
        return powers(channels, window, job, remove_offset=remove_offset)
    from neurotic_like.workbenches.artifacts.learning.inference import classify

    return classify(model, channels, job)


@step(effort=Effort.READS, title="Detecting artifacts")
def _scores(context: Context, *arguments: Any) -> WindowScores:
    return _measure([arguments], context.job)[0]


@step(meanwhile=lambda _: None)
def detector_run(context: Context, name: str) -> DetectorRun | None:
    """A detector with its scores and proposals; None if it does not fit the recording."""
    context.get(before_cleaning)  # so that a run on other signals does not stand in
    if run := context.get(_planned, name):
        with context.noting(run.place):
            each = [(c, run.window, run.keys.remove_offset, run.model) for c in run.channels]
            return context.get(_judged, name, context.compute_together(_scores, each, _measure))
    return run


@step(effort=Effort.COMPUTES)
def _judged(context: Context, name: str, scores: Sequence[WindowScores]) -> DetectorRun:
    run = context.get(_planned, name)
    assert run is not None
    measured = {one.channel.name: one for one in scores}
    thresholds = {channel: _threshold(run, one) for channel, one in measured.items()}
    rows: list[Annotation] = []
    for channel, one in measured.items():
        rows += _proposals(run, one, thresholds[channel])
        if len(rows) > MAX_PROPOSALS:
            raise InputError(
                f"it finds more than {MAX_PROPOSALS:,} artifacts. Raise the threshold."
            )
    run = replace(run, measured=measured, thresholds=thresholds, rows=rows)
    _tell_doubts(context, run)
    return run


def _threshold(run: DetectorRun, measured: WindowScores) -> float:
    given = run.given.get(measured.channel.name) or run.keys.threshold
    return given or (
        run.model.threshold if run.model else automatic_threshold(measured, run.keys.spread)
    )


def _proposals(run: DetectorRun, measured: WindowScores, threshold: float) -> list[Annotation]:
    name, column = run.keys.name, "Peak score" if run.model else "Peak power"
    return [
        Annotation(
            piece.time_of(first * size),
            piece.time_of((last + 1) * size),
            name,
            channel=piece.name,
            source=name,
            status=PROPOSED,
            extra=((column, f"{peak:.6g}"), (THRESHOLD, f"{threshold:.6g}")),
        )
        for piece, size, values in measured.by_piece()
        for spans in [runs(values >= threshold)]
        for (first, last), peak in zip(spans.tolist(), largest(values, spans).tolist(), strict=True)
    ]


def _tell_doubts(context: Context, run: DetectorRun) -> None:
    every = run.measured.items()
    is_automatic = not (run.model or run.keys.threshold)
    flagged = {
        name: m.telling >= run.thresholds[name]
        for name, m in every
        if is_automatic and name not in run.given and len(m.telling)
    }
    for names, text in [
        ([n for n, m in every if not len(m.values)], "no sweep is as long as a window"),
        (
            [n for n, m in every if np.isnan(m.values).any()],
            "windows with missing samples (NaN) are not judged",
        ),
        (
            [n for n, m in every if np.size(m.is_flat) and np.all(m.is_flat)],
            "the signal is flat or missing throughout",
        ),
        (
            [n for n, is_above in flagged.items() if is_above.mean() > 1 / 3],
            "the automatic threshold flags over a third of the windows, which may be another "
            "state and no artifact. Look at the histogram",
        ),
        (
            [n for n, is_above in flagged.items() if len(is_above) < 30 and is_above.any()],
            "under 30 windows are too few for an automatic threshold. Type one",
        ),
        (
            [n for n, m in every if m.offset_share > 0.5],
            'most of the power is a constant offset, which hides artifacts. Choose "Remove '
            'the offset" (remove_offset: true)',
        ),
        (
            [n for n, m in every if run.model and run.model.is_new_to(m.level)],
            "the signal is much larger or smaller than those that the model was trained on, so it "
            "may flag clean windows or miss artifacts. Train a model on this recording",
        ),
    ]:
        if names:
            context.note(run.place, f'"{run.keys.name}" on {listing(names, 6)}: {text}.')
