"""Detects the format of a file or folder, and which of its files is the main one."""

import os
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from neurotic_like.base.errors import InputError, listing
from neurotic_like.readers.registry import FORMATS, Format

MAX_DEPTH = 6  # folders below the chosen one in which a recording is looked for
MAX_FILES = 20_000

Found = tuple[Format | None, Path]  # no format: it is left to Neo


def identify(path: Path, io_class: str | None = None, without: Format | None = None) -> Found:
    formats = [format for format in FORMATS if format is not without] if without else FORMATS
    if io_class:
        formats = [f for f in FORMATS if io_class in (f.name, *f.io_classes.split())]
        if not formats:
            return None, path
    found = _in_folder(path, formats) if path.is_dir() else _of_file(path, formats)
    return found or (formats[0] if io_class else None, path)


def several_recordings(folder: Path, names: Iterable[str]) -> InputError:
    return InputError(f"{folder} holds several recordings: {listing(names)}. Choose one of them.")


def _of_file(path: Path, formats: list[Format]) -> Found | None:
    suffix = path.suffix[1:].lower()
    for format in formats:
        if suffix in format.suffixes.split() and (main := format.module.locate(path)):
            return format, main
    return None


def _in_folder(folder: Path, formats: list[Format]) -> Found | None:
    """The one recording in it. Tables beside an acquisition system's files don't count."""
    files = list(islice(files_below(folder), MAX_FILES + 1))
    if len(files) > MAX_FILES:
        raise InputError(
            f"{folder} holds over {MAX_FILES:,} files. Choose the recording's own folder."
        )
    for general in (False, True):
        chosen = [format for format in formats if format.is_general == general]
        found = list(dict.fromkeys(filter(None, (_of_file(file, chosen) for file in files))))
        if len(found) == 1:
            return found[0]
        if found:
            raise several_recordings(folder, (os.path.relpath(main, folder) for _, main in found))
        if _of_file(folder / "spike_times.npy", sorters := [f for f in formats if f.name == "Phy"]):
            return sorters[0], folder
        if formats is FORMATS and _neo_reads_folder(files):
            return None
    return None


def _neo_reads_folder(files: list[Path]) -> bool:
    """Sorter output and the like, whose tables and arrays are no recordings by themselves."""
    marks = {"spike_times.npy", ".medd", ".rdat", ".mpx"}
    return any(file.name in marks or file.suffix.lower() in marks for file in files)


def files_below(folder: Path) -> Iterator[Path]:
    """Without hidden files and tables of marks."""
    for root, folders, names in os.walk(folder):
        too_deep = len(Path(root).relative_to(folder).parts) >= MAX_DEPTH
        folders[:] = [] if too_deep else sorted(name for name in folders if name[0] != ".")
        for name in sorted(names):
            if name[0] != "." and not name.endswith(".epochs.csv") and Path(root, name).is_file():
                yield Path(root, name)
