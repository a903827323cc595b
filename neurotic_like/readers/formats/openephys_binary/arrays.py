"""Finds the folders that structure.oebin names, and reads the .npy files in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.lib import format as npy

from neurotic_like.base.errors import InputError, cause
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.formats.folders import contents, lacks_end


@dataclass(frozen=True)
class Log:
    """The notices and the files that are collected while a recording is read."""

    notices: list[str]
    files: list[Path]


@dataclass(frozen=True)
class Folder:
    """The folder of one stream, event source or electrode, with its .npy files."""

    path: Path
    about: Mapping[str, Any]  # its entry in structure.oebin
    source: str  # the first part of its name, which its stream's other folders share
    log: Log

    def array(self, kinds: str, *names: str) -> FileArray | None:
        """The first of these files that is there and has one of these kinds of dtype."""
        there = contents(self.path)
        for path in filter(None, (there.get(f"{name}.npy") for name in names)):
            array, kind = self._open(path)
            if kind in kinds:
                self.log.files.append(path)
                return array
        return None

    def sample_numbers(self) -> FileArray | None:
        """Before version 0.6 they had the name that now means seconds."""
        # Beside continuous.dat, a spike_times.npy is a spike sorter's result.
        of_spikes = () if "continuous.dat" in contents(self.path) else ("spike_times",)
        return self.array("iu", "sample_numbers", "timestamps", *of_spikes)

    def seconds(self) -> FileArray | None:
        """On the main stream's clock. Optional, so a damaged file only counts as absent."""
        try:
            return self.array("f", "synchronized_timestamps", "timestamps")
        except InputError as error:
            self.log.notices.append(str(error))
            return None

    def _open(self, path: Path) -> tuple[FileArray, str]:
        try:
            with path.open("rb") as file:
                is_first = npy.read_magic(file) == (1, 0)
                reader = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
                shape, _, dtype = reader(file)
                offset = file.tell()
        except Exception as error:  # NumPy's parser raises many kinds
            raise InputError(f"{path} is damaged ({cause(error)}). Copy it again.") from error
        if dtype.hasobject:
            raise InputError(f"{path} is refused: it is a pickle, which can run any program.")
        if not dtype.itemsize or any(size != 1 for size in shape[1:]):
            raise InputError(f"{path} is not the plain list that it should be. Copy it again.")
        # The count in the header is written when recording stops, so after a crash it is too low.
        array = FileArray(path, dtype, None, offset)
        if shape and len(array) < shape[0]:
            self.log.notices.append(lacks_end(path))
        return array, dtype.kind


def folders(index: Path, structure: Mapping[str, Any], section: str, log: Log) -> list[Folder]:
    found = []
    for about in structure.get(section) or ():
        name = str(about.get("folder_name") or about.get("folder") or "")
        parts = [part for part in name.replace("\\", "/").split("/") if part]
        path = index.parent
        for part in (section, *parts):  # through listings, so no name leads out of the recording
            path = contents(path).get(part.lower(), path / part.replace("..", "__"))
        found.append(Folder(path, about, parts[0] if parts else "", log))
    return found
