"""For files in which blocks of samples lie between headers, and texts in fields of fixed size."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from neurotic_like.base.errors import InputError
from neurotic_like.base.text import decode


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


def field_text(raw: bytes) -> str:
    """What follows the first zero is left over from an earlier text."""
    raw = raw.partition(b"\0")[0]
    try:
        return decode(raw, "").content.strip()
    except InputError:  # a garbled label is no reason to refuse a recording
        return raw.decode("latin-1").strip()
