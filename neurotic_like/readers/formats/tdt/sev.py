"""Reads .sev files, each with a 40-byte header and one channel, or one hour of a long one."""

import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.text import read_text
from neurotic_like.readers.formats.folders import names_in
from neurotic_like.readers.formats.sidecars import MAX_HEADER_BYTES, damaged
from neurotic_like.readers.formats.tdt.index import SAMPLE_TYPES

HEADER_BYTES = 40

_HEADER = struct.Struct("<Q3xB4sHH4xBBH")
_NAME = re.compile(r"(?:(.*)_)?(.{4})_ch(\d+)(?:-(\d+)h)?\.sev", re.I)
_LOG = re.compile(r"(.{4})(?:.*-(\d+)h)?.*_log\.txt", re.I)


@dataclass(frozen=True)
class Sev:
    """What the name and the header of one .sev file say about its samples."""

    path: Path
    store: str
    channel: int
    hour: int
    # These are None in version 0, whose header is empty.
    format: int | None = None
    rate: float | None = None
    stated_bytes: int | None = None
    channels: int | None = None  # of the whole store


def block_of(name: str) -> str:
    """The part of a .sev file's name that tells its block, to compare with `simplified` names."""
    return simplified(parts[1] or "") if (parts := _NAME.fullmatch(name)) else ""


def simplified(name: str) -> str:
    """Some writers join tank and block with a hyphen, and others with an underscore."""
    return name.lower().replace("-", "_")


def read_header(path: Path) -> Sev:
    with path.open("rb") as file:
        head = file.read(HEADER_BYTES)
    if len(head) < HEADER_BYTES:
        raise damaged(path, "it ends within its header")
    size, version, store, channel, count, format, decimation, code = _HEADER.unpack_from(head)
    name = _NAME.fullmatch(path.name)
    hour = int(name[4] or 0) if name else 0
    if version == 0 and name:
        return Sev(path, name[2], int(name[3]), hour)
    if not 0 < version < 4 or format & 7 not in SAMPLE_TYPES or not decimation or code > 32:
        raise damaged(path, "its header has an unknown version, sample type or rate")
    # Before version 3, some writers reversed the store's name in the header.
    store = name[2] if name and version < 3 else store.decode("cp437").strip("\0 ")
    rate = 25e6 * 2.0 ** (code - 12) / decimation
    return Sev(path, store, channel, hour, format & 7, rate, size, count)


def read_logs(folder: Path) -> dict[tuple[str, int], tuple[Path, list[tuple[int, int]]]]:
    """What an RS4 streamer noted for each store and hour.

    For each stretch with no gap: its first sample in the file, and that sample's number from 0.
    """
    logs = {}
    for name in filter(None, map(_LOG.fullmatch, names_in(folder))):
        text = read_text(folder / name[0], MAX_HEADER_BYTES).content
        if start := re.search(r"started at sample:\s*(\d+)", text, re.I):
            runs = [(0, max(int(start[1]) - 1, 0))]
            gaps = re.findall(
                r"last saved sample:\s*(\d+),\s*new saved sample:\s*(\d+)", text, re.I
            )
            for last, new in gaps:
                runs.append((runs[-1][0] + int(last) - runs[-1][1], int(new) - 1))
            logs[name[1], int(name[2] or 0)] = folder / name[0], runs
    return logs


@dataclass(frozen=True, eq=False)
class Joined:
    """Several arrays that are sliced by rows as if they were one."""

    arrays: Sequence[Any]

    def __len__(self) -> int:
        return sum(map(len, self.arrays))

    def __getitem__(self, rows: slice) -> Any:
        start, stop, _ = rows.indices(len(self))
        parts = []
        for array in self.arrays:
            if start < len(array) and stop > 0:
                parts.append(array[max(start, 0) : stop])
            start, stop = start - len(array), stop - len(array)
        return np.concatenate(parts)
