"""Recognizes known marks in a table that another program has saved.

A spreadsheet keeps no identifiers, and may round, shift or retype what it saves. The tests run from
the surest to the least sure, and each sees only the rows that the earlier ones have left.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from neurotic_like.annotations.model import Annotation

_EXACT = 1.1e-6  # s; stored times are rounded to a microsecond
_FIT = 0.05  # s by which a time may miss a straight line and still count as converted
_SAMPLED = 12  # rows that vote on an offset


class Likeness(Enum):
    """How a row of the table differs from the mark that it is taken for."""

    SAME = auto()
    ROUNDED = auto()
    RETIMED = auto()  # together with others, by one rule
    EDITED = auto()  # in its text, or at one edge
    SIMILAR = auto()  # it only lies at much the same place, which may be chance


class Match(NamedTuple):
    """A row of the table and its mark. `meant` is the row with rounded times made exact again."""

    known: Annotation
    row: Annotation
    meant: Annotation
    likeness: Likeness


def match_rows(
    rows: Iterable[Annotation],
    known: Counter[Annotation],
    current: Container[Annotation],
    spellings: Mapping[Annotation, Annotation],
    *,
    is_from_spreadsheet: bool = True,
) -> tuple[list[Match], list[Annotation]]:
    """The rows that are known marks, and those that are new.

    `known` holds every mark that there has been, the oldest first. A `current` one is preferred.
    Another copy of this program neither rounds nor converts times, so its rows get fewer tests.
    """
    matcher = _RowMatcher(rows, known, current)
    if is_from_spreadsheet:
        matcher.take_whole_shift()
    matcher.take_same(spellings)
    if matcher.rows and is_from_spreadsheet:
        matcher.take_rounded()
        matcher.take_shifted()
        matcher.take_converted()
        matcher.take_retyped()
    if matcher.rows:
        matcher.take_resized()
    if matcher.rows and is_from_spreadsheet:
        matcher.take_named()
        matcher.take_similar()
    return matcher.matches, matcher.rows


def _decimals(time: float) -> int:
    return len(f"{time:.6f}".rstrip("0").partition(".")[2])


def _length(row: Annotation) -> float:
    return row.end - row.start


def _distance(a: Annotation, b: Annotation, offset: float = 0.0) -> float:
    return max(abs(a.start + offset - b.start), abs(a.end + offset - b.end))


class _RowMatcher:
    """Pairs a table's rows with known marks, and keeps those that are still unmatched."""

    def __init__(
        self, rows: Iterable[Annotation], known: Counter[Annotation], current: Container[Annotation]
    ) -> None:
        self.rows = sorted(rows)
        self.matches: list[Match] = []
        self._free, self._current = known.copy(), current
        self._age = {row: i for i, row in enumerate(known)}  # the oldest first
        self._decimals = 3, 3  # that the starts and the ends were saved with

    def take_whole_shift(self) -> None:
        """All marks by one offset. Evenly spaced ones may then land on each other's places."""
        marks = sorted(row for row in self._free.elements() if row in self._current)
        if (
            len(marks) == len(self.rows) > 3
            and abs(offset := self.rows[0].start - marks[0].start) > _FIT
        ):
            pairs = list(zip(marks, self.rows, strict=True))
            if all(a[2:] == b[2:] and _distance(a, b, offset) <= 2 * _EXACT for a, b in pairs):
                self._take(pairs, Likeness.RETIMED)

    def take_same(self, spellings: Mapping[Annotation, Annotation]) -> None:
        left = []
        for row in self.rows:
            known = row if row in self._current else spellings.get(row, row)
            if self._free[known] > 0:
                self._free[known] -= 1
                likeness = Likeness.SAME if known == row else Likeness.ROUNDED
                self.matches.append(Match(known, row, known, likeness))
            else:
                left.append(row)
        self.rows = left

    def take_rounded(self) -> None:
        """A time counts as rounded only if the whole column is, or by under half a millisecond."""

        def cost(known: Annotation, row: Annotation) -> float | None:
            is_same = known[2:] == row[2:] and all(self._same_edges(known, row))
            return self._age[known] if is_same else None  # a stale table has the older ones

        self._decimals = 0, 0
        trial = self._pairs(cost, self._reach) or self._pairs(self._retyping, self._reach)
        saved = [row for _, row in trial] + [match.row for match in self.matches]
        starts, ends = (
            min(max((_decimals(row[:2][edge]) for row in saved or self.rows), default=3), 3)
            for edge in (0, 1)
        )
        self._decimals = (starts, ends) if len(trial) > 2 else (max(starts, ends),) * 2
        self._take(self._pairs(cost, self._reach), Likeness.ROUNDED)

    def take_shifted(self) -> None:
        """Rows of equal length and text that have all moved by one offset."""
        while offsets := self._offsets():
            slack = 1.5 * self._shift_slack
            trials = {offset: self._shifted_by(offset, slack) for offset in offsets}
            offset = max(trials, key=lambda offset: len(trials[offset]))
            if not self._is_shift([known for known, _ in trials[offset]]):
                return
            self._take(trials[offset], Likeness.RETIMED)
            self._take(self._shifted_by(offset, slack, with_any_text=True), Likeness.RETIMED)

    def take_converted(self) -> None:
        """A whole table on another clock: the same marks in the same order, on a straight line."""
        if self.matches or len(self.rows) < 3:
            return
        every = list(self._free.elements())  # the oldest first
        current = [row for row in every if row in self._current]
        for marks in (sorted(some[: len(self.rows)]) for some in (current, every)):
            if [row[2:] for row in marks] == [row[2:] for row in self.rows]:
                old, new = (np.ravel([row[:2] for row in rows]) for rows in (marks, self.rows))
                old, new = old - old.mean(), new - new.mean()
                if old @ new > 0 and np.abs(new - old * (old @ new) / (old @ old)).max() <= _FIT:
                    self._take(list(zip(marks, self.rows, strict=True)), Likeness.RETIMED)
                    return

    def take_retyped(self) -> None:
        """Rows at the times of a mark, with other text."""
        self._take(self._pairs(self._retyping, self._reach), Likeness.EDITED)

    def take_resized(self) -> None:
        """Rows with the text of a mark and one of its edges."""
        for edge in (0, 1):

            def cost(known: Annotation, row: Annotation, edge: int = edge) -> float | None:
                is_same = known[2:] == row[2:] and self._same_edges(known, row)[edge]
                return _distance(known, row) if is_same else None

            self._take(self._pairs(cost, self._reach, edge=edge), Likeness.EDITED)

    def take_named(self) -> None:
        """Where each mark has a label of its own, that names it wherever it has been moved."""
        saved = [*self.rows, *(match.row for match in self.matches)]
        if len(saved) < 3 or len({row.label for row in saved} - {""}) < len(saved):
            return
        free = [row for row in +self._free if row in self._current]
        uses = Counter(row.label for row in free)
        named = {row[2:]: row for row in free if uses[row.label] == 1}
        self._take([(named[r[2:]], r) for r in self.rows if r[2:] in named], Likeness.SIMILAR)

    def take_similar(self) -> None:
        """Rows with the text of a mark, whose edges have moved by up to half of its length."""

        def reach(row: Annotation) -> float:
            return max(_length(row) / 2, _FIT)

        def cost(known: Annotation, row: Annotation) -> float | None:
            is_near = _distance(known, row) <= min(reach(known), reach(row)) + _EXACT
            return _distance(known, row) if is_near and known[2:] == row[2:] else None

        self._take(self._pairs(cost, reach), Likeness.SIMILAR)

    def _retyping(self, known: Annotation, row: Annotation) -> float | None:
        differing = sum(a != b for a, b in zip(known[2:], row[2:], strict=True))
        return differing if all(self._same_edges(known, row)) else None

    def _slack(self, row: Annotation, edge: int) -> float:
        """How far the time at an edge may have been rounded."""
        return 0.5 * 10.0 ** -max(_decimals(row[:2][edge]), self._decimals[edge]) + 1e-9

    def _reach(self, row: Annotation) -> float:
        return max(self._slack(row, 0), self._slack(row, 1))

    def _same_edges(self, known: Annotation, row: Annotation) -> tuple[bool, bool]:
        return (
            abs(known.start - row.start) <= self._slack(row, 0),
            abs(known.end - row.end) <= self._slack(row, 1),
        )

    @property
    def _shift_slack(self) -> float:
        """Two rounded times may be a whole last digit apart, but whole seconds are exact."""
        decimals = max(_decimals(time) for row in self.rows[:200] for time in row[:2])
        return 10.0**-decimals + 1e-9 if 1 < decimals < 6 else 2 * _EXACT

    def _offsets(self) -> list[float]:
        """The likeliest offsets between the unmatched rows and the unmatched marks.

        Evenly spaced marks fit several. A stale table has the oldest marks, so those come first.
        """
        if not self.rows:
            return []
        slack, votes = self._shift_slack, Counter[int]()
        by_text: dict[object, list[Annotation]] = {}
        for known in +self._free:
            by_text.setdefault(known[2:], []).append(known)
        newest, former = Counter[int](), Counter[int]()
        for row in self.rows[:: -(-len(self.rows) // _SAMPLED)]:
            for known in by_text.get(row[2:], ()):
                if abs(_length(known) - _length(row)) <= slack:
                    votes[step := round((row.start - known.start) / slack)] += 1
                    former[step] += known not in self._current
                    newest[step] = max(newest[step], self._age[known])
        likeliest = sorted(votes, key=lambda step: (-votes[step], former[step], newest[step]))
        return [slack * step for step in likeliest[:4]]

    def _shifted_by(
        self, offset: float, slack: float, *, with_any_text: bool = False
    ) -> list[tuple[Annotation, Annotation]]:
        def cost(known: Annotation, row: Annotation) -> float | None:
            distance = _distance(known, row, offset)
            is_alike = with_any_text or known[2:] == row[2:]
            return distance if distance <= slack and is_alike else None

        return self._pairs(cost, lambda _: slack, offset=offset)

    def _is_shift(self, marks: Sequence[Annotation]) -> bool:
        """Whether so many marks are unlikely to fit one offset by chance."""
        lengths = {round(_length(row), 6) for row in marks}
        if not self.matches and len(marks) == len(self.rows):
            return len(marks) > 1 or _decimals(max(lengths)) > 2
        if 2 * len(marks) < len(self.rows):
            return False
        gaps = set(np.diff(sorted(row.start for row in marks)).round(6))
        return len(lengths) > 1 or len(gaps) > 1 or (len(marks) > 2 and not self.matches)

    def _pairs(
        self,
        cost: Callable[[Annotation, Annotation], float | None],
        reach: Callable[[Annotation], float],
        *,
        edge: int = 0,
        offset: float = 0.0,
    ) -> list[tuple[Annotation, Annotation]]:
        """Give each row the cheapest mark whose edge, moved by `offset`, is within its reach."""
        marks = sorted(+self._free, key=lambda row: row[:2][edge])
        times = [row[:2][edge] + offset for row in marks]
        offers = []
        for i, row in enumerate(self.rows):
            time, radius = row[:2][edge], reach(row)
            for known in marks[
                bisect_left(times, time - radius) : bisect_left(times, time + radius)
            ]:
                if (price := cost(known, row)) is not None:
                    offers.append((known not in self._current, price, i, known))
        taken: dict[int, Annotation] = {}
        uses = Counter[Annotation]()
        for *_, i, known in sorted(offers):
            if i not in taken and uses[known] < self._free[known]:
                taken[i] = known
                uses[known] += 1
        return [(known, self.rows[i]) for i, known in taken.items()]

    def _take(self, pairs: Sequence[tuple[Annotation, Annotation]], likeness: Likeness) -> None:
        for known, row in pairs:
            self._free[known] -= 1
            meant = row
            if likeness in (Likeness.ROUNDED, Likeness.EDITED):
                has_start, has_end = self._same_edges(known, row)
                start, end = (
                    known.start if has_start else row.start,
                    known.end if has_end else row.end,
                )
                meant = row._replace(start=start, end=end) if start <= end else row
            self.matches.append(Match(known, row, meant, likeness))
        self.rows = list((Counter(self.rows) - Counter(row for _, row in pairs)).elements())
