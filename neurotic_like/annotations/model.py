"""An annotation, and a collection of them that is quick to search by time."""

import math
from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Iterable, Iterator
from heapq import merge
from typing import NamedTuple

PERSON = "person"
PROPOSED, ACCEPTED, REJECTED, BAD = STATUSES = ("proposed", "accepted", "rejected", "bad")
OTHER = "Other"  # the type of a row that has none


class Annotation(NamedTuple):
    """Rows are values: an edit removes one and adds another. They sort by time."""

    start: float  # s on the recording's clock
    end: float  # equal to `start` for an instant
    type: str
    label: str = ""
    channel: str = ""  # empty for all channels
    source: str = PERSON  # or the name of a detector
    status: str = ACCEPTED
    extra: tuple[tuple[str, str], ...] = ()  # further columns as (name, text), in order of name

    @property
    def is_instant(self) -> bool:
        return self.end == self.start

    @property
    def counts(self) -> bool:
        """Whether analyses should use it."""
        return self.status in (PROPOSED, ACCEPTED)

    def rounded(self) -> "Annotation":
        """To the microsecond, as tables keep it."""
        return self._replace(start=to_microsecond(self.start), end=to_microsecond(self.end))


def to_microsecond(time: float) -> float:
    return round(float(time), 6) + 0.0  # adding 0.0 turns -0.0 into 0.0


class AnnotationSet:
    """Rows, which may overlap or repeat. An edit or a look-up does not visit them all."""

    def __init__(self, rows: Iterable[Annotation] = ()) -> None:
        # Rows of like duration share a sorted list, so one long row does not widen every search.
        self._by_scale: dict[int, list[Annotation]] = {}
        self._types: Counter[str] = Counter()
        for row in sorted(rows):
            self._list_for(row).append(row)
            self._types[row.type] += 1

    def __len__(self) -> int:
        return self._types.total()

    def __iter__(self) -> Iterator[Annotation]:
        return merge(*[list(rows) for rows in self._by_scale.values()])

    def __contains__(self, row: Annotation) -> bool:
        rows = self._list_for(row)
        at = bisect_left(rows, row)
        return rows[at : at + 1] == [row]

    @property
    def types(self) -> list[str]:
        return [name for name, count in self._types.items() if count]

    def add(self, row: Annotation) -> None:
        insort(self._list_for(row), row)
        self._types[row.type] += 1

    def discard(self, row: Annotation) -> None:
        if row in self:
            rows = self._list_for(row)
            del rows[bisect_left(rows, row)]
            self._types[row.type] -= 1

    def between(self, start: float, stop: float) -> list[Annotation]:
        """The rows that touch this span, in no particular order."""
        found = []
        for scale, rows in list(self._by_scale.items()):
            near = rows[
                bisect_left(rows, (start - 16.0**scale,)) : bisect_left(rows, (stop, math.inf))
            ]
            found += [row for row in near if row.end >= start]
        return found

    def _list_for(self, row: Annotation) -> list[Annotation]:
        scale = -(-math.frexp(max(row.end - row.start, 1e-3))[1] // 4)
        return self._by_scale.setdefault(scale, [])
