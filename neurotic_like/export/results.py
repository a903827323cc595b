"""What `process` writes: the tables of spikes and detections, and their provenance."""

import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from neurotic_like import plugins
from neurotic_like.annotations.columns import CHANNEL, DURATION, LABEL, SOURCE, STATUS
from neurotic_like.annotations.editing import with_periods
from neurotic_like.annotations.table import Table, table_bytes
from neurotic_like.base.cells import format_time
from neurotic_like.base.files import replacing
from neurotic_like.base.job import Job
from neurotic_like.base.table import shield, to_csv
from neurotic_like.core.recording import SpikeTrain
from neurotic_like.dataset.input_files import require_same_inputs
from neurotic_like.dataset.spike_trains import recounted
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import DescriptorError
from neurotic_like.export.provenance import provenance

PROVENANCE = "provenance.json"


def write_results(dataset: DatasetState, folder: Path, job: Job) -> list[Path]:
    return write_files(dataset, folder, result_files(dataset, job))


def result_files(dataset: DatasetState, job: Job) -> dict[str, bytes]:
    """The content of each file, by its name."""
    if dataset.result_errors:  # tables that silently lack a part would mislead
        raise DescriptorError(dataset.result_errors)
    files = {
        "spikes.csv": spike_table(dataset.activity.trains),
        "detections.csv": _detections(dataset),
    }
    for results, part in job.part(0, 0.5).each(list(plugins.hooks("results"))):
        files |= results(dataset, part)
    record = provenance(dataset, job.part(0.5, 1))
    text = json.dumps(record, indent=2, ensure_ascii=False, default=str)
    return files | {PROVENANCE: f"{text}\n".encode()}


def write_files(dataset: DatasetState, folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """None replaces an older file until all are written."""
    require_same_inputs(dataset)
    contents = {folder / name: content for name, content in files.items()}
    for path in contents:
        dataset.protect(path)
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        for path, content in reversed(contents.items()):  # so the last is the last to appear
            stack.enter_context(replacing(path)).write_bytes(content)
    return list(contents)


def spike_table(trains: Iterable[SpikeTrain]) -> bytes:
    rows = (
        (name, format_time(time))
        for train in trains
        for name in [shield(train.name)]
        for time in train.times.tolist()
    )
    return to_csv(chain([("Unit", "Time (s)")], rows))


def _detections(dataset: DatasetState) -> bytes:
    rows = with_periods(recounted(dataset, dataset.detections), dataset.marks)
    features = dict.fromkeys(name for row in rows for name, _ in row.extra)
    columns = [LABEL, CHANNEL, *features, DURATION, SOURCE, STATUS]
    return table_bytes(Table(rows, list(dict.fromkeys(columns)), durations=(DURATION, 1.0)))
