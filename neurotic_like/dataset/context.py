"""What each stage of loading needs in order to report a fault and carry on."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.dataset.model import Dataset
from neurotic_like.descriptor import Key
from neurotic_like.readers.recording import Channel


def note(dataset: Dataset, key: Key, text: str, *, is_error: bool = False) -> None:
    problem = dataset.entry.problem(key, text, is_error)
    if problem not in dataset.problems:
        dataset.problems.append(problem)


@contextmanager
def noting(dataset: Dataset, key: Key, *, is_error: bool = True) -> Iterator[None]:
    """Turn bad input inside the block into a problem at `key`."""
    try:
        yield
    except InputError as error:
        note(dataset, key, str(error), is_error=is_error)


def note_absent(dataset: Dataset, key: Key, text: str) -> None:
    dataset.problems.append(replace(dataset.entry.problem(key, text), is_absence=True))


def find_channel(dataset: Dataset, key: Key, name: str) -> Channel | None:
    channels = dataset.recording.channels
    if name not in channels:
        for channel in channels.values():  # such as neurotic's name for a column, or A for A-B
            if channel.pieces[0].annotations.get("alias") == name:
                return channel
        file = dataset.settings.data_file or "the recording"
        note_absent(dataset, key, f'"{name}" is not in {file}. {suggest(name, channels)}')
    return channels.get(name)


def has_train(dataset: Dataset, key: Key, name: str, names: Iterable[str]) -> bool:
    names = list(names)
    if name not in names:
        note_absent(dataset, key, f'there is no spike train "{name}". {suggest(name, names)}')
    return name in names
