"""Reads parts of an array in a file on demand, and offers its channels as a sample source."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from neurotic_like.core.signal import Floats, in_units, selector
from neurotic_like.readers.formats.arrays.streams import Stream

Box = tuple[slice, ...]  # a start and a stop on every axis

_SLAB = 2**23  # bytes read at a time
_WORTH_A_SEEK = 2**16  # bytes


@dataclass(frozen=True)
class Unreadable:
    """Stands in for a variable that cannot be read, and says why."""

    reason: str  # follows its name, as in "is a sparse matrix"


@dataclass(frozen=True, eq=False)
class Stored:
    """An array of any shape in a file, whose values are read on demand."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    take: Callable[[Box], Any]
    present: int | None = None  # how many values a truncated file holds
    by_column: bool = False  # the order of those values is MATLAB's

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def length(self) -> int:
        return max(self.shape, default=1)

    @cached_property
    def is_vector(self) -> bool:
        return self.size == self.length

    def values(self) -> Any:
        return self.take(tuple(slice(0, n) for n in self.shape))

    def transposed(self) -> "Stored":
        return replace(
            self,
            shape=self.shape[::-1],
            take=lambda box: self.take(box[::-1]).T,
            by_column=not self.by_column,
        )

    def fields(self) -> dict[str, "Stored"]:
        """The columns of a table of records, but for those with several values in a row."""

        def field(name: str) -> Stored:
            return replace(self, dtype=self.dtype[name], take=lambda box: self.take(box)[name])

        return {name: field(name) for name in self.dtype.names or () if not self.dtype[name].shape}


def in_memory(array: Any) -> Stored:
    return Stored(array.shape, array.dtype, lambda box: array[(*box, ...)])


def in_stream(
    stream: Stream, offset: int, dtype: Any, shape: Sequence[int], by_column: bool
) -> Stored:
    dtype, sides = np.dtype(dtype), tuple(shape[::-1] if by_column else shape)

    def block(at: int, shape: tuple[int, ...]) -> Any:
        # A truncated file may end inside the last row. `Plane.length` keeps the padding unseen.
        count = math.prod(shape) * dtype.itemsize
        return np.frombuffer(stream.read(at, count).ljust(count, b"\0"), dtype).reshape(shape)

    def take(box: Box, at: int = offset) -> Any:
        if not box or any(side.stop <= side.start for side in box):
            return block(at, tuple(side.stop - side.start for side in box))
        inner, rows = sides[len(sides) - len(box) + 1 :], range(box[0].start, box[0].stop)
        stride = math.prod(inner) * dtype.itemsize
        if inner and stride > _WORTH_A_SEEK:
            return np.stack([take(box[1:], at + row * stride) for row in rows])
        step = max(_SLAB // stride, 1)
        if len(rows) <= step:
            return block(at + rows.start * stride, (len(rows), *inner))[:, *box[1:]]
        slabs = (block(at + r * stride, (min(step, rows.stop - r), *inner)) for r in rows[::step])
        return np.concatenate([slab[:, *box[1:]].copy() for slab in slabs])

    there = max(stream.size - offset, 0) // dtype.itemsize
    stored = Stored(sides, dtype, take, there if there < math.prod(sides) else None)
    return stored.transposed() if by_column else stored


@dataclass(frozen=True, eq=False)
class Plane:
    """A source of samples × channels from an array.

    The other axes of the array stay at 0, or at the sweep's number.
    """

    array: Stored
    time_axis: int
    channel_axis: int | None = None
    sweep_axis: int | None = None
    sweep: int = 0
    gain: float | Floats = 1.0  # one for all, or one for each channel
    offset: float = 0.0

    @property
    def width(self) -> int:
        return 1 if self.channel_axis is None else self.array.shape[self.channel_axis]

    def length(self, channel: int) -> int:
        """How many of its samples are in the file."""
        shape, present = self.array.shape, self.array.present
        if present is None:
            return shape[self.time_axis]
        by_column = self.array.by_column
        steps = [math.prod(shape[:i] if by_column else shape[i + 1 :]) for i in range(len(shape))]
        if self.channel_axis is not None and steps[self.channel_axis] < steps[self.time_axis]:
            channel = self.width - 1  # interleaved channels end together
        box = self._box(0, 1, channel, channel + 1)
        first = sum(side.start * step for side, step in zip(box, steps, strict=True))
        return min(max(-((first - present) // steps[self.time_axis]), 0), shape[self.time_axis])

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        return in_units(*self.read_stored(start, stop, columns))

    def read_stored(self, start: int, stop: int, columns: Sequence[int]) -> tuple[Any, Any, Any]:
        first = min(columns)
        part = self.array.take(self._box(start, stop, first, max(columns) + 1))
        rows = np.moveaxis(part, self.time_axis, 0).reshape(stop - start, -1)
        gain = self.gain[list(columns)] if isinstance(self.gain, np.ndarray) else self.gain
        return rows[:, selector([column - first for column in columns])], gain, self.offset

    def _box(self, start: int, stop: int, first: int, end: int) -> Box:
        sides = {
            self.sweep_axis: slice(self.sweep, self.sweep + 1),
            self.channel_axis: slice(first, end),
            self.time_axis: slice(start, stop),
        }
        return tuple(sides.get(axis, slice(0, 1)) for axis in range(len(self.array.shape)))
