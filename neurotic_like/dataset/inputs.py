"""What has been read from a dataset's files, and the steps through which other steps see it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from neurotic_like.annotations.model import Annotation, AnnotationSet
from neurotic_like.annotations.store import AnnotationStore
from neurotic_like.base.errors import InputError
from neurotic_like.base.file_state import FileState
from neurotic_like.base.files import not_found
from neurotic_like.core.recording import Recording, SpikeTrain
from neurotic_like.dataset.outputs import Output
from neurotic_like.descriptor import Entry, Key, Settings
from neurotic_like.pipeline import Note, source
from neurotic_like.video.camera import Camera


@dataclass(frozen=True, eq=False)
class Inputs:
    """Everything that results depend on. Only `store` ever changes, and no step reads that."""

    entry: Entry
    settings: Settings
    raw: Recording
    outputs: Sequence[Output] = ()
    store: AnnotationStore | None = None  # None if the epoch table cannot be read
    stored: AnnotationSet = field(default_factory=AnnotationSet)  # a copy of the store's rows
    file_rows: Sequence[Annotation] = ()  # from the recording's own file
    table_rows: Sequence[Annotation] = ()  # from `annotations_file`
    given_trains: Sequence[SpikeTrain] = ()  # from files
    opened_cameras: Mapping[Key, Camera] = field(default_factory=dict)
    plugin_files: Mapping[Path, FileState] = field(default_factory=dict)  # such as models
    notes: Sequence[Note] = ()  # from reading the files


class InputFile(NamedTuple):
    """A file that a plug-in's key names. It is another input when the file has changed."""

    path: Path
    state: FileState | None


def missing_message(entry: Entry, path: Path) -> str:
    if entry.remote_dir:
        return f"{path} is not downloaded yet. Use Download in the launcher, or the fetch command."
    return not_found(path)


@source()
def raw(inputs: Inputs) -> Recording:
    return inputs.raw


@source("epoch_encoder_file")
def stored_marks(inputs: Inputs) -> AnnotationSet:
    return inputs.stored


@source()
def recorded_marks(inputs: Inputs) -> Sequence[Annotation]:
    return inputs.file_rows


@source("annotations_file", "annotations_args")
def attached_marks(inputs: Inputs) -> Sequence[Annotation]:
    return inputs.table_rows


@source("tridesclous_file")
def given_trains(inputs: Inputs) -> Sequence[SpikeTrain]:
    return inputs.given_trains


@source()
def input_file(inputs: Inputs, name: str) -> InputFile:
    if not (path := inputs.entry.located(name)).exists():
        raise InputError(missing_message(inputs.entry, path))
    return InputFile(path, inputs.plugin_files.get(path))


@source()
def descriptor_entry(inputs: Inputs) -> Entry:
    """A step that reads this is redone at every change of settings."""
    return inputs.entry


@source()
def recording_name(inputs: Inputs) -> str:
    """What messages call the recording."""
    return str(inputs.settings.data_file or "the recording")
