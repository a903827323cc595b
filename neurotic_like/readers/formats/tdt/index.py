"""Reads a block's .tsq, which lists every event and chunk of samples, and its .Tbk settings."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.job import Job
from neurotic_like.base.text import read_bytes
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.formats.sidecars import damaged

MAX_TBK_BYTES = 2**28
MAX_SECONDS = 1e8  # from the start of a block; a later record is damaged

ONSET, OFFSET, SCALAR, STREAM, SNIPPET, MARK = 0x101, 0x102, 0x201, 0x8101, 0x8201, 0x8801
IN_SEV_FILES = 0x10
SAMPLE_TYPES = dict(enumerate(map(np.dtype, ["<f4", "<i4", "<i2", "i1", "<f8", "<i8"])))

_RECORD = np.dtype(
    [
        ("size", "<i4"),  # in words of 4 bytes, with these 10
        ("type", "<u4"),
        ("store", "<u4"),  # four letters
        ("channel", "<u2"),  # with `sort`, an offset's record names the store of its onsets
        ("sort", "<u2"),
        ("time", "<f8"),
        ("where", "<i8"),  # the byte at which its samples are, or else a float64 value
        ("format", "<i4"),
        ("rate", "<f4"),
    ]
)
_START, _STOP = 1, 2
_TICKS = 195_312.5  # Hz: the hardware's clock. Stored times are up to a microsecond off it.
_RECORDS_PER_READ = 2**18

Records = NDArray[Any]


@dataclass
class Index:
    """The records of a .tsq file by store, with the block's start and stop."""

    start: float | None = None  # s since 1970, UTC
    stop: float = 0.0  # s since the start, as are the records' times
    is_complete: bool = True
    skipped: int = 0
    stores: dict[str, Records] = field(default_factory=dict)
    # Where each snippet store's records are in the file, counted from the mark of the start.
    positions: dict[str, Records] = field(default_factory=dict)

    def of_type(self, *types: int) -> dict[str, Records]:
        return {name: r for name, r in self.stores.items() if r["type"][0] & 0xFF0F in types}


def store_name(code: int) -> str:
    return int(code).to_bytes(4, "little").decode("cp437").strip("\0 ")


def read_index(path: Path, job: Job) -> Index:
    records = FileArray(path, _RECORD, None, offset=_RECORD.itemsize)
    if not len(records) or (mark := records[:1][0])["store"] != _START:
        raise damaged(path, "it lacks the mark of the block's start")
    if not 0 <= mark["time"] < 1e10:
        raise damaged(path, "the time of the block's start is not a date")
    index = Index(float(mark["time"]), is_complete=False)
    parts: dict[int, list[Records]] = {}
    positions: dict[int, list[Records]] = {}
    for first in range(0, len(records), _RECORDS_PER_READ):
        job.report(first / len(records))
        part = records[first : first + _RECORDS_PER_READ]
        with np.errstate(all="ignore"):
            part["time"] = np.rint((part["time"] - index.start) * _TICKS) / _TICKS
            is_sound = (part["store"] > 0) & (np.abs(part["time"]) < MAX_SECONDS)
        index.skipped += int((~is_sound).sum())
        index.stop = float(part["time"][is_sound].max(initial=index.stop))
        index.is_complete |= bool((part["store"] == _STOP).any())
        kept = np.flatnonzero(is_sound & (part["store"] > _STOP))
        for code, at in groups(part["store"][kept]).items():
            parts.setdefault(code, []).append(part[kept[at]])
            if parts[code][0]["type"][0] == SNIPPET:
                positions.setdefault(code, []).append(first + kept[at])
    index.stores = {store_name(code): np.concatenate(parts.pop(code)) for code in list(parts)}
    index.positions = {store_name(code): np.concatenate(at) for code, at in positions.items()}
    return index


def groups(keys: Records) -> dict[int, Records]:
    """The places of each key, in increasing order of key."""
    order = np.argsort(keys, kind="stable")
    values, firsts = np.unique(keys[order], return_index=True)
    return dict(zip(values.tolist(), np.split(order, firsts[1:]), strict=False))


def read_settings(path: Path) -> dict[str, dict[str, str]]:
    """By store. They are text amid binary data, after stale fragments of the same."""
    sections = read_bytes(path, MAX_TBK_BYTES).split(b"[USERNOTEDELIMITER]")
    text = sections[2].decode("cp437") if len(sections) > 3 else ""
    stores: dict[str, dict[str, str]] = {}
    settings: dict[str, str] = {}
    for key, value in re.findall(r"NAME=(\w+);TYPE=\w;VALUE=([^;\n]*);", text):
        if key == "StoreName":
            settings = stores.setdefault(value.strip(), {})
        settings[key] = value
    return stores
