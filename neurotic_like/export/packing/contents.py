"""Lists the files of a dataset, and gives each a name in the pack."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from neurotic_like.base.job import Job
from neurotic_like.descriptor import Entry, Key
from neurotic_like.descriptor.entry import is_recording
from neurotic_like.readers.opening import open_recording

EPOCHS = ("epoch_encoder_file",)


@dataclass
class Contents:
    """The settings and the files that go into a pack, with remarks for the user."""

    settings: dict[str, Any]
    files: dict[str, Path] = field(default_factory=dict)  # by their names in the pack's data folder
    remarks: list[str] = field(default_factory=list)

    def free(self, name: str) -> str:
        """Also on systems that ignore letter case."""
        taken, path = {n.partition("/")[0].casefold() for n in self.files}, PurePosixPath(name)
        options = (f"{path.stem}{f' {k}' * (k > 1)}{path.suffix}" for k in count(1))
        return next(option for option in options if option.casefold() not in taken)

    def add(self, key: Key, path: Path, name: str | None = None) -> None:
        known = next((n for n, other in self.files.items() if other == path), None)
        self.files[name := known or self.free(name or path.name)] = path
        self.set(key, name)

    def add_recording(self, key: Key, path: Path, files: Iterable[Path]) -> None:
        """Its files and their folder keep their names and places, since readers rely on them."""
        files = [Path(os.path.abspath(file)) for file in files]  # noqa: PTH100 (keeps links)
        root = Path(
            os.path.commonpath([path if path.is_dir() else path.parent, *(f.parent for f in files)])
        )
        shared = (
            n
            for n, other in self.files.items()
            if other.is_relative_to(root)
            and n.partition("/")[2] == other.relative_to(root).as_posix()
        )
        folder = PurePosixPath(
            next((n.partition("/")[0] for n in shared), None)
            or self.free(root.name.lstrip(".") or "recording")
        )
        self.files |= {str(folder / file.relative_to(root).as_posix()): file for file in files}
        self.set(key, str(folder / path.relative_to(root).as_posix()))

    def set(self, key: Key, value: Any) -> None:
        holder: Any = self.settings
        for part in key[:-1]:
            holder = holder[part]
        holder[key[-1]] = value


def recording_files(entry: Entry, key: Key, job: Job) -> list[Path]:
    """Of the recording under `key`, which is a source's or a plug-in's."""
    path, source = entry.paths()[key], entry.sources().get(key[:-1]) or entry.settings
    named = [path, *open_recording(path, source.io_class, source.io_args, job).files]
    return list(dict.fromkeys(file for one in named for file in _files_in(one)))


def data_files(entry: Entry, job: Job) -> list[Path]:
    """All but the epoch table, which changes with each mark."""
    keys = [key for key in entry.paths() if key != EPOCHS and key[0] != "checksums"]
    found = (
        recording_files(entry, key, part) if is_recording(key) else [entry.paths()[key]]
        for key, part in job.each(keys)
    )
    own = {entry.home, entry.path(EPOCHS)}
    return list(dict.fromkeys(file for files in found for file in files if file not in own))


def _files_in(path: Path) -> Iterator[Path]:
    """Hidden ones, such as journals, stay behind."""
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if file.is_file() and not any(
            part.startswith(".") for part in file.relative_to(path).parts
        ):
            yield file
