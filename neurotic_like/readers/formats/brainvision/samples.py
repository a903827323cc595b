"""Reads BrainVision's data file, which is binary or text, and multiplexed or vectorized."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.job import Job
from neurotic_like.base.text import read_text
from neurotic_like.core.signal import ArraySource, Floats, SampleSource
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.formats.brainvision.header import Header
from neurotic_like.readers.formats.brainvision.settings import COMMON

MAX_TEXT_BYTES = 2**29  # text samples are held in memory

_BINARY, _TEXT = "Binary Infos", "ASCII Infos"
_TYPES = {
    "INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4", "IEEE_FLOAT_64": "f8",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class _VectorizedSource:
    """A source for a file in which each channel is stored whole, one after another."""

    vectors: Sequence[Any]
    gains: Floats

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        stored = np.column_stack([self.vectors[column][start:stop] for column in columns])
        return stored * self.gains[list(columns)]


def open_samples(
    path: Path, header: Header, job: Job, notices: list[str]
) -> tuple[SampleSource, list[int]]:
    """The samples, and how many of them each channel has."""
    gains = np.array([channel.resolution for channel in header.channels])
    # A header without DataFormat but with a BinaryFormat can only mean binary.
    formats = ["BINARY", "ASCII"] if header.settings.has(_BINARY) else ["ASCII", "BINARY"]
    is_text = header.settings.choice(COMMON, "DataFormat", formats) == "ASCII"
    stored, is_ragged = _text(path, header, job) if is_text else _binary(path, header)
    source: SampleSource
    if header.is_vectorized:
        source, lengths = _VectorizedSource(stored, gains), [len(vector) for vector in stored]
    else:
        source, lengths = ArraySource(stored, gains), [len(stored)] * len(gains)
    if not max(lengths):
        raise InputError(f"{path} holds no samples. Copy or export it again.")
    expected = header.points or max(lengths)
    short = [c.name for c, n in zip(header.channels, lengths, strict=True) if n < expected]
    if short and header.is_vectorized:
        notices.append(f"{path.name} is truncated: it lacks all or the end of {listing(short)}.")
    elif short or (is_ragged and not header.points):
        notices.append(
            cut_short(path, lengths[0] / header.rate, header.points / header.rate or None)
        )
    elif max(lengths) > expected:
        notices.append(
            f"{path.name} holds more than its header's {expected} samples of each channel."
        )
    return source, lengths


def _binary(path: Path, header: Header) -> tuple[Any, bool]:
    """The stored numbers, and whether the file ends within a sample."""
    settings, count = header.settings, len(header.channels)
    code = _TYPES[settings.choice(_BINARY, "BinaryFormat", _TYPES)]
    # The byte order is defined for integers only.
    is_big = settings.choice(_BINARY, "UseBigEndianOrder", ["NO", "YES"]) == "YES"
    dtype = np.dtype((">" if is_big and code[0] != "f" else "<") + code)
    for key in ("ChannelOffset", "SegmentHeaderSize"):
        settings.choice(_BINARY, key, ["0"])
    at = settings.count(_BINARY, "DataOffset")
    size = max(path.stat().st_size - at - settings.count(_BINARY, "TrailerSize"), 0)
    # Data with an .ahdr header have one more channel than it lists, as MNE-Python reads them.
    width = count + (settings.path.suffix.lower() == ".ahdr")
    rows, spare = divmod(size, width * dtype.itemsize)
    if not header.is_vectorized:
        return FileArray(path, dtype, width, at, rows), bool(spare)
    if spare and not header.points:
        raise InputError(
            f"{path} is truncated, and its header has no DataPoints to tell where each channel "
            "begins. Copy the file again."
        )
    rows = header.points or rows
    if size >= (rows + 1) * width * dtype.itemsize:
        raise settings.wrong(f"DataPoints is {rows}, but {path.name} holds more")
    starts = [at + i * rows * dtype.itemsize for i in range(count)]
    return [FileArray(path, dtype, None, start, rows) for start in starts], False


def _text(path: Path, header: Header, job: Job) -> tuple[Any, bool]:
    settings, count = header.settings, len(header.channels)
    decimal = settings.choice(_TEXT, "DecimalSymbol", [".", ","])
    skipped, labels = settings.count(_TEXT, "SkipLines"), settings.count(_TEXT, "SkipColumns")
    lines = read_text(path, MAX_TEXT_BYTES).content.split("\n")
    numbered = [(i, line) for i, line in enumerate(lines, 1) if i > skipped and line.strip()]
    rows: list[Floats] = []
    for number, line in numbered:
        if header.is_vectorized or len(rows) % 4096 == 0:
            job.report(len(rows) / len(numbered), "Reading samples")
        if header.is_vectorized and labels and len(rows) < count:  # a name may have spaces
            line = re.sub(rf"^\s*{re.escape(header.channels[len(rows)].name)}", "_", line)
        try:
            rows.append(np.array(_cells(line, decimal)[labels:], dtype=np.float64))
        except ValueError:
            raise InputError(
                f"{path}:{number} is not a row of numbers. Check SkipLines, SkipColumns and "
                f"DecimalSymbol in {settings.path.name}."
            ) from None
        width = len(rows[0]) if header.is_vectorized else count
        if len(rows[-1]) > width or (len(rows[-1]) < width and len(rows) < len(numbered)):
            raise InputError(
                f"{path}:{number} has {len(rows[-1])} numbers where {width} are expected. "
                "Export the recording again."
            )
    if header.is_vectorized:
        if len(rows) > count:
            raise settings.wrong(f"it has {count} channels, but {path.name} has {len(rows)}")
        return rows + [np.empty(0)] * (count - len(rows)), False
    is_ragged = bool(rows) and len(rows[-1]) < count
    return np.array(rows[: len(rows) - is_ragged]), is_ragged


def _cells(line: str, decimal: str) -> list[str]:
    line = line.replace(";", " ")
    if decimal == ",":
        return line.replace(",", ".").split()
    # Commas separate numbers only where nothing else does.
    return (line if re.search(r"\d\s+[-+.\d]", line) else line.replace(",", " ")).split()
