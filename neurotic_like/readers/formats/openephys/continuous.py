"""Reads .continuous files, whose records hold 1024 big-endian samples and a sample number."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.formats.openephys.experiments import unit_of
from neurotic_like.readers.formats.openephys.files import HEADER_SIZE, File
from neurotic_like.readers.formats.stretches import in_order, piece, runs

SLOTS = 1024
_RECORD = [
    ("time", "<i8"),
    ("count", "<u2"),
    ("recording", "<u2"),
    ("samples", ">i2", SLOTS),
    ("marker", "S10"),
]
_MARKER = bytes([*range(9), 255])
_APART = 2**44  # added to the counter for each recording, so that a new one is always a jump


@dataclass(frozen=True, eq=False)
class _RecordSource:
    """A source that reads the samples from the records of one file."""

    records: FileArray
    gain: float

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        first, skip = divmod(start, SLOTS)
        samples = self.records[first : -(-stop // SLOTS)]["samples"].reshape(-1, 1)
        return samples[skip : skip + stop - start, list(columns)] * self.gain


def read_channel(file: File, name: str, notices: list[str], job: Job) -> dict[int, list[Signal]]:
    """The gap-free pieces, by the number of their recording."""
    path, rate, gain = file.path, file.number("sampleRate"), file.number("bitVolts")
    records = FileArray(path, np.dtype(_RECORD), None, HEADER_SIZE)

    def is_damaged(row: int) -> bool:
        return records[row : row + 1]["marker"][0] != _MARKER

    def counters(start: int, stop: int) -> Any:
        rows = records[start:stop]
        return rows["time"] + rows["recording"].astype(np.int64) * _APART

    count = len(records)
    if not count or is_damaged(0):
        raise InputError(f"{path.name} holds no intact record. Copy the file again.")
    if is_damaged(count - 1):  # bytes were lost or added, which displaces all that follow
        count = bisect_left(range(count), True, key=is_damaged)
        notices.append(
            f"{path.name} is damaged after {count * SLOTS / rate:.6g} s of samples, and the rest "
            "is left out. Copy the file again if you have the original."
        )
    elif records.spare_bytes:
        notices.append(cut_short(path, count * SLOTS / rate))
    unit = unit_of(name, gain)
    whole = Signal(name, unit, rate, 0.0, count * SLOTS, _RecordSource(records, gain))
    found: dict[int, list[Signal]] = {}
    for first, stop, counter in runs(path, counters, count, job, SLOTS):
        recording = round(counter / _APART)
        t_start = (counter - recording * _APART) / rate
        found.setdefault(recording, []).append(piece(whole, first * SLOTS, stop * SLOTS, t_start))
    return {recording: in_order(pieces, path, notices) for recording, pieces in found.items()}
