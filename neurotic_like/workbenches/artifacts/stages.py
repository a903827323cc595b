"""What the artifact workbench does as a dataset is loaded and processed.

Stimulus artifacts are removed before the filters, which would spread them. Other artifacts are
looked for after the filters, and then excluded or interpolated over.
"""

from dataclasses import dataclass

from neurotic_like.annotations.columns import CHANNEL, LABEL
from neurotic_like.annotations.model import Annotation, AnnotationSet
from neurotic_like.annotations.table import Table, table_bytes
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording
from neurotic_like.dataset import preprocessing
from neurotic_like.dataset.state import Cleaning, DatasetState
from neurotic_like.workbenches.artifacts import detection
from neurotic_like.workbenches.artifacts.cleaning import marked_spans, stimulus
from neurotic_like.workbenches.artifacts.cleaning.checks import usable_steps
from neurotic_like.workbenches.artifacts.keys import BY_STIMULUS, CLEANING, DETECTORS
from neurotic_like.workbenches.detectors import put_rows
from neurotic_like.workbenches.probe import setting

_REPAIRED, _FILTERED, _BRIDGED = "repaired", "filtered again", "bridged"


@dataclass(frozen=True)
class _Stage:
    """Kept for as long as what it was made from stays the same: so are spikes and overviews."""

    made_from: object
    recording: Recording
    changed: tuple[Annotation, ...] = ()


def before_interpolation(dataset: DatasetState) -> Recording:
    """The signals in which artifacts are looked for."""
    stage = dataset.extras.get(_FILTERED)
    return (
        stage.recording if stage and stage.made_from[0] is dataset.uncleaned else dataset.uncleaned
    )


def prepare(dataset: DatasetState) -> None:
    known = dataset.made_rows.get(DETECTORS, {})
    names = [run.keys.name for run in detection.planned(dataset, before_interpolation(dataset))]
    put_rows(dataset, DETECTORS, {name: known.get(name, []) for name in names})
    usable_steps(dataset)


def clean(dataset: DatasetState, job: Job) -> None:
    if not (
        setting(dataset, DETECTORS) or setting(dataset, CLEANING) or _REPAIRED in dataset.extras
    ):
        return
    extras = dataset.extras = dict(dataset.extras)
    usable = usable_steps(dataset)

    def is_stale(name: str, made_from: object) -> bool:
        return name not in extras or extras[name].made_from != made_from

    removals = stimulus.requests(dataset, [one for one in usable if one[1].method in BY_STIMULUS])
    if is_stale(_REPAIRED, removals):
        part = job.part(0, 0.3, "Removing stimulus artifacts" * bool(removals))
        extras[_REPAIRED] = _Stage(
            removals, *stimulus.remove_stimulus_artifacts(dataset, removals, part)
        )
    repaired = extras[_REPAIRED].recording
    if is_stale(_FILTERED, (dataset.uncleaned, repaired)):
        again = (
            dataset.uncleaned
            if repaired is dataset.raw
            else preprocessing.after_filters(dataset, repaired)
        )
        extras[_FILTERED] = _Stage((dataset.uncleaned, repaired), again)
    filtered = extras[_FILTERED].recording

    earlier, planned = detection.runs_of(dataset), detection.planned(dataset, filtered)
    parts = job.part(0.3, 1, "Detecting artifacts" * bool(planned)).each(planned)
    runs = extras[DETECTORS] = [detection.done(dataset, run, earlier, part) for run, part in parts]
    put_rows(dataset, DETECTORS, {run.keys.name: run.rows for run in runs})

    exclusions, bridges = marked_spans.spans_of(dataset, filtered, usable)
    if is_stale(_BRIDGED, (filtered, bridges)):
        extras[_BRIDGED] = _Stage(
            (filtered, bridges), *marked_spans.interpolated(filtered, bridges)
        )
    dataset.recording = extras[_BRIDGED].recording
    dataset.exclusions = dataset.exclusions if exclusions == dataset.exclusions else exclusions
    dataset.cleaning = Cleaning(
        unfiltered=repaired,
        changed=AnnotationSet([*extras[_REPAIRED].changed, *extras[_BRIDGED].changed]),
        watched=frozenset(name for _, step in usable for name in step.types),
        artifact_types=frozenset(run.keys.name for run in runs),
    )


def results(dataset: DatasetState, _: Job) -> dict[str, bytes]:
    if not setting(dataset, CLEANING):
        return {}
    return {"cleaned.csv": table_bytes(Table(dataset.cleaned_rows, [LABEL, CHANNEL]))}
