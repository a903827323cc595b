"""Parses the chunks of a WAV file: RIFF, big-endian RIFX, or RF64 for files over 4 GiB."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from neurotic_like.base.errors import InputError
from neurotic_like.base.text import decode

MAX_CHUNKS = 10_000
MAX_CHUNK_BYTES = 2**24  # read from a chunk that is not the samples

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_UNKNOWN_SIZES = (0, 0x7FFFFFFF, 0xFFFFFFFF)  # what writers put until they close the file
_ID = re.compile(rb"[A-Za-z_][ -~]{3}")


@dataclass(frozen=True)
class Wave:
    """The sample format of a WAV file, the place of its samples, and its cue points."""

    order: str  # of bytes, for `struct` and NumPy
    is_float: bool
    width: int  # bytes in a sample
    channels: int
    rate: float
    offset: int
    frames: int | None  # None if the header was never finished
    cues: list[tuple[int, str]]  # frame, label


def read_wave(path: Path) -> Wave:
    with path.open("rb") as file:
        head = file.read(12)
        if head[:4] not in (b"RIFF", b"RIFX", b"RF64", b"BW64") or head[8:] != b"WAVE":
            raise _damaged(path, "it does not begin as one")
        order = ">" if head[:4] == b"RIFX" else "<"
        chunks, offset, size = _read_chunks(file, order, path.stat().st_size)
    layout = chunks.get(b"fmt ", b"")
    if len(layout) < 16 or not offset:
        raise _damaged(path, "its header is damaged or cut short")
    code, channels, rate, _, frame, bits = struct.unpack_from(order + "HHIIHH", layout)
    if code == _EXTENSIBLE and len(layout) >= 28:
        (code,) = struct.unpack_from(order + "I", layout, 24)
    if code not in (_PCM, _FLOAT):
        raise InputError(f"{path} is compressed (format {code:#x}). Save it as PCM or float WAV.")
    width = (bits + 7) // 8
    if channels and frame > width * channels and not frame % channels:
        width = frame // channels  # such as 24 bits kept in 4 bytes
    if not channels or not rate or width not in ((4, 8) if code == _FLOAT else (1, 2, 3, 4, 8)):
        raise _damaged(path, f"its header gives {channels} channels of {bits} bits at {rate} Hz")
    frames = None if size is None else size // (width * channels)
    cues = _cues(chunks, order, path.name)
    return Wave(order, code == _FLOAT, width, channels, float(rate), offset, frames, cues)


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} cannot be read as WAV: {cause}. Copy or export it again.")


def _read_chunks(
    file: BinaryIO, order: str, end: int
) -> tuple[dict[bytes, bytes], int, int | None]:
    """The small chunks by name, and where the samples begin and how many bytes they take."""
    chunks: dict[bytes, bytes] = {}
    at, offset, data_size = 12, 0, None
    for _ in range(MAX_CHUNKS):
        file.seek(at)
        if len(head := file.read(8)) < 8:
            break
        name, size = struct.unpack(order + "4sI", head)
        at += 8
        if name == b"data" and not offset:
            if size == 0xFFFFFFFF and len(chunks.get(b"ds64", b"")) >= 16:
                (size,) = struct.unpack_from("<Q", chunks[b"ds64"], 8)
            offset = at
            if _is_unfinished(file, order, at, size, end):
                break
            data_size = size
        elif name in (b"fmt ", b"ds64", b"cue ", b"LIST"):
            content = file.read(min(size, MAX_CHUNK_BYTES))
            chunks.setdefault(content[:4] if name == b"LIST" else name, content)
        at = min(at + size + size % 2, end)
    return chunks, offset, data_size


def _is_unfinished(file: BinaryIO, order: str, offset: int, size: int, end: int) -> bool:
    """A size that was never filled in, or not since more samples were written."""
    if offset + size + 8 > end:
        return size in _UNKNOWN_SIZES and offset + size != end
    for after in (offset + size + size % 2, offset + size):  # not every writer pads
        file.seek(after)
        head = file.read(8).ljust(8, b"\0")
        name, length = struct.unpack(order + "4sI", head)
        is_tag = head[:3] in (b"ID3", b"TAG") or name in (b"LIST", b"cue ")
        if is_tag or (_ID.fullmatch(name) and after + 8 + length <= end):
            return False
    file.seek(offset + size)
    return size == 0 or any(file.read(4096))  # zeros are padding


def _cues(chunks: dict[bytes, bytes], order: str, name: str) -> list[tuple[int, str]]:
    labels = dict(_labels(chunks.get(b"adtl", b""), order, name))
    points = chunks.get(b"cue ", b"")[4:]
    records = struct.iter_unpack(order + "I16xI", points[: len(points) // 24 * 24])
    return [(frame, labels.get(key) or str(key)) for key, frame in records]


def _labels(content: bytes, order: str, name: str) -> Iterator[tuple[int, str]]:
    at = 4
    while at + 12 <= len(content):
        kind, size, key = struct.unpack_from(order + "4sII", content, at)
        if kind == b"labl":
            yield key, decode(content[at + 12 : at + 8 + size].split(b"\0")[0], name).content
        at += 8 + size + size % 2
