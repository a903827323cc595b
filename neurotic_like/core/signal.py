"""Defines the signal: a continuous part of one channel, whose samples are read on demand."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.job import Job

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]


class SampleSource(Protocol):
    """Anything that reads samples of channels with one rate: a file, an array or a lazy step."""

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        """Samples × columns in physical units, for a range that is within bounds and not empty.

        May be called from several threads at once. The caller does not change the result.
        """
        ...


@dataclass(frozen=True, eq=False)
class ArraySource:
    """A source that reads from anything that slices like an array of samples × channels."""

    array: Any
    gain: float | Floats = 1.0  # one for all, or one for each column
    offset: float | Floats = 0.0  # added after the gain

    @property
    def is_interleaved(self) -> bool:
        return not isinstance(self.array, np.ndarray)

    def read_stored(self, start: int, stop: int, columns: Sequence[int]) -> tuple[Any, Any, Any]:
        """The samples in their own type, with the gain and the offset that they still need."""
        chosen = selector(columns)
        gain, offset = (
            x[chosen] if isinstance(x, np.ndarray) else x for x in (self.gain, self.offset)
        )
        return np.asarray(self.array[start:stop])[:, chosen], gain, offset

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        return in_units(*self.read_stored(start, stop, columns))


@dataclass(frozen=True, eq=False)
class OffsetSource:
    """A source that reads another from its sample `first` on, as for one sweep of a file."""

    source: SampleSource
    first: int

    @property
    def is_interleaved(self) -> bool:
        return getattr(self.source, "is_interleaved", False)

    def read_stored(self, start: int, stop: int, columns: Sequence[int]) -> tuple[Any, Any, Any]:
        return stored(self.source, self.first + start, self.first + stop, columns)

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        return self.source.read(self.first + start, self.first + stop, columns)


def selector(columns: Sequence[int]) -> Any:
    """A slice where that will do, since a slice copies nothing."""
    first, listed = int(columns[0]), list(columns)
    return (
        slice(first, first + len(listed))
        if listed == list(range(first, first + len(listed)))
        else listed
    )


def stored(source: Any, start: int, stop: int, columns: Sequence[int]) -> tuple[Any, Any, Any]:
    """Samples with their gain and offset; as the file has them, if the source can give that.

    Extremes are found several times as fast in 16-bit integers as in floats.
    """
    if hasattr(source, "read_stored"):
        return source.read_stored(start, stop, columns)
    return source.read(start, stop, columns), 1.0, 0.0


def in_units(samples: Any, gain: Any, offset: Any) -> Floats:
    # One number for all is far quicker than a short row of them.
    gain, offset = (
        x.flat[0] if isinstance(x, np.ndarray) and (x == x.flat[0]).all() else x
        for x in (gain, offset)
    )
    with np.errstate(invalid="ignore"):  # a signalling NaN is a NaN like any other
        if np.any(gain != 1) or np.any(offset):
            samples = np.multiply(samples, gain, dtype=np.float64)
            return np.add(samples, offset, out=samples) if np.any(offset) else samples
        return np.asarray(samples, dtype=np.float64)


@dataclass(eq=False)
class SourceInfo:
    """The width, cache key and overview that all the signals of one source share."""

    width: int  # one more than its last column in use
    key: str | None = None  # names its samples in the cache; None if they come from no file
    overview: Any = None  # made when it is first needed


@dataclass(frozen=True, eq=False)
class Signal:
    """Evenly spaced samples of one channel, which are read from their source on demand."""

    name: str
    units: str  # empty if unknown
    rate: float  # Hz
    t_start: float  # s on the recording's clock
    length: int
    source: SampleSource
    column: int = 0
    annotations: Mapping[str, Any] = field(default_factory=dict)
    # How many samples to read at a time so that memory stays small and a cancel is seen soon.
    chunk_size: int = 2**19
    origin: SourceInfo | None = None

    @property
    def t_stop(self) -> float:
        return self.t_start + self.length / self.rate

    def time_of(self, index: Any) -> Any:
        return self.t_start + index / self.rate

    def index_from(self, time: float) -> int:
        """The first sample at or after `time`, or `length` if there is none."""
        return min(max(math.ceil((time - self.t_start) * self.rate - 1e-6), 0), self.length)

    def read(self, start: int = 0, stop: int | None = None) -> Floats:
        start, stop = max(start, 0), self.length if stop is None else min(stop, self.length)
        if stop <= start:
            return np.empty(0)
        if stop - start <= self.chunk_size:
            return self.source.read(start, stop, [self.column])[:, 0]
        samples = np.empty(stop - start)
        for first, chunk in self.chunks(Job(), start, stop):
            samples[first - start : first - start + len(chunk)] = chunk
        return samples

    def chunks(
        self, job: Job, start: int = 0, stop: int | None = None
    ) -> Iterator[tuple[int, Floats]]:
        """Consecutive pieces, each with the index of its first sample."""
        stop = self.length if stop is None else stop
        for first in range(start, stop, self.chunk_size):
            job.report((first - start) / (stop - start))
            yield first, self.read(first, min(first + self.chunk_size, stop))
