"""The files beside the recording. One that fails becomes a problem, and the rest still opens."""

from datetime import datetime
from pathlib import Path

from neurotic_like.annotations.importing import read_table
from neurotic_like.annotations.store import AnnotationStore
from neurotic_like.base.errors import InputError
from neurotic_like.base.files import not_found
from neurotic_like.base.folders import data_folder
from neurotic_like.base.job import Job
from neurotic_like.dataset.context import note, noting
from neurotic_like.dataset.model import Dataset
from neurotic_like.descriptor import Entry
from neurotic_like.readers.tridesclous import read_tridesclous
from neurotic_like.video import open_video


def missing_message(entry: Entry, path: Path) -> str:
    if entry.remote_dir:
        return f"{path} is not downloaded yet. Use Download in the launcher, or the fetch command."
    return not_found(path)


def _existing(dataset: Dataset, key: str) -> Path | None:
    if missing := dataset.entry.missing_files().get((key,)):
        raise InputError(missing_message(dataset.entry, missing))
    return dataset.entry.path(key)


def attach_table(dataset: Dataset) -> None:
    with noting(dataset, ("annotations_file",)):
        if path := _existing(dataset, "annotations_file"):
            table = read_table(path)
            dataset.table_rows = sorted(table.rows)
            for notice in table.notices:
                note(dataset, ("annotations_file",), notice)


def epoch_path(entry: Entry) -> Path:
    """Where marks are saved. With no `epoch_encoder_file`, that is beside the data."""
    if path := entry.path("epoch_encoder_file"):
        return path
    if path := next(iter(entry.paths().values()), None):
        return path.with_name(f"{path.name}.epochs.csv")
    return data_folder() / "annotations" / f"{datetime.now():%Y-%m-%d %H.%M.%S.%f} epochs.csv"


def attach_store(dataset: Dataset) -> None:
    with noting(dataset, ("epoch_encoder_file",)):
        dataset.store = AnnotationStore(epoch_path(dataset.entry))
        for notice in dataset.store.notices:
            note(dataset, ("epoch_encoder_file",), notice)


def attach_sorted_spikes(dataset: Dataset) -> None:
    settings = dataset.settings
    with noting(dataset, ("tridesclous_file",)):
        if path := _existing(dataset, "tridesclous_file"):
            clock = next(iter(dataset.recording.channels.values()), None)
            if clock is None:
                raise InputError('its sample indexes need a recording. Add a "data_file".')
            channels = settings.tridesclous_channels or {}
            dataset.candidates += read_tridesclous(
                path, clock, channels, settings.tridesclous_merge
            )


def attach_video(dataset: Dataset, job: Job) -> None:
    with noting(dataset, ("video_file",)):
        if path := _existing(dataset, "video_file"):
            dataset.video = open_video(path, job)
            if dataset.video.doubt:
                note(dataset, ("video_file",), dataset.video.doubt)
    video, signals = dataset.video_span, dataset.signal_span
    if video and signals and (video[1] <= signals[0] or signals[1] <= video[0]):
        text = (
            f"the video covers {video[0]:g} to {video[1]:g} s and the recording {signals[0]:g} to "
            f"{signals[1]:g} s, so they never show together. If they start at the same moment, "
            f"use video_offset: {signals[0]:g}."
        )
        note(dataset, ("video_offset",), text)
