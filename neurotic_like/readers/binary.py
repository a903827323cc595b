"""Reads rows of samples lazily from a binary file."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from neurotic_like.base.files import changed_since_opened


class FileArray:
    """An array whose rows have a fixed size and lie one after another in a file.

    Unlike a memory map it holds no file open, so there may be thousands; and a file that shrinks
    or is unplugged gives an error, not a crash.
    """

    def __init__(
        self,
        path: Path,
        dtype: DTypeLike,
        width: int | None,
        offset: int = 0,
        rows: int | None = None,
    ) -> None:
        """`width` values make a row; with None, one value or record does.

        It has `rows` rows, or fewer if the file ends early, or with None all that there are.
        """
        self._path, self._dtype, self._offset = path, np.dtype(dtype), offset
        self._row_shape = () if width is None else (width,)
        self._row_bytes = self._dtype.itemsize * (width or 1)
        there, self.spare_bytes = divmod(max(path.stat().st_size - offset, 0), self._row_bytes)
        self._rows = there if rows is None else min(there, rows)

    def __len__(self) -> int:
        return self._rows

    def __getitem__(self, rows: slice) -> Any:
        start, stop, _ = rows.indices(self._rows)
        array = np.empty((max(stop - start, 0), *self._row_shape), self._dtype)
        with self._path.open("rb") as file:
            file.seek(self._offset + start * self._row_bytes)
            if file.readinto(array.reshape(-1).view(np.uint8).data) < array.nbytes:
                raise changed_since_opened(self._path)
        return array


def cut_short(path: Path, have: float, expected: float | None = None) -> str:
    """The notice for a truncated file. Lengths are in seconds."""
    missing = (
        "its end" if expected is None else f"the last {expected - have:.6g} s of {expected:.6g} s"
    )
    return (
        f"{path.name} is truncated: it lacks {missing}. The {have:.6g} s that are there are shown. "
        "Copy the file again if you have the original."
    )
