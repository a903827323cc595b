"""The files beside the recording. One that fails becomes a problem, and the rest still opens."""

from datetime import datetime
from pathlib import Path

from neurotic_like.annotations.importing import read_table
from neurotic_like.annotations.store import AnnotationStore
from neurotic_like.base.errors import InputError
from neurotic_like.base.files import not_found
from neurotic_like.base.folders import data_folder
from neurotic_like.dataset.context import note, noting
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Entry, Key
from neurotic_like.readers.tridesclous import read_tridesclous


def missing_message(entry: Entry, path: Path) -> str:
    if entry.remote_dir:
        return f"{path} is not downloaded yet. Use Download in the launcher, or the fetch command."
    return not_found(path)


def existing(dataset: DatasetState, key: Key) -> Path | None:
    if missing := dataset.entry.missing_files().get(key):
        raise InputError(missing_message(dataset.entry, missing))
    return dataset.entry.path(key)


def attach_table(dataset: DatasetState) -> None:
    with noting(dataset, ("annotations_file",)):
        if path := existing(dataset, ("annotations_file",)):
            table = read_table(path, dataset.raw)
            dataset.table_rows = sorted(table.rows)
            for notice in table.notices:
                note(dataset, ("annotations_file",), notice)


def epoch_path(entry: Entry) -> Path:
    """Where marks are saved. With no `epoch_encoder_file`, that is beside the data."""
    if name := entry.epoch_table_name():
        return entry.located(name)
    return data_folder() / "annotations" / f"{datetime.now():%Y-%m-%d %H.%M.%S.%f} epochs.csv"


def attach_store(dataset: DatasetState) -> None:
    with noting(dataset, ("epoch_encoder_file",)):
        dataset.store = AnnotationStore(epoch_path(dataset.entry))
        for notice in dataset.store.notices:
            note(dataset, ("epoch_encoder_file",), notice)


def attach_sorted_spikes(dataset: DatasetState) -> None:
    settings = dataset.settings
    with noting(dataset, ("tridesclous_file",)):
        if path := existing(dataset, ("tridesclous_file",)):
            clock = next(iter(dataset.recording.channels.values()), None)
            if clock is None:
                raise InputError('its sample indexes need a recording. Add a "data_file".')
            channels = settings.tridesclous_channels or {}
            dataset.given_trains += read_tridesclous(
                path, clock, channels, settings.tridesclous_merge
            )
