"""The base of steps that compute fixed blocks and keep the recent ones in memory.

Blocks lie on a fixed grid, so a sample has the same value to the last bit whichever range asked
for it. That is what makes lazy and eager loading give the same spikes.
"""

import itertools
import threading
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Sequence

import numpy as np

from neurotic_like.readers.signal import Floats

MAX_BYTES = 192 * 2**20


class _Recent:
    """Blocks of all steps under one cap; the least recently used go first."""

    def __init__(self) -> None:
        self._blocks: OrderedDict[tuple[int, int], Floats] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: tuple[int, int]) -> Floats | None:
        with self._lock:
            if key in self._blocks:
                self._blocks.move_to_end(key)
            return self._blocks.get(key)

    def put(self, key: tuple[int, int], block: Floats) -> None:
        with self._lock:
            if key not in self._blocks:
                self._blocks[key] = block
                self._bytes += block.nbytes
            while self._bytes > MAX_BYTES and len(self._blocks) > 1:
                self._bytes -= self._blocks.popitem(last=False)[1].nbytes


_recent = _Recent()
_serials = itertools.count()


class BlockSource(ABC):
    def __init__(self, length: int, block_size: int) -> None:
        self._length, self._block_size = length, block_size
        self._serial = next(_serials)

    @abstractmethod
    def compute(self, start: int, stop: int) -> Floats:
        """The samples of one block, in an array of their own."""

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        size = self._block_size
        parts = [
            self._block(first)[max(start - first, 0) : stop - first]
            for first in range(start // size * size, stop, size)
        ]
        return np.concatenate(parts)[:, np.newaxis]

    def _block(self, first: int) -> Floats:
        block = _recent.get((self._serial, first))
        if block is None:
            block = self.compute(first, min(first + self._block_size, self._length))
            _recent.put((self._serial, first), block)
        return block
