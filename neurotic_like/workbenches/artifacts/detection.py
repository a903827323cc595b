"""From a detector's keys to its proposals: runs of windows at or above a threshold."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from neurotic_like.annotations.model import PROPOSED, Annotation
from neurotic_like.annotations.review import THRESHOLD
from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import largest, runs
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.dataset.attachments import missing_message
from neurotic_like.dataset.context import find_channel, note, noting
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Key
from neurotic_like.workbenches.artifacts.keys import DETECTORS, USUAL_WINDOW, ArtifactDetector
from neurotic_like.workbenches.artifacts.learning.model import Model, read_model
from neurotic_like.workbenches.artifacts.power import WindowScores, automatic_threshold, powers
from neurotic_like.workbenches.artifacts.windows import MAX_WINDOWS, size_of
from neurotic_like.workbenches.detectors import chosen_channels, has_own_name
from neurotic_like.workbenches.probe import setting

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

    @property
    def recipe(self) -> object:
        """All that a channel's values depend on. The threshold is not part of it."""
        return self.window, self.keys.remove_offset, self.model and self.model.digest

    @property
    def asked(self) -> object:
        """All else that its proposals depend on."""
        return self.keys, self.channels, self.model and self.model.threshold


def runs_of(dataset: DatasetState) -> list[DetectorRun]:
    return list(dataset.extras.get(DETECTORS, ()))


def planned(dataset: DatasetState, recording: Recording) -> list[DetectorRun]:
    """Quick. Problems are noted."""
    found = []
    for i, keys in enumerate(setting(dataset, DETECTORS) or ()):
        place = (DETECTORS, i)
        with noting(dataset, place):
            if has_own_name(dataset, DETECTORS, i):
                found.append(_plan(dataset, recording, place, keys))
    return found


def _plan(
    dataset: DatasetState, recording: Recording, place: Key, keys: ArtifactDetector
) -> DetectorRun:
    model = None
    if keys.model_file:
        if not (path := dataset.entry.located(keys.model_file)).exists():
            raise InputError(missing_message(dataset.entry, path))
        model = read_model(path)
    window = keys.window or (model.size / model.rate if model else USUAL_WINDOW)
    channels, faults = [], {}
    for channel in chosen_channels(dataset, place, keys.channels, recording):
        try:
            for piece in {(p.rate, p.units): p for p in channel.pieces}.values():
                model.require_fit(piece, window) if model else size_of(piece, window)
            channels.append(channel)
        except InputError as error:
            faults[channel.name] = error
    if faults:
        text = f"{next(iter(faults.values()))} Not searched: {listing(faults, 6)}."
        note(
            dataset,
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
        if (named := find_channel(dataset, (*place, "thresholds"), name, recording))
    }
    return DetectorRun(keys, place, channels, window, model, given)


def done(
    dataset: DatasetState, run: DetectorRun, earlier: Sequence[DetectorRun], job: Job
) -> DetectorRun:
    """What an earlier run has measured is not read again."""
    alike = [other for other in earlier if other.recipe == run.recipe]
    for other in alike:
        if other.asked == run.asked and other.measured:
            return replace(other, place=run.place)
    known = {one.channel: one for other in alike for one in other.measured.values()}
    with noting(dataset, run.place):
        if new := [channel for channel in run.channels if channel not in known]:
            if run.model:
                from neurotic_like.workbenches.artifacts.learning.inference import classify

                found = classify(run.model, new, job)
            else:
                found = powers(new, run.window, job, remove_offset=run.keys.remove_offset)
            known.update(zip(new, found, strict=True))
        measured = {channel.name: known[channel] for channel in run.channels}
        thresholds = {name: _threshold(run, one) for name, one in measured.items()}
        rows: list[Annotation] = []
        for name, one in measured.items():
            rows += _proposals(run, one, thresholds[name])
            if len(rows) > MAX_PROPOSALS:
                raise InputError(
                    f"it finds more than {MAX_PROPOSALS:,} artifacts. Raise the threshold."
                )
        run = replace(run, measured=measured, thresholds=thresholds, rows=rows)
        _tell_doubts(dataset, run)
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


def _tell_doubts(dataset: DatasetState, run: DetectorRun) -> None:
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
            note(dataset, run.place, f'"{run.keys.name}" on {listing(names, 6)}: {text}.')
