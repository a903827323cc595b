"""Reads bytes from any position, whether they are in memory, in a file or compressed."""

import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol

from neurotic_like.base.errors import InputError
from neurotic_like.base.files import changed_since_opened
from neurotic_like.base.job import Job

MAX_KEPT = 2**28  # bytes of one file that stay in memory once inflated
MAX_INFLATED = 2**36  # bytes of one stream

_BLOCK = 2**20


class Stream(Protocol):
    """Bytes of a known size that can be read from any position."""

    @property
    def size(self) -> int: ...

    def read(self, offset: int, count: int) -> bytes:
        """Fewer than `count` bytes only where `size` is reached."""
        ...


@dataclass(frozen=True, eq=False)
class InMemory:
    """A stream of bytes that are in memory."""

    content: bytes

    @property
    def size(self) -> int:
        return len(self.content)

    def read(self, offset: int, count: int) -> bytes:
        return self.content[offset : offset + count]


class InFile:
    """A stream of the bytes of a file, which is open only during a read."""

    def __init__(self, path: Path, end: int | None = None) -> None:
        self.path, size = path, path.stat().st_size
        self.size = size if end is None else min(size, end)

    def read(self, offset: int, count: int) -> bytes:
        if (count := min(count, self.size - offset)) <= 0:
            return b""
        with self.path.open("rb") as file:
            file.seek(offset)
            content = file.read(count)
        if len(content) < count:
            raise changed_since_opened(self.path)
        return content


class Inflated:
    """A stream of the decompressed bytes of a deflated part of a file.

    One pass notes the states from which to resume anywhere.
    """

    def __init__(
        self, path: Path, start: int, end: int, job: Job, zip_checksum: int | None = None
    ) -> None:
        """A zip file keeps its checksum apart; a zlib stream ends with its own."""
        self._file, self.size = InFile(path, end), 0
        self._blocks: list[bytes | tuple[int, Any]] = []
        whole = path.stat().st_size
        kept = MAX_KEPT * (self._file.size - start) / whole
        state = zlib.decompressobj(zlib.MAX_WBITS if zip_checksum is None else -zlib.MAX_WBITS)
        at, checksum = start, 0
        while self.size == len(self._blocks) * _BLOCK:
            job.report(at / whole)
            resume = None if self.size <= kept else (at, state.copy())
            block, at = self._inflate(at, state)
            self._blocks.append(resume or block)
            self.size, checksum = self.size + len(block), zlib.crc32(block, checksum)
            if self.size > MAX_INFLATED:
                raise InputError(
                    f"{path} expands to over {MAX_INFLATED // 2**30} GiB. Save it uncompressed."
                )
        if zip_checksum not in (None, checksum):
            raise self._damaged()

    def _damaged(self) -> InputError:
        return InputError(
            f"{self._file.path} is damaged: its compressed data fail their check. Copy it again."
        )

    def read(self, offset: int, count: int) -> bytes:
        if (end := min(offset + count, self.size)) <= offset:
            return b""
        return b"".join(
            self._block(i)[max(offset - i * _BLOCK, 0) : end - i * _BLOCK]
            for i in range(offset // _BLOCK, (end - 1) // _BLOCK + 1)
        )

    def _block(self, index: int) -> bytes:
        block = self._blocks[index]
        return block if isinstance(block, bytes) else _resumed(self, *block)

    def _inflate(self, at: int, state: Any) -> tuple[bytes, int]:
        block = b""
        while len(block) < _BLOCK and not state.eof:
            packed = self._file.read(at, _BLOCK // 4)
            try:
                block += state.decompress(packed, _BLOCK - len(block))
            except zlib.error as error:
                raise self._damaged() from error
            at += len(packed) - len(state.unconsumed_tail)
            if not packed:
                break
        return block, at


@lru_cache(maxsize=64)
def _resumed(stream: Inflated, at: int, state: Any) -> bytes:
    return stream._inflate(at, state.copy())[0]
