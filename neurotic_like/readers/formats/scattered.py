"""Reads samples that lie in a file in blocks, with headers or other channels between them."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from neurotic_like.base.files import changed_since_opened


class ScatteredArray:
    """An array like `FileArray`, whose rows of `width` values lie in blocks of (byte, rows)."""

    def __init__(self, path: Path, dtype: DTypeLike, width: int, blocks: ArrayLike) -> None:
        self.path, self.dtype, self.width = path, np.dtype(dtype), width
        self.offsets, counts = np.asarray(blocks, np.int64).reshape(-1, 2).T
        self.firsts = np.append(0, np.cumsum(counts))  # each block's first row, then the length

    def __len__(self) -> int:
        return int(self.firsts[-1])

    def __getitem__(self, rows: slice) -> Any:
        start, stop, _ = rows.indices(len(self))
        array = np.empty((max(stop - start, 0), self.width), self.dtype)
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
