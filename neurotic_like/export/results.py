"""What `process` writes: the tables of spikes and detections, and their provenance."""

import json
from itertools import chain
from pathlib import Path

from neurotic_like.annotations.table import END, LABEL, START, TYPE, texts_of
from neurotic_like.base.cells import format_time
from neurotic_like.base.errors import InputError
from neurotic_like.base.files import write_atomically
from neurotic_like.base.job import Job
from neurotic_like.base.table import shield, to_csv
from neurotic_like.dataset.model import Dataset
from neurotic_like.export.provenance import input_files, provenance


def write_results(dataset: Dataset, folder: Path, job: Job) -> list[Path]:
    record = json.dumps(provenance(dataset, job), indent=2, ensure_ascii=False, default=str)
    contents = {
        folder / "spikes.csv": _spikes(dataset),
        folder / "detections.csv": _detections(dataset),
        folder / "provenance.json": f"{record}\n".encode(),
    }
    inputs = {path.resolve() for path in input_files(dataset)}
    for path in contents:
        if path.resolve() in inputs:
            raise InputError(f"{path} is one of this dataset's own files. Choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in contents.items():
        write_atomically(path, content)
    return list(contents)


def _spikes(dataset: Dataset) -> bytes:
    rows = (
        (name, format_time(time))
        for train in dataset.activity.trains
        for name in [shield(train.name)]
        for time in train.times.tolist()
    )
    return to_csv(chain([("Unit", "Time (s)")], rows))


def _detections(dataset: Dataset) -> bytes:
    rows = dataset.detections
    columns = [TYPE, LABEL, "Channel", *dict.fromkeys(name for r in rows for name, _ in r.extra)]
    lines = [[START, END, *columns]]
    for row in rows:
        texts = texts_of(row)
        times = [format_time(row.start), format_time(row.end)]
        lines.append(times + [shield(texts.get(column, "")) for column in columns])
    return to_csv(lines)
