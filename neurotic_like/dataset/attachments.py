"""Reads the files beside the recording. One that fails becomes a problem, and the rest opens."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from neurotic_like.annotations import boris
from neurotic_like.annotations.importing import read_table
from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.store import AnnotationStore, DatasetStore
from neurotic_like.annotations.table import Table
from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.folders import data_folder
from neurotic_like.core.recording import Recording, SpikeTrain
from neurotic_like.dataset.inputs import missing_message
from neurotic_like.descriptor import Entry, Key
from neurotic_like.pipeline import Note
from neurotic_like.readers.tridesclous import read_tridesclous


class Attachments:
    """The further files of an entry, and the notes that reading them has given."""

    def __init__(self, entry: Entry, recording: Recording) -> None:
        self.entry, self._recording = entry, recording
        self.notes: list[Note] = []

    @contextmanager
    def noting(self, key: Key) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.notes.append(Note(key, str(error), is_error=True))

    def path(self, key: Key) -> Path | None:
        """The file that a key names, if it names one. Raises if that is missing."""
        if missing := self.entry.missing_files().get(key):
            raise InputError(missing_message(self.entry, missing))
        return self.entry.path(key)

    def annotations(self) -> list[Annotation]:
        with self.noting(key := ("annotations_file",)):
            if path := self.path(key):
                table = read_table(path, self._recording)
                table = self._of_one_observation(table, path.name)
                notices = [*table.notices, *boris.offset_notices(table, path.name)]
                self.notes += [Note(key, notice) for notice in notices]
                return sorted(table.rows)
        return []

    def _of_one_observation(self, table: Table, name: str) -> Table:
        """Observations of one video belong together. Of others, the descriptor must choose."""
        options, known = self.entry.usable_settings.annotations_args, boris.observations(table)
        if options and options.observation:
            return boris.of_observation(table, options.observation, name)
        if len(known) < 2:
            return table
        text = (
            f"{name} holds the observations {listing(known)}. Choose one, as in "
            f'annotations_args: {{observation: "{next(iter(known))}"}}.'
        )
        if len(set(known.values())) > 1:
            raise InputError(text)
        return replace(table, notices=[*table.notices, f"{text} Until then, all are shown."])

    def store(self) -> AnnotationStore | None:
        with self.noting(key := ("epoch_encoder_file",)):
            store = DatasetStore(epoch_path(self.entry))
            self.notes += [Note(key, notice) for notice in store.notices]
            return store
        return None

    def sorted_spikes(self) -> list[SpikeTrain]:
        settings = self.entry.usable_settings
        with self.noting(key := ("tridesclous_file",)):
            if path := self.path(key):
                clock = next(iter(self._recording.channels.values()), None)
                if clock is None:
                    raise InputError('its sample indexes need a recording. Add a "data_file".')
                channels = settings.tridesclous_channels or {}
                return read_tridesclous(path, clock, channels, settings.tridesclous_merge)
        return []


def epoch_path(entry: Entry) -> Path:
    """Where marks are saved. With no `epoch_encoder_file`, that is beside the data."""
    if name := entry.epoch_table_name():
        return entry.located(name)
    return data_folder() / "annotations" / f"{datetime.now():%Y-%m-%d %H.%M.%S.%f} epochs.csv"
