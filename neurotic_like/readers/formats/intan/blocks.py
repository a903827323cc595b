"""Reads the traditional layout, in which each block holds a few samples of every signal."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from neurotic_like.base.files import changed_since_opened
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.formats.intan.header import Header
from neurotic_like.readers.formats.intan.samples import Stored, channels

_BATCH_BYTES = 2**23
_WORTH_SKIPPING = 2**13  # bytes of each block that are not wanted


@dataclass(frozen=True, eq=False)
class _BlockSource:
    """A source for one kind of signal. In a block, each channel's samples lie together."""

    path: Path
    offset: int  # of this kind in the first block
    block_bytes: int
    dtype: np.dtype
    per_block: int

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        first, end = start // self.per_block, -(-stop // self.per_block)
        low, channel_bytes = min(columns), self.per_block * self.dtype.itemsize
        wanted = (max(columns) + 1 - low) * channel_bytes
        skips = self.block_bytes - wanted > _WORTH_SKIPPING
        batch = max(_BATCH_BYTES // self.block_bytes, 1)
        result = np.empty((end - first, self.per_block, len(columns)))
        with self.path.open("rb", buffering=0 if skips else -1) as file:

            def take(block: int, size: int) -> bytes:
                file.seek(self.offset + block * self.block_bytes + low * channel_bytes)
                if len(raw := file.read(size)) < size:
                    raise changed_since_opened(self.path)
                return raw

            for at in range(first, end, batch):
                count = min(batch, end - at)
                if skips:
                    raw = b"".join([take(block, wanted) for block in range(at, at + count)])
                else:
                    raw = take(at, (count - 1) * self.block_bytes + wanted)
                shape = count, self.per_block, wanted // channel_bytes
                strides = wanted if skips else self.block_bytes, self.dtype.itemsize, channel_bytes
                view = np.ndarray(shape, self.dtype, raw, strides=strides)
                result[at - first : at - first + count] = view[:, :, np.subtract(columns, low)]
        skipped = first * self.per_block
        return result.reshape(-1, len(columns))[start - skipped : stop - skipped]


def read_blocks(header: Header) -> Stored:
    path, block = header.path, header.block
    sizes = [
        2 * (block // kind.every) * (1 if kind.is_digital else len(entries))
        for kind, entries in header.groups
    ]
    offset, block_bytes = header.size + 4 * block, 4 * block + sum(sizes)
    blocks = FileArray(path, np.uint8, block_bytes, header.size)
    length = len(blocks) * block
    times = _BlockSource(path, header.size, block_bytes, np.dtype(header.time_dtype), block)
    stored = Stored(Signal("time", "", header.rate, 0.0, length, times), [path])
    for (kind, entries), size in zip(header.groups, sizes, strict=True):
        raw = _BlockSource(path, offset, block_bytes, np.dtype(kind.dtype), block // kind.every)
        stored.signals += channels(
            kind, entries, raw, header.rate / kind.every, length // kind.every
        )
        offset += size
    if blocks.spare_bytes:
        stored.notices.append(cut_short(path, length / header.rate))
    return stored
