"""Parses MAT files of version 7.3, which are HDF5 with reversed axes and cells as references."""

from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.readers.formats.arrays import h5
from neurotic_like.readers.formats.arrays.lazy_array import Stored, in_memory
from neurotic_like.readers.formats.arrays.values import (
    COMPLEX,
    MAX_DEPTH,
    MAX_ITEMS,
    TOO_DEEP,
    one_text,
)
from neurotic_like.readers.formats.mat.classes import OBJECT, SPARSE, characters


def read_v73(path: Path, job: Job, skipped: frozenset[str]) -> dict[str, Any]:
    with h5.opened(path) as file:
        return _GroupReader(path, file, job, skipped).group(file, 0)


class _GroupReader:
    """Converts the groups and datasets of one file to MATLAB's variables."""

    def __init__(self, path: Path, file: Any, job: Job, skipped: frozenset[str]) -> None:
        self._path, self._file, self._job, self._skipped = path, file, job, skipped
        self._count = 0
        self._inside: set[Any] = set()  # against references that go in a circle

    def group(self, group: Any, depth: int) -> Any:
        names = [name for name in group if name[0] != "#" and name not in self._skipped]
        nodes = {name: h5.member(group, name) for name in names}
        fields = {name: self._value(node, depth + 1) for name, node in nodes.items()}
        # In an array of structs each field is a list of references, with no class of its own.
        is_array = depth and all(
            isinstance(fields[name], list) and h5.attribute(node, "MATLAB_class") is None
            for name, node in nodes.items()
        )
        if not is_array:
            return fields
        return [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)]

    def _value(self, node: Any, depth: int) -> Any:
        self._job.check()
        self._count += 1
        if depth > MAX_DEPTH or node in self._inside:
            return TOO_DEEP
        self._inside.add(node)
        value = self._contents(node, depth)
        self._inside.remove(node)
        return value

    def _contents(self, node: Any, depth: int) -> Any:
        kind = one_text(h5.attribute(node, "MATLAB_class"))
        if h5.attribute(node, "MATLAB_object_decode") is not None or kind == "function_handle":
            return OBJECT
        if h5.is_group(node):
            return SPARSE if "MATLAB_sparse" in node.attrs else self.group(node, depth)
        if h5.attribute(node, "MATLAB_empty"):  # it holds its shape instead of values
            return "" if kind == "char" else in_memory(np.empty((0, 0)))
        array = h5.stored(self._path, node)
        if not isinstance(array, Stored):
            return array
        if array.dtype.names or array.dtype.kind == "c":
            return COMPLEX
        if kind != "char" and array.dtype.kind in "biuf":
            return array.transposed()
        if self._count + array.size > MAX_ITEMS:
            raise InputError(f"{self._path} holds over {MAX_ITEMS:,} items. Save fewer of them.")
        if kind == "char":
            return characters(array.values().ravel(), array.shape[-1])
        if array.dtype.kind != "O":
            return OBJECT
        return [self._value(self._file[ref], depth + 1) for ref in node[()].ravel()]
