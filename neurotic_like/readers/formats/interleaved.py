"""Samples stored row by row, with one value of every channel in each row."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.signal import Indexes

SCAN_OPTION = "scan_digital"

_VALUES_PER_READ = 2**23


def chunk_size(width: int) -> int:
    """For `Signal.chunk_size`: to read one channel is to read them all."""
    return min(_VALUES_PER_READ // width, 2**19)


def shortfall(path: Path, rows: FileArray, rate: float, expected: int | None = None) -> list[str]:
    """The notice for a file with fewer rows than expected, or that ends within a row."""
    if expected is not None and len(rows) < expected:
        return [cut_short(path, len(rows) / rate, expected / rate)]
    return [cut_short(path, len(rows) / rate)] if rows.spare_bytes and expected is None else []


def not_scanned(path: Path) -> str:
    return (
        f"{path.name} is large, so its digital lines are shown as channels only. To have them as "
        f"events too, use io_args: {{{SCAN_OPTION}: true}}; opening then reads the whole file."
    )


@dataclass(frozen=True, eq=False)
class ScatteredArray:
    """Like `FileArray`, for rows that lie in blocks with other things between them."""

    path: Path
    dtype: np.dtype[Any]
    width: int
    offsets: Indexes  # of each block, in bytes
    firsts: Indexes  # the first row of each block, and then the number of rows

    def __len__(self) -> int:
        return int(self.firsts[-1])

    def __getitem__(self, rows: slice) -> Any:
        start, stop, _ = rows.indices(len(self))
        array = np.empty((stop - start, self.width), self.dtype)
        target, row_bytes = array.reshape(-1).view(np.uint8).data, self.dtype.itemsize * self.width
        block, at = int(np.searchsorted(self.firsts, start, "right")) - 1, start
        with self.path.open("rb") as file:
            while at < stop:
                end = min(int(self.firsts[block + 1]), stop)
                part = target[(at - start) * row_bytes : (end - start) * row_bytes]
                file.seek(int(self.offsets[block] + (at - self.firsts[block]) * row_bytes))
                if file.readinto(part) < len(part):
                    raise InputError(f"{self.path} has changed since it was opened. Open it again.")
                block, at = block + 1, end
        return array
