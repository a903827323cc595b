"""Defines the base of lazy steps that compute fixed blocks and cache the recent ones.

Blocks lie on a fixed grid, so a sample has the same value to the last bit whichever range asked
for it. That is what makes lazy and eager loading give the same spikes.
"""

import itertools
import threading
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Hashable, Sequence

import numpy as np

from neurotic_like.core.signal import Floats

MAX_BYTES = 128 * 2**20


class _BlockCache:
    """The computed blocks of all steps, under one memory limit. The least recent go first."""

    def __init__(self) -> None:
        self._blocks: OrderedDict[Hashable, Floats] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Floats | None:
        with self._lock:
            if key in self._blocks:
                self._blocks.move_to_end(key)
            return self._blocks.get(key)

    def put(self, key: Hashable, block: Floats) -> None:
        with self._lock:
            if key not in self._blocks:
                self._blocks[key] = block
                self._bytes += block.nbytes
            while self._bytes > MAX_BYTES and len(self._blocks) > 1:
                self._bytes -= self._blocks.popitem(last=False)[1].nbytes


_recent = _BlockCache()
_serials = itertools.count()


class BlockSource(ABC):
    """A source that computes its samples in fixed blocks, and caches the recent ones."""

    def __init__(self, length: int, block_size: int) -> None:
        self.length, self.block_size = length, block_size
        self._serial = next(_serials)

    @abstractmethod
    def compute(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        """Samples × columns of one or more whole blocks, in an array of their own."""

    def holds(self, start: int, columns: Sequence[int]) -> bool:
        """Whether the block at `start` would be read at once."""
        return _recent.get((self._serial, start, tuple(columns))) is not None

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        size, key = self.block_size, tuple(columns)
        firsts = range(start // size * size, stop, size)
        kept = [(first, _recent.get((self._serial, first, key))) for first in firsts]
        parts: list[tuple[int, Floats]] = []
        for is_missing, run in itertools.groupby(kept, key=lambda item: item[1] is None):
            blocks = list(run)
            if is_missing:
                begin = blocks[0][0]
                samples = self.compute(begin, min(blocks[-1][0] + size, self.length), columns)
                samples.flags.writeable = False
                parts.append((begin, samples))
                for first, _ in blocks:
                    _recent.put((self._serial, first, key), samples[first - begin :][:size])
            else:
                parts += [(first, block) for first, block in blocks if block is not None]
        cut = [samples[max(start - first, 0) : stop - first] for first, samples in parts]
        return cut[0] if len(cut) == 1 else np.concatenate(cut)
