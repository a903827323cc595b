"""Samples that lie in a file in blocks, with headers or other channels between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from neurotic_like.base.errors import InputError
from neurotic_like.base.files import changed_since_opened
from neurotic_like.core.signal import Indexes


class BlockArray:
    """Rows of `width` values, in blocks given as (byte, rows). It slices like `FileArray`."""

    def __init__(
        self, path: Path, dtype: DTypeLike, width: int, blocks: Sequence[tuple[int, int]]
    ) -> None:
        self._path, self._dtype, self._width = path, np.dtype(dtype), width
        self._offsets, counts = np.array(blocks, np.int64).reshape(-1, 2).T
        self._firsts = np.append(0, np.cumsum(counts))

    def __len__(self) -> int:
        return int(self._firsts[-1])

    def __getitem__(self, rows: slice) -> Any:
        start, stop, _ = rows.indices(len(self))
        size, firsts = self._dtype.itemsize * self._width, self._firsts
        raw = np.empty(max(stop - start, 0) * size, np.uint8)
        with self._path.open("rb") as file:
            for i in range(firsts.searchsorted(start, "right") - 1, firsts.searchsorted(stop)):
                low, high = max(start, firsts[i]), min(stop, firsts[i + 1])
                part = raw[(low - start) * size : (high - start) * size]
                file.seek(self._offsets[i] + (low - firsts[i]) * size)
                if file.readinto(part.data) < len(part):
                    raise InputError(f"{self._path} is shorter than it was. Open it again.")
        return raw.view(self._dtype).reshape(-1, self._width)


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
                    raise changed_since_opened(self.path)
                block, at = block + 1, end
        return array
