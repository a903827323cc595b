"""Reads the big-endian columns of an AxoGraph file, as AxoGraph_ReadWrite.h describes them.

Neo's walk over them cannot be corrected from outside: it keeps a file open for each column, takes
32-bit integers for 64-bit ones, and fails on a file that is cut short.
"""

import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.core.signal import ArraySource
from neurotic_like.readers.binary import FileArray

MAX_COLUMNS = 1_000_000
MAX_TEXT_BYTES = 2**24

_SERIES, _SCALED = 9, 10
_DTYPES = {4: ">i2", 5: ">i4", 6: ">f4", 7: ">f8", _SCALED: ">i2"}


@dataclass(frozen=True)
class Column:
    """One column of an AxoGraph file: stored values, or an evenly spaced series."""

    name: str
    units: str
    length: int  # as stated; a truncated file holds fewer
    values: ArraySource | None = None
    series: tuple[float, float] | None = None  # first value and step, in place of values


class Fields:
    """Reads the values of a file in turn, by `struct` codes.

    It has Neo's two additions: S for text and Z for a 4-byte flag.
    """

    def __init__(self, file: BinaryIO) -> None:
        self.file = file

    def take(self, codes: str) -> Any:
        if codes == "S":
            if (size := self.take("l")) > MAX_TEXT_BYTES:
                raise ValueError(f"a text is said to take {size:,} bytes")
            return self.take(f"{max(size, 0)}s").decode("utf-16-be", "replace")
        layout = struct.Struct(">" + codes.replace("Z", "l"))
        if len(raw := self.file.read(layout.size)) < layout.size:
            raise EOFError("it ends within its header")
        values = layout.unpack(raw)
        return values[0] if len(values) == 1 else values


def read_columns(path: Path, fields: Fields) -> tuple[int, int, list[Column]]:
    """The format's version, the stated number of columns, and those that begin in the file."""
    mark = fields.take("4s")
    if mark not in (b"AxGr", b"axgx"):
        raise ValueError("it does not begin as an AxoGraph file does")
    version, count = fields.take("HH" if mark == b"AxGr" else "ll")
    if version < 1 or (version < 3) != (mark == b"AxGr") or not 0 <= count <= MAX_COLUMNS:
        raise ValueError(f"its header states version {version} and {count:,} columns")
    columns: list[Column] = []
    try:
        while len(columns) < count:
            columns.append(_column(path, fields, version, is_first=not columns))
    except EOFError:
        pass  # the caller sees that some are missing
    if not any(c.values and len(c.values.array) for c in columns[1:]):
        raise InputError(f"{path} has no samples in it. Check that it is complete.")
    return version, count, columns


def _column(path: Path, fields: Fields, version: int, is_first: bool) -> Column:
    length, gain, offset = fields.take("l"), 1.0, 0.0
    if version >= 3:
        kind, title = fields.take("l"), fields.take("S")
    else:
        kind = 6 if version == 1 else _SERIES if is_first else _SCALED
        title = fields.take("80p").decode("mac_roman")  # these versions ran on Mac OS only
    if length < 0 or kind not in (_SERIES, *_DTYPES):
        raise ValueError(f'column "{title[:40]}" states type {kind} and {length:,} points')
    match = re.fullmatch(r"(.*?)(?:^|\s)\(([^()]*)\)\s*", title, re.S)
    name, unit = (match[1].strip(), units.tidy(match[2])) if match else (title.strip(), "")
    if kind == _SERIES:
        # By way of its shortest decimal, so that a float32 step of 0.0002 gives just 5000 Hz.
        numbers = fields.take("dd") if version >= 3 else map(np.float32, fields.take("ff"))
        first, step = (float(str(number)) for number in numbers)
        return Column(name, unit, length, series=(first, step))
    if kind == _SCALED:
        gain, offset = fields.take("dd") if version >= 3 else (fields.take("f"), 0.0)
    array = FileArray(path, _DTYPES[kind], 1, fields.file.tell(), length)
    fields.file.seek(length * np.dtype(_DTYPES[kind]).itemsize, 1)
    return Column(name, unit, length, ArraySource(array, gain, offset))
