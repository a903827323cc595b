"""What each stage of loading needs in order to report a fault and carry on."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Key


def note(dataset: DatasetState, key: Key, text: str, *, is_error: bool = False) -> None:
    problem = dataset.entry.problem(key, text, is_error)
    if problem not in dataset.problems:
        dataset.problems.append(problem)


@contextmanager
def noting(dataset: DatasetState, key: Key, *, is_error: bool = True) -> Iterator[None]:
    """Turn bad input inside the block into a problem at `key`."""
    try:
        yield
    except InputError as error:
        note(dataset, key, str(error), is_error=is_error)


def note_absent(dataset: DatasetState, key: Key, text: str) -> None:
    dataset.problems.append(replace(dataset.entry.problem(key, text), is_absence=True))


def named_channel(recording: Recording, name: str) -> Channel | None:
    """Also by an alias, such as neurotic's name for a column, or A for A-B."""
    channels = recording.channels
    aliased = (c for c in channels.values() if c.pieces[0].annotations.get("alias") == name)
    return channels.get(name) or next(aliased, None)


def find_channel(
    dataset: DatasetState, key: Key, name: str, recording: Recording | None = None
) -> Channel | None:
    recording = recording or dataset.recording
    if (channel := named_channel(recording, name)) is None:
        file, known = dataset.settings.data_file or "the recording", recording.channels
        note_absent(dataset, key, f'"{name}" is not in {file}. {suggest(name, known)}')
    return channel


def has_train(dataset: DatasetState, key: Key, name: str, names: Iterable[str]) -> bool:
    names = list(names)
    if name not in names:
        note_absent(dataset, key, f'there is no spike train "{name}". {suggest(name, names)}')
    return name in names
