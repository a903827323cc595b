"""Writes the output of `process`: a dataset's tables, its other files, and their provenance."""

import json
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from neurotic_like.base.files import replacing
from neurotic_like.base.job import Job
from neurotic_like.dataset.input_files import require_same_inputs
from neurotic_like.dataset.outputs import Kind, Output, outputs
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
    every = [*dataset.get(outputs, Kind.TABLE), *dataset.get(outputs, Kind.FILES)]
    files = files_of(
        dataset, [output for output in every if not output.on_request], job.part(0, 0.5)
    )
    record = provenance(dataset, job.part(0.5, 1))
    text = json.dumps(record, indent=2, ensure_ascii=False, default=str)
    return files | {PROVENANCE: f"{text}\n".encode()}


def files_of(dataset: DatasetState, chosen: list[Output], job: Job) -> dict[str, bytes]:
    """The tables and files of these outputs. Raises if one of them would be incomplete."""
    files: dict[str, bytes] = {}
    for output, part in job.each(chosen):
        if output.kind is Kind.FILES:
            files |= dataset.require(output.step, job=part)
        for name in output.names_in(dataset):
            files[f"{name}.csv"] = dataset.require(output.step, name, job=part).csv
    return files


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
