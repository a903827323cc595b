"""The pipeline steps that give the results of the artifact workbench.

Stimulus artifacts are removed before the filters, which would spread them. Other artifacts are
looked for after the filters, and then excluded or interpolated over.
"""

from neurotic_like.annotations.columns import CHANNEL, LABEL
from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.table import Table, table_bytes
from neurotic_like.dataset.events import events_of
from neurotic_like.dataset.exclusions import cleaned_rows
from neurotic_like.dataset.outputs import Kind, Output, ResultTable
from neurotic_like.pipeline import Context, Effort, step
from neurotic_like.workbenches.artifacts.cleaning.marked_spans import clean_marked_spans
from neurotic_like.workbenches.artifacts.cleaning.stimulus import remove_stimulus_artifacts
from neurotic_like.workbenches.artifacts.detection import detector_names, detector_run, runs_of
from neurotic_like.workbenches.artifacts.keys import CLEANING, DETECTORS
from neurotic_like.workbenches.artifacts.tables import window_rows


@step(DETECTORS)
def _proposals(context: Context, name: str) -> list[Annotation]:
    return run.rows if (run := context.get(detector_run, name)) else []


@step(CLEANING)
def _cleaned_name(context: Context) -> list[str]:
    return ["cleaned"] if context.settings.cleaning else []


@step(effort=Effort.COMPUTES)
def _cleaned(context: Context, _: str) -> ResultTable:
    return ResultTable(table_bytes(Table(cleaned_rows(context), [LABEL, CHANNEL])))


@step()
def _windows_name(context: Context) -> list[str]:
    return ["artifact_windows"] if context.get(detector_names) else []


@step(effort=Effort.COMPUTES)
def _windows(context: Context, _: str) -> ResultTable:
    rows = [
        (run.keys.name, names[int(i) - 1], start, value, run.thresholds[names[int(i) - 1]], label)
        for run in runs_of(context)
        for names, artifacts in [(list(run.measured), context.get(events_of, run.keys.name))]
        for part in window_rows(run, artifacts, context.job, with_samples=False)
        for i, _, start, value, label in part.tolist()
    ]
    return ResultTable.of(("Detector", "Channel", "Start (s)", "Score", "Threshold", "Label"), rows)


OUTPUTS = [
    Output(Kind.REPAIR, remove_stimulus_artifacts),
    Output(Kind.EVENTS, _proposals, detector_names, is_shaded=True),
    Output(Kind.CLEAN, clean_marked_spans),
    Output(Kind.TABLE, _cleaned, _cleaned_name),
    Output(Kind.TABLE, _windows, _windows_name, on_request=True),
]
