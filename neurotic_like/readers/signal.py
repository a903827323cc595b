"""A stretch of one channel whose samples are read only when asked for."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.job import Job

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]


class Source(Protocol):
    """Samples of channels that share a rate: a file, an array, or a step on other signals."""

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        """Samples × columns in physical units, for a range that is within bounds and not empty.

        May be called from several threads at once. The caller does not change the result.
        """
        ...


@dataclass(frozen=True, eq=False)
class ArraySource:
    """Samples × channels from anything that slices like an array, such as a memory map."""

    array: Any
    gain: float | Floats = 1.0  # one for all, or one for each column
    offset: float | Floats = 0.0  # added after the gain

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        columns = list(columns)
        samples = np.asarray(self.array[start:stop])[:, columns].astype(np.float64, copy=False)
        samples *= self.gain[columns] if isinstance(self.gain, np.ndarray) else self.gain
        samples += self.offset[columns] if isinstance(self.offset, np.ndarray) else self.offset
        return samples


@dataclass(frozen=True, eq=False)
class Window:
    """Another source from its sample `first` on, such as one sweep of a longer block."""

    source: Source
    first: int

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        return self.source.read(self.first + start, self.first + stop, columns)


@dataclass(frozen=True, eq=False)
class Signal:
    name: str
    units: str  # empty if unknown
    rate: float  # Hz
    t_start: float  # s on the recording's clock
    length: int
    source: Source
    column: int = 0
    annotations: Mapping[str, Any] = field(default_factory=dict)
    # How many samples to read at a time so that memory stays small and a cancel is seen soon.
    chunk_size: int = 2**19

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
