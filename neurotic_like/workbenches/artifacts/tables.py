"""Exports a row for each window as CSV or MAT, with SANTIA's column names."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError
from neurotic_like.base.files import replacing, write_atomically
from neurotic_like.base.job import Job
from neurotic_like.base.table import shield
from neurotic_like.core.signal import Floats
from neurotic_like.export.matfile import MAX_VALUES, cells, mat_bytes
from neurotic_like.workbenches.artifacts.detection import DetectorRun
from neurotic_like.workbenches.artifacts.labels import ARTIFACT, by_channel, labels_of, spans_on
from neurotic_like.workbenches.artifacts.windows import size_of, starts_of

_ROWS = 4096  # at a time


def export_windows(
    run: DetectorRun,
    artifacts: Sequence[Annotation],
    name: str,
    path: Path,
    job: Job,
    *,
    with_samples: bool,
) -> None:
    """Labels are those after the review. The suffix gives the format."""
    sizes = {size_of(piece, run.window) for channel in run.channels for piece in channel.pieces}
    if with_samples and len(sizes) > 1:
        raise InputError(
            "These channels have several sampling rates. Export them without their samples."
        )
    width, column = max(sizes) * with_samples, "Score" if run.model else "Window_Power"
    parts = window_rows(run, artifacts, job, with_samples=with_samples)
    if path.suffix.lower() == ".mat":
        if sum(len(one.values) for one in run.measured.values()) * (width + 5) > MAX_VALUES:
            raise InputError("That is more than a MAT file holds. Export as CSV.")
        table = np.vstack([np.empty((0, width + 5)), *parts])
        variables: dict[str, Any] = {
            key: table[:, i : i + 1]
            for i, key in enumerate(["Channel", "Window", "Start", column, "Labels"])
        }
        variables |= {
            "filename": name,
            "ChannelNames": cells(list(run.measured)),
            "Scale": cells([channel.units for channel in run.channels]),
            "SamplingFrequency": [channel.pieces[0].rate for channel in run.channels],
            "WindowLength": run.window,
            "ThresholdperChannel": list(run.thresholds.values()),
        }
        write_atomically(path, mat_bytes(variables | ({"Data": table[:, 5:]} if width else {})))
        return
    names = [shield(channel) for channel in run.measured]
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(
            ["Name", "Channel", "Start (s)", column, "Label", *(f"t_{k + 1}" for k in range(width))]
        )
        for table in parts:
            writer.writerows(
                [
                    shield(f"{name}_channel_{i:.0f}_window_{j:.0f}"),
                    names[int(i) - 1],
                    round(start, 9),
                    value,
                    int(label),
                    *samples,
                ]
                for i, j, start, value, label, *samples in table.tolist()
            )


def window_rows(
    run: DetectorRun, artifacts: Sequence[Annotation], job: Job, *, with_samples: bool
) -> Iterator[Floats]:
    """Rows of channel and window, both from 1; start, value, label, and then the samples."""
    times = by_channel(artifacts)
    for (number, measured), part in job.each(list(enumerate(run.measured.values(), 1))):
        before = 0
        for piece, size, values in measured.by_piece():
            labels = labels_of(piece, size, spans_on(piece, times)) == ARTIFACT
            numbers = before + 1 + np.arange(len(values))
            table = np.column_stack(
                [np.full(len(values), number), numbers, starts_of(piece, size), values, labels]
            )
            for first in range(0, len(table), _ROWS):
                part.report((before + first) / len(measured.values))
                rows = table[first : first + _ROWS]
                if with_samples:
                    samples = piece.read(first * size, (first + len(rows)) * size)
                    rows = np.hstack([rows, samples.reshape(-1, size)])
                yield rows
            before += len(values)
