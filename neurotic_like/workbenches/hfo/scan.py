"""Scans channels of any length, block by block and on all cores."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from operator import add
from typing import Any, TypeVar

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.base.parallel import in_parallel
from neurotic_like.core.intervals import Spans, touching
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.groups import read_together
from neurotic_like.workbenches.hfo.gaps import GapSurvey
from neurotic_like.workbenches.hfo.passband import Passband
from neurotic_like.workbenches.hfo.segment import BandSegment, Events

R = TypeVar("R")

BLOCK = 2**16  # samples, at least
MAX_SPAN = 2**22  # samples in an event, or in an epoch that has to be in memory
KEPT_VALUES = 2**22  # if a scan has no more, its blocks are filtered once for all passes
SHORTEST_EPOCH = 0.1  # s
MAX_EVENTS = 1_000_000
ROUNDING = 1 - 1e-9  # so that a sample taken as a threshold reaches it in the next block too

_READ_VALUES = 2**22
_CONTEXT = 1.0  # s beside a block, in which an event that begins in it may end


@dataclass(frozen=True)
class Levels:
    """A value for each of a channel's windows. A sample takes that of the nearest."""

    windows: Spans
    values: Floats

    def at(self, block: BandSegment) -> Any:
        if len(self.values) < 2:
            return self.values[0] if len(self.values) else np.nan
        borders = (self.windows[1:, 0] + self.windows[:-1, 1] + 1) // 2
        edges = borders.clip(block.first, block.stop)
        return np.repeat(self.values, np.diff(edges, prepend=block.first, append=block.stop))


@dataclass(frozen=True)
class Spread:
    """The mean and the standard deviation in each of a channel's windows, for z-scores."""

    mean: Levels
    sd: Levels

    def level(self, block: BandSegment, z: float) -> Any:
        return self.mean.at(block) + z * self.sd.at(block)

    def z(self, block: BandSegment, values: Floats) -> Floats:
        return np.asarray((values - self.mean.at(block)) / self.sd.at(block))


class Scan:
    """Makes passes over signals that are read together, with one result for each signal."""

    def __init__(
        self, signals: Sequence[Signal], surveys: Sequence[GapSurvey], passband: Passband, job: Job
    ) -> None:
        self.signals, self._surveys, self.job = signals, surveys, job
        self.passbands = [passband] * len(signals)
        self.rate, self.length = signals[0].rate, signals[0].length
        self.plan(1)

    def plan(self, passes: int, reach: float = 0.0, baseline: int = 0, block: int = 0) -> None:
        """Before the first pass. A test looks `reach` s around, and a level `baseline` samples."""
        self._passes, self._done = passes, 0
        self._slack = self.in_memory(_CONTEXT / 2 + 2 * reach)
        self._context = 2 * self._slack + baseline
        least = max(BLOCK, 6 * (2 * self._slack + self.passbands[0].margin), 2 * baseline)
        self._size = -(-self.length // -(-self.length // (block or least)))
        self._kept: dict[tuple[int, int], BandSegment] = {}

    def known(self, column: int) -> int:
        """The number of a signal's samples that lie in no gap."""
        return self.length - int((np.ptp(self._surveys[column].gaps, axis=1) + 1).sum())

    def in_memory(self, seconds: float) -> int:
        """As samples."""
        if (count := max(round(seconds * self.rate), 1)) > MAX_SPAN and self.length > MAX_SPAN:
            raise InputError(
                f"{seconds:g} s is more than can be held at {self.rate:g} Hz. Use "
                f"{MAX_SPAN // self.rate:g} s or less."
            )
        return min(count, 2 * self.length)

    def epochs(self, seconds: float | None) -> list[Spans]:
        """Consecutive ones. A rest under a tenth of an epoch joins the last."""
        size = min(max(round(seconds * self.rate), 1), self.length) if seconds else self.length
        starts = np.arange(0, self.length - size // 10, size)
        return [np.column_stack([starts, np.r_[starts[1:], self.length] - 1])] * len(self.signals)

    def each(self, work: Callable[[BandSegment], R]) -> Iterator[tuple[int, R]]:
        """The column and the result of every block, in order of time."""
        width = max(_READ_VALUES // (self._size + 2 * self._context), 1)
        columns = range(len(self.signals))
        items = [
            (start, columns[at : at + width])
            for start in range(0, self.length, self._size)
            for at in columns[::width]
        ]

        def run(item: tuple[int, range]) -> list[tuple[int, R]]:
            with np.errstate(invalid="ignore", divide="ignore"):  # where nothing is valid
                return [(block.column, work(block)) for block in self._blocks(*item)]

        for i, results in enumerate(in_parallel(run, items)):
            self.job.report(min((self._done + i / len(items)) / self._passes, 1))
            yield from results
        self._done += 1

    def fold(
        self,
        windows: Sequence[Spans],
        part: Callable[[BandSegment, slice, int], Any],
        finish: Callable[[Any], R],
        join: Callable[[Any, Any], Any] = add,
    ) -> list[list[R]]:
        """For each window, by its number: its parts in the blocks, joined and then finished."""

        def work(block: BandSegment) -> list[tuple[bool, Any]]:
            own, start = windows[block.column], block.first + block.own.start
            last, before = block.first + block.own.stop - 1, np.searchsorted(own[:, 1], start)
            return [
                (b <= last, part(block, _cut(block, max(a, start), min(b, last)), int(before) + k))
                for k, (a, b) in enumerate(touching(own, start, last).tolist())
            ]

        finished: list[list[R]] = [[] for _ in self.signals]
        begun: dict[int, Any] = {}
        for column, parts in self.each(work):
            for is_end, one in parts:
                begun[column] = join(begun[column], one) if column in begun else one
                if is_end:
                    finished[column].append(finish(begun.pop(column)))
        return finished

    def spreads(
        self, epoch: float | None, *measures: Callable[[BandSegment], Floats]
    ) -> list[list[Spread]]:
        """The mean and the SD of each measure, in each epoch."""

        def sums(block: BandSegment, part: slice, _: int) -> Floats:
            taken = (block.usable(measure(block), part) for measure in measures)
            return np.array([[len(x), x.sum(), np.einsum("i,i", x, x)] for x in taken])

        def finish(total: Floats) -> tuple[Floats, Floats]:
            count = np.where(total[:, 0] > 1, total[:, 0], np.nan)
            mean, scatter = total[:, 1] / count, total[:, 2] - total[:, 1] ** 2 / count
            return mean, np.sqrt(np.where(scatter > 0, scatter, np.nan) / (count - 1))

        windows = self.epochs(epoch)
        return [
            [Spread(Levels(own, mean), Levels(own, sd)) for mean, sd in np.array(found).T]
            for own, found in zip(windows, self.fold(windows, sums, finish), strict=True)
        ]

    def events(
        self,
        candidates: Callable[[BandSegment], Spans],
        z: Callable[[BandSegment], Floats],
        passes: Callable[[BandSegment, Spans, Events], Any] | None = None,
    ) -> list[Events]:
        """An event belongs to the block in which it starts, which grows until it holds its end."""

        def work(block: BandSegment) -> Events:
            own, further = block.own, 0
            while True:
                spans = candidates(block)
                spans = spans[(spans[:, 0] >= own.start) & (spans[:, 0] < own.stop)]
                if not len(spans):
                    return np.empty((0, 5))
                is_whole = spans[:, 1].max() < own.stop + further + self._slack
                if is_whole or block.first + own.stop + further >= self.length:
                    break
                if (further := 4 * max(further, self._slack)) > 2 * MAX_SPAN:
                    break
                (block,) = self._read(block.first + own.start, [block.column], further)
            found = block.events(spans, z(block))
            return found[passes(block, spans, found)] if passes else found

        parts: list[list[Events]] = [[] for _ in self.signals]
        count = 0
        for column, found in self.each(work):
            parts[column].append(found)
            refuse_flood(count := count + len(found))
        return [np.vstack(own) for own in parts]

    def _blocks(self, start: int, columns: range) -> Iterator[BandSegment]:
        if (start, columns[0]) in self._kept:
            yield from (self._kept[start, column] for column in columns)
            return
        for block in self._read(start, columns):
            if self.length * len(self.signals) <= KEPT_VALUES:
                self._kept[start, block.column] = block
            yield block

    def _read(self, start: int, columns: Sequence[int], further: int = 0) -> Iterator[BandSegment]:
        end, margin = min(start + self._size, self.length), self.passbands[0].margin
        first, stop = max(start - self._context, 0), min(end + further + self._context, self.length)
        rows = read_together([self.signals[c] for c in columns], first - margin, stop + margin).T
        for column, samples in zip(columns, np.ascontiguousarray(rows), strict=True):
            self.job.check()
            known = self._surveys[column]
            block = BandSegment(
                samples, first, stop, self.passbands[column], known.gaps, known.mean
            )
            block.column, block.own = column, slice(start - first, end - first)
            yield block


def refuse_flood(count: int) -> None:
    if count > MAX_EVENTS:
        raise InputError(
            f"it finds more than {MAX_EVENTS:,} events. Raise its thresholds, or list fewer "
            "channels."
        )


def _cut(block: BandSegment, first: int, last: int) -> slice:
    return slice(first - block.first, last + 1 - block.first)
