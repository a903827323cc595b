"""Stores the tiles of an overview, in the disk cache or in memory.

Each record has a checksum, so one that is unwritten, half written or damaged is simply missing.
"""

import os
import threading
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base import cache

_SEED = 0x9E3779B9  # so that a record of zeros does not pass


class TileStore:
    """A store with one record of fixed size for each tile and channel."""

    def __init__(self, tiles: int, width: int, size: int, path: Path | None) -> None:
        """A record holds `size` float32 values. With no `path`, or no room, memory is used."""
        self._shape = tiles, width, size + 1
        self._path = path
        self._memory: NDArray[np.uint32] | None = None
        self._lock = threading.Lock()
        self._is_known = False

    def read(
        self, first: int, last: int, columns: Sequence[int]
    ) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
        """Tiles × columns × values, and which records are there."""
        low, high, (_, width, size) = min(columns), max(columns) + 1, self._shape
        if self._memory is not None:
            words = self._memory[first:last, low:high]
        else:
            is_narrow = (width - (high - low)) * size > 2**12
            words = np.zeros((last - first, high - low if is_narrow else width, size), np.uint32)
            self._fill(
                [(tile, low, row) for tile, row in enumerate(words, first)]
                if is_narrow
                else [(first, 0, words)]
            )
            words = words if is_narrow else words[:, low:high]
        if list(columns) != list(range(low, high)):
            words = words[:, np.subtract(columns, low)]
        return words[..., :-1].view(np.float32), _checksums(words, first, columns) == words[..., -1]

    def write(self, tile: int, columns: Sequence[int], values: NDArray[np.float32]) -> None:
        """`values` is columns × values."""
        words = np.empty((1, len(columns), self._shape[2]), np.uint32)
        words[0, :, :-1].view(np.float32)[...] = values
        words[..., -1] = _checksums(words, tile, columns)
        if self._memory is None and self._path:
            try:
                return self._store(self._path, tile, columns, words[0])
            except OSError:
                pass  # from now on, in memory
        with self._lock:
            self._memory = (
                np.zeros(self._shape, np.uint32) if self._memory is None else self._memory
            )
        self._memory[tile, list(columns)] = words[0]

    def _place(self, tile: int, column: int) -> int:
        return 4 * (tile * self._shape[1] + column) * self._shape[2]

    def _fill(self, parts: list[tuple[int, int, NDArray[np.uint32]]]) -> None:
        try:
            if self._path:
                with self._path.open("rb", buffering=0) as file:
                    for tile, column, words in parts:
                        file.seek(self._place(tile, column))
                        file.readinto(words.reshape(-1).view(np.uint8).data)
                if not self._is_known:
                    self._is_known = True
                    os.utime(self._path)  # it is in use, so it is the last to be trimmed
        except OSError:
            pass  # what was not read is missing

    def _store(
        self, path: Path, tile: int, columns: Sequence[int], words: NDArray[np.uint32]
    ) -> None:
        if not path.exists():
            cache.make_room(self._place(self._shape[0], 0))
        flags = os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0)
        with os.fdopen(os.open(path, flags, 0o600), "wb") as file:
            edges = [0, *(np.flatnonzero(np.diff(columns) != 1) + 1).tolist(), len(columns)]
            for first, last in pairwise(edges):
                file.seek(self._place(tile, columns[first]))
                file.write(words[first:last].data)


def _checksums(words: NDArray[np.uint32], first: int, columns: Sequence[int]) -> NDArray[np.uint32]:
    tiles = np.arange(first, first + len(words), dtype=np.uint32)[:, np.newaxis]
    places = tiles * np.uint32(40_503) + np.array(columns, dtype=np.uint32)
    return (words[..., :-1].sum(axis=-1, dtype=np.uint32) + places + np.uint32(_SEED)) | np.uint32(
        1 << 31
    )
