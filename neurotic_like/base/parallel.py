"""Runs work on all cores. Threads suffice, since reading, NumPy and our kernels free the GIL."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

THREADS = min(os.cpu_count() or 1, 8)  # more would only wait for memory, and each holds a chunk


def in_parallel(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Results in order. Items are drawn only a little ahead of the result that is asked for."""
    items = iter(items)
    first = list(islice(items, 2))
    if len(first) < 2 or THREADS < 2:
        yield from map(work, chain(first, items))
        return
    pool = ThreadPoolExecutor(THREADS, "parallel")
    running: deque[Future[R]] = deque()
    try:
        for item in chain(first, items):
            running.append(pool.submit(work, item))
            if len(running) > THREADS:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
