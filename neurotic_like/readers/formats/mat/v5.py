"""Parses MAT files of versions 5 to 7, as MathWorks' "MAT-File Format" describes them.

SciPy's reader loads every variable whole, gives nothing of a truncated one, and can crash the
interpreter on a damaged one.
"""

import math
import struct
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.readers.formats.arrays.lazy_array import in_memory, in_stream
from neurotic_like.readers.formats.arrays.streams import InFile, Inflated, InMemory, Stream
from neurotic_like.readers.formats.arrays.values import COMPLEX, MAX_DEPTH, MAX_ITEMS, TOO_DEEP
from neurotic_like.readers.formats.mat.classes import OBJECT, SPARSE, characters

HEADER_BYTES = 128
MAX_TEXT_BYTES = 2**26

_DTYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8"}
_DTYPES |= {13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16  # types of element
_CELL, _STRUCT, _CHAR, _SPARSE, _OPAQUE = 1, 2, 4, 5, 17  # classes of array
_NUMERIC = range(6, 16)
_IS_COMPLEX = 0x800
_SMALL = 2**16  # bytes; a smaller array is parsed in memory


class _DataElement(NamedTuple):
    """The type of a data element, and the place of its bytes."""

    type: int
    start: int
    size: int


class _EndedEarly(Exception):
    """The file ends before the samples of an array begin."""


def read_v5(path: Path, order: str, job: Job) -> tuple[dict[str, Any], bool]:
    """The variables, and whether the file is whole. `order` is "<" or ">"."""
    file, parser = InFile(path), _ElementParser(path, order, job)
    variables: dict[str, Any] = {}
    end = HEADER_BYTES
    for element in parser.elements(file, HEADER_BYTES, file.size):
        stream: Stream = file
        end = element.start + element.size
        try:
            if element.type == _COMPRESSED:
                stream = Inflated(path, element.start, end, job)
                element = _next(parser.elements(stream, 0, stream.size))
            name, value = parser.array(stream, element, 0)
        except _EndedEarly:
            return variables, False
        if name:  # the nameless one holds the insides of objects
            variables[name] = value
    return variables, 0 <= file.size - end < 8


def _next(elements: Iterator[_DataElement]) -> _DataElement:
    if (element := next(elements, None)) is None:
        raise _EndedEarly
    return element


class _ElementParser:
    """Parses the data elements of one file into arrays, texts, cells and structs."""

    def __init__(self, path: Path, order: str, job: Job) -> None:
        self._path, self._order, self._job, self._count = path, order, job, 0

    def elements(self, stream: Stream, at: int, end: int) -> Iterator[_DataElement]:
        while at + 8 <= min(end, stream.size):
            type, size = struct.unpack(self._order + "II", stream.read(at, 8))
            if type >> 16:  # up to four bytes share their tag's eight
                yield _DataElement(type & 0xFFFF, at + 4, min(type >> 16, 4))
                at += 8
            else:
                yield _DataElement(type, at + 8, size)
                at += 8 + size + (0 if type == _COMPRESSED else -size % 8)

    def array(self, stream: Stream, element: _DataElement, depth: int) -> tuple[str, Any]:
        self._count += 1
        self._job.check()
        if self._count > MAX_ITEMS:
            raise InputError(f"{self._path} holds over {MAX_ITEMS:,} items. Save fewer of them.")
        type, start, size = element
        if type != _MATRIX:
            raise self._damaged(f"an element of type {type} stands where an array should")
        if not size:
            return "", in_memory(np.empty((0, 0)))
        if size <= _SMALL and not isinstance(stream, InMemory):
            stream, start = InMemory(stream.read(start, size)), 0
        parts = self.elements(stream, start, start + size)
        flags = int(self._values(stream, _next(parts))[0])
        kind = flags & 0xFF
        shape = () if kind == _OPAQUE else tuple(self._values(stream, _next(parts)).tolist())
        name = self._values(stream, _next(parts)).tobytes().decode(errors="replace")
        if min(shape, default=0) < 0 or len(shape) > MAX_DEPTH:
            raise self._damaged(f'"{name}" has an impossible size')
        if kind in (_CELL, _STRUCT):
            if depth >= MAX_DEPTH:
                return name, TOO_DEEP
            return name, self._container(stream, parts, kind, math.prod(shape), depth)
        if kind == _CHAR:
            return name, self._text(stream, _next(parts), shape) if math.prod(shape) else ""
        if kind not in _NUMERIC:
            return name, SPARSE if kind == _SPARSE else OBJECT
        if flags & _IS_COMPLEX:
            return name, COMPLEX
        data = _next(parts)  # of any type that holds the values, whatever the class
        dtype = self._dtype(data)
        if data.size != math.prod(shape) * dtype.itemsize:
            raise self._damaged(f'the size of "{name}" does not match its contents')
        return name, in_stream(stream, data.start, dtype, shape, by_column=True)

    def _container(
        self, stream: Stream, parts: Iterator[_DataElement], kind: int, count: int, depth: int
    ) -> Any:
        fields = []
        if kind == _STRUCT:
            width = max(int(self._values(stream, _next(parts))[0]), 1)
            raw = self._values(stream, _next(parts)).tobytes()
            names = (raw[i : i + width].partition(b"\0")[0] for i in range(0, len(raw), width))
            fields = [name.decode(errors="replace") for name in names]
        found = []
        try:
            for part in islice(parts, min(count * (len(fields) or kind == _CELL), MAX_ITEMS + 1)):
                found.append(self.array(stream, part, depth + 1)[1])
        except _EndedEarly:
            pass  # what came before is kept, and the caller sees that the file is short
        if kind == _CELL:
            return found
        rows = (found[i : i + len(fields)] for i in range(0, len(found), len(fields) or 1))
        structs = [dict(zip(fields, row, strict=False)) for row in rows]
        return structs[0] if count == 1 and structs else structs

    def _text(self, stream: Stream, data: _DataElement, shape: tuple[int, ...]) -> Any:
        codes = self._values(stream, data)
        if data.type == _UTF8:
            text = codes.tobytes().decode(errors="replace")
            codes = np.frombuffer(text.encode("utf-32-le"), "<u4")
        return characters(codes, math.prod(shape[:-1]))

    def _values(self, stream: Stream, element: _DataElement) -> Any:
        if element.start + element.size > stream.size:
            raise _EndedEarly
        if element.size > MAX_TEXT_BYTES:
            raise self._damaged(f"it has a name or text of {element.size:,} bytes")
        return np.frombuffer(stream.read(element.start, element.size), self._dtype(element))

    def _dtype(self, element: _DataElement) -> np.dtype[Any]:
        if element.type not in _DTYPES:
            raise self._damaged(f"it has values of the unknown type {element.type}")
        return np.dtype(self._order + _DTYPES[element.type])

    def _damaged(self, why: str) -> InputError:
        return InputError(f"{self._path} is damaged: {why}. Copy or save it again.")
