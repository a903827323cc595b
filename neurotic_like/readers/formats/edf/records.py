"""Reads the data records of EDF and BDF, each of which holds a few samples of every channel."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.files import changed_since_opened
from neurotic_like.core.signal import Floats
from neurotic_like.readers.formats.edf.header import Header, Slot

_BLOCK_BYTES = 2**22  # read at a time
_WORTH_A_SEEK = 2**13  # unwanted bytes in each record


class Records:
    """The data records of one file, from which the bytes of chosen channels are read."""

    def __init__(self, path: Path, header: Header) -> None:
        self.path, self.header = path, header
        self._at = 256 * (len(header.slots) + 1)
        self._size = sum(slot.size for slot in header.slots) * header.sample_bytes
        self.count, self.spare_bytes = divmod(path.stat().st_size - self._at, self._size)
        self.per_block = max(_BLOCK_BYTES // self._size, 1)

    def read(self, first: int, stop: int, slots: Sequence[Slot]) -> list[NDArray[np.uint8]]:
        """Records × bytes for each slot."""
        ends = [slot.at + slot.size * self.header.sample_bytes for slot in slots]
        low, high = min(slot.at for slot in slots), max(ends)
        if self._size - (high - low) < _WORTH_A_SEEK:
            low, high = 0, self._size
        block = np.empty((stop - first, high - low), np.uint8)
        pieces = block.reshape(1, -1) if high - low == self._size else block
        with self.path.open("rb") as file:
            for record, piece in enumerate(pieces, start=first):
                file.seek(self._at + record * self._size + low)
                if file.readinto(piece.data) < len(piece):
                    raise changed_since_opened(self.path)
        return [block[:, s.at - low : end - low] for s, end in zip(slots, ends, strict=True)]


@dataclass(frozen=True, eq=False)
class RecordSource:
    """A source whose column k is `slots[k]`. Columns that are read together share a rate."""

    records: Records
    slots: Sequence[Slot]

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        slots = [self.slots[column] for column in columns]
        size, step = slots[0].size, self.records.per_block
        samples, last = np.empty((stop - start, len(slots))), -(-stop // size)
        for first in range(start // size, last, step):
            blocks = self.records.read(first, min(first + step, last), slots)
            at = max(first * size, start)
            for i, (slot, block) in enumerate(zip(slots, blocks, strict=True)):
                counts = self._counts(block)[at - first * size : stop - first * size]
                samples[at - start : at - start + len(counts), i] = counts * slot.gain + slot.offset
        return samples

    def _counts(self, block: NDArray[np.uint8]) -> NDArray[np.integer]:
        if self.records.header.sample_bytes == 2:
            return block.flatten().view("<i2")
        padded = np.zeros((block.size // 3, 4), np.uint8)
        padded[:, 1:] = block.reshape(-1, 3)
        return padded.view("<i4")[:, 0] >> 8  # the shift keeps the sign
