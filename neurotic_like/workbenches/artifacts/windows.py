"""Divides signals into windows of equal length, without the incomplete one at a sweep's end."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.base.parallel import in_parallel
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.groups import groups_of, read_together

R = TypeVar("R")

MAX_SIZE = 2**20  # samples in a window
MAX_WINDOWS = 10**8  # of a detector, on all its channels

_CHUNK_VALUES = 2**21


def size_of(signal: Signal, window: float) -> int:
    if not 2 <= (size := int(window * signal.rate + 0.5)) <= MAX_SIZE:
        raise InputError(
            f'a window of {window:g} s does not suit "{signal.name}", which is sampled at '
            f"{signal.rate:g} Hz. Use {2 / signal.rate:.3g} to {MAX_SIZE / signal.rate:.3g} s."
        )
    return size


def starts_of(signal: Signal, size: int) -> Floats:
    """In s."""
    return np.asarray(signal.time_of(np.arange(signal.length // size) * size))


def each_chunk(
    signals: Sequence[Signal],
    window: float,
    work: Callable[[Signal, int, Floats], R],
    job: Job,
    *,
    is_parallel: bool = True,
) -> Iterator[tuple[Signal, R]]:
    """`work(signal, number of the first window, windows × samples)`; each signal's are in order."""
    for places, part in job.each(groups_of(signals)):
        group = [signals[i] for i in places]
        size = size_of(group[0], window)
        count, step = group[0].length // size, max(_CHUNK_VALUES // len(group) // size, 1)

        def one(
            first: int,
            group: list[Signal] = group,
            size: int = size,
            count: int = count,
            step: int = step,
        ) -> list[R]:
            rows = read_together(group, first * size, min(first + step, count) * size).T
            return [
                work(s, first, row.reshape(-1, size))
                for s, row in zip(group, np.ascontiguousarray(rows), strict=True)
            ]

        run: Any = in_parallel if is_parallel else map
        for done, results in enumerate(run(one, range(0, count, step))):
            part.report(done * step / count)
            yield from zip(group, results, strict=True)
