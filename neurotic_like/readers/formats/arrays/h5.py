"""Reads HDF5 for the formats built on it. Nothing outside the file is ever opened."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError, cause
from neurotic_like.readers.formats.arrays.lazy_array import Box, Stored, Unreadable, in_memory
from neurotic_like.readers.formats.arrays.values import MAX_DEPTH

ELSEWHERE = Unreadable("is kept in another file, which is not followed. Open that file itself")

_SMALL = 2**14  # bytes that are read at once rather than later
_MAX_CACHED = 2**25  # bytes


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    import h5py

    try:
        try:
            file = h5py.File(path, "r", locking=False)  # network drives often cannot lock
        except OSError:  # this process may have it open with a lock, and the two must agree
            file = h5py.File(path, "r")
    except OSError as error:
        if "truncated file" in str(error):
            raise InputError(
                f"{path} is truncated, and HDF5 cannot be read in part. Copy the file again."
            ) from error
        raise InputError(
            f"{path} cannot be opened as HDF5: {cause(error)}. Check that it is the right file, "
            "and that no program is writing to it."
        ) from error
    with file:
        yield file


def member(group: Any, name: str, hops: int = 0) -> Any:
    """A group, a dataset, `ELSEWHERE`, or None if there is none."""
    import h5py

    if not isinstance(group, h5py.Group):
        return group if group is ELSEWHERE else None
    link = group.get(name, getlink=True)
    if isinstance(link, h5py.HardLink):
        return group[name]
    if isinstance(link, h5py.ExternalLink):
        return ELSEWHERE
    if link is None or hops > 4:
        return None
    # Step by step, since the path of a soft link may lead through an external one.
    found = group.file if link.path.startswith("/") else group
    for part in link.path.split("/")[:MAX_DEPTH]:
        found = found if part in ("", ".") else member(found, part, hops + 1)
    return found


def is_group(node: Any) -> bool:
    return hasattr(node, "keys")


def attribute(node: Any, name: str) -> Any:
    try:
        return np.asarray(node.attrs[name])
    except (AttributeError, KeyError, OSError, TypeError):  # absent, or of a type NumPy lacks
        return None


def stored(path: Path, dataset: Any) -> Stored | Unreadable:
    import h5py

    if not isinstance(dataset, h5py.Dataset) or dataset.shape is None:
        return dataset if isinstance(dataset, Unreadable) else Unreadable("is empty")
    if dataset.external or dataset.is_virtual:
        return ELSEWHERE
    settings = dataset.id.get_create_plist()
    filters = [settings.get_filter(i)[0] for i in range(settings.get_nfilters())]
    if not all(map(h5py.h5z.filter_avail, filters)):
        return Unreadable("is compressed by a plug-in. Convert the file with h5repack -f GZIP=4")
    shape, dtype = dataset.shape, dataset.dtype
    if math.prod(shape) * dtype.itemsize <= _SMALL:
        return in_memory(np.asarray(dataset[()]))
    return Stored(shape, dtype, _DatasetReader(path, dataset, bool(filters)).take)


class _DatasetReader:
    """Reads an HDF5 dataset. It opens the file for each read, so that it never holds it."""

    def __init__(self, path: Path, dataset: Any, is_compressed: bool) -> None:
        self._path, self._name, self._shape = path, dataset.name, dataset.shape
        self._chunks = dataset.chunks if is_compressed else None
        self._item_bytes = dataset.dtype.itemsize

    def take(self, box: Box) -> Any:
        if self._chunks:  # channels are read one by one, but those of a chunk inflate together
            wide = tuple(
                (side.start // n * n, min(-(-side.stop // n) * n, most))
                for side, n, most in zip(box, self._chunks, self._shape, strict=True)
            )
            if math.prod(b - a for a, b in wide) * self._item_bytes <= _MAX_CACHED:
                sides = zip(box, wide, strict=True)
                return _cached(self, wide)[*(slice(s.start - a, s.stop - a) for s, (a, _) in sides)]
        return self.read(box)

    def read(self, box: Box) -> Any:
        with opened(self._path) as file:
            try:
                if (dataset := file[self._name]).shape == self._shape:
                    return np.asarray(dataset[box])
            except (OSError, KeyError):
                pass
        raise InputError(
            f"{self._path} is damaged at {self._name}, or has changed since it was opened. "
            "Open it again, or copy it again."
        )


@lru_cache(maxsize=4)
def _cached(dataset: _DatasetReader, bounds: tuple[tuple[int, int], ...]) -> Any:
    return dataset.read(tuple(slice(*side) for side in bounds))
