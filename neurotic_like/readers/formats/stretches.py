"""Splits time-stamped samples into stretches without gaps, and groups those into sweeps."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, SpikeTrain, Sweep
from neurotic_like.core.signal import Indexes, OffsetSource, Signal

MAX_GAPS = 20_000  # in one file
_SCANNED_WHOLE = 256  # rows


class Run(NamedTuple):
    """A range of samples with no gap, and the value of the file's counter at its start."""

    first: int
    stop: int
    counter: int  # at `first`


def real_jumps(at: Indexes, sizes: Any, tolerance: float = 0) -> Any:
    """Which jumps count. One that the next row takes back is a wrong time stamp, not a gap."""
    undone = (np.diff(at) == 1) & (np.abs(sizes[1:] + sizes[:-1]) <= tolerance)
    return ~(np.append(undone, False) | np.append(False, undone))[: len(at)]


def runs(
    path: Path,
    counters: Callable[[int, int], Any],
    rows: int,
    job: Job,
    step: int = 1,
    wrap: int = 0,
) -> list[Run]:
    """The ranges of rows in which a counter rises by `step` a row, modulo `wrap` if given.

    A range whose ends agree is not read, so a file without gaps costs two small reads.
    """

    def excess(values: Any, distance: int) -> Indexes:
        over: Any = np.diff(np.asarray(values, np.int64)) - distance * step
        return (over + wrap // 2) % wrap - wrap // 2 if wrap else over

    def counter(row: int) -> int:
        return int(counters(row, row + 1)[0])

    if not rows:
        return []
    jumps: list[tuple[int, int]] = []
    waiting = [(0, rows - 1)]
    while waiting:
        low, high = waiting.pop()
        job.report(low / rows)
        if high - low <= _SCANNED_WHOLE:
            over = excess(counters(low, high + 1), 1)
            jumps += [(low + int(i) + 1, int(over[i])) for i in np.flatnonzero(over)]
        elif excess([counter(low), counter(high)], high - low)[0]:
            waiting += [((low + high) // 2, high), (low, (low + high) // 2)]
        if len(jumps) > MAX_GAPS:
            raise InputError(
                f"{path} has over {MAX_GAPS:,} jumps in its time stamps, so it is probably "
                "damaged. Copy it again from the original."
            )
    at, sizes = np.array(jumps, np.int64).reshape(-1, 2).T
    real = real_jumps(at, sizes)
    limits = pairwise([0, *at[real].tolist(), rows])
    bases = (counter(0) + np.append(0, np.cumsum(sizes[real]))).tolist()
    return [Run(a, b, base + a * step) for (a, b), base in zip(limits, bases, strict=True)]


def piece(whole: Signal, first: int, stop: int, t_start: float) -> Signal:
    source = OffsetSource(whole.source, first) if first else whole.source
    return replace(whole, t_start=t_start, length=min(stop, whole.length) - first, source=source)


def in_order(pieces: Sequence[Signal], path: Path, notices: list[str]) -> list[Signal]:
    """One channel's pieces, with any that would start too early put after the one before."""
    result: list[Signal] = []
    for signal in pieces:
        if result and signal.t_start < result[-1].t_stop - 0.5 / signal.rate:
            signal = replace(signal, t_start=result[-1].t_stop)
            notice = (
                f"The time stamps in {path.name} run backwards. The samples from there on follow "
                "the earlier ones directly, so events may not line up with them."
            )
            notices += [] if notice in notices else [notice]
        result.append(signal)
    return result


def sweeps_of(pieces: Sequence[Signal]) -> list[Sweep]:
    """A sweep begins wherever a channel resumes; a channel that runs on through that is cut.

    Pieces with one name are one channel, and must not overlap.
    """
    borders: list[float] = []
    latest: dict[str, Signal] = {}
    end = -np.inf
    for signal in sorted(pieces, key=lambda signal: signal.t_start):
        before = latest.get(signal.name)
        if signal.t_start > end or (before and before.index_from(borders[-1]) < before.length):
            borders.append(signal.t_start)
        latest[signal.name], end = signal, max(end, signal.t_stop)
    groups: list[list[Signal]] = [[] for _ in borders]
    for signal in pieces:
        first = bisect_right(borders, signal.t_start)
        cuts = map(signal.index_from, borders[first : bisect_left(borders, signal.t_stop)])
        for i, (start, stop) in enumerate(pairwise([0, *cuts, signal.length]), first - 1):
            if stop > start:
                groups[i].append(piece(signal, start, stop, signal.time_of(start)))
    return [Sweep(group) for group in groups if group]


def with_trains(sweeps: Sequence[Sweep], trains: Sequence[SpikeTrain]) -> list[Sweep]:
    """Every sweep with its share of each train. Trains with one name are one unit."""
    whole = Recording(sweeps or [Sweep()])
    units: dict[str, list[Any]] = {}
    for train in trains:
        units.setdefault(train.name, []).append(train.times)
    shares = {name: whole.split(np.sort(np.concatenate(times))) for name, times in units.items()}
    return [
        replace(sweep, trains=[SpikeTrain(name, share[i]) for name, share in shares.items()])
        for i, sweep in enumerate(whole.sweeps)
    ]
