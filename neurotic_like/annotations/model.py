"""An annotation, an edit, and a collection of annotations that is quick to search by time."""

import math
import re
from bisect import bisect_left, bisect_right, insort
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import NamedTuple

PERSON = "person"
PROPOSED, ACCEPTED, REJECTED, BAD = STATUSES = ("proposed", "accepted", "rejected", "bad")
PALE = 0.15  # the opacity of a proposal within its outline, wherever it is drawn
OTHER = "Other"  # the type of a row that has none
PERIOD = "Period"  # the type of a named period; its label is the name
CLEANED = "Cleaned"  # the type of a span that cleaning changed or excluded; its label says how
EXCLUDE, INTERPOLATE = "exclude", "interpolate"  # two such labels
NOTE = "Note"  # the further column that holds a person's remark

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff]")


class Annotation(NamedTuple):
    """An epoch or an event. It never changes: an edit replaces it. Rows sort by time."""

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
        return self.status not in (REJECTED, BAD)

    def with_extra(self, cells: Mapping[str, str]) -> "Annotation":
        extra = {**dict(self.extra), **cells}
        return self._replace(extra=tuple(sorted(item for item in extra.items() if item[1])))

    def shifted(self, by: float) -> "Annotation":
        return self._replace(start=self.start + by, end=self.end + by)

    def as_stored(self) -> "Annotation":
        """Exactly as it reads back from the epoch table: to the microsecond, with tidy text."""
        return Annotation(
            round(float(self.start), 6) + 0.0,  # adding 0.0 turns -0.0 into 0.0
            round(float(self.end), 6) + 0.0,
            _tidy(self.type) or OTHER,
            _tidy(self.label),
            _tidy(self.channel),
            _tidy(self.source) or PERSON,
            _tidy(self.status) or ACCEPTED,
            tuple((name, tidy) for name, text in self.extra if (tidy := _tidy(text))),
        )


def _tidy(text: str) -> str:
    text = str(text)
    return (text if text.isprintable() else _CONTROL.sub("", text)).strip()


class Edit(NamedTuple):
    """A change to annotations, as the rows that it removes and the rows that it adds."""

    removed: tuple[Annotation, ...] = ()
    added: tuple[Annotation, ...] = ()

    @classmethod
    def of(cls, removed: Iterable[Annotation] = (), added: Iterable[Annotation] = ()) -> "Edit":
        """Without the rows that would be removed only to be added again."""
        before, after = Counter(removed), Counter(added)
        return cls(tuple((before - after).elements()), tuple((after - before).elements()))

    @property
    def rows(self) -> tuple[Annotation, ...]:
        return self.removed + self.added

    def inverse(self) -> "Edit":
        return Edit(self.added, self.removed)


class AnnotationSet:
    """Annotations, which may overlap or repeat, indexed for quick edits and look-ups by time."""

    def __init__(self, rows: Iterable[Annotation] = ()) -> None:
        # Rows of one type and channel, and of like duration, share a sorted list: so one long row
        # does not widen every search.
        self._groups: dict[tuple[int, str, str], list[Annotation]] = {}
        self._kinds: Counter[tuple[str, str]] = Counter()
        for row in sorted(rows):
            self._list_for(row).append(row)
            self._kinds[row.type, row.source] += 1

    def __len__(self) -> int:
        return self._kinds.total()

    def __iter__(self) -> Iterator[Annotation]:
        return iter(sorted(chain(*self._groups.values())))

    def unordered(self) -> Iterator[Annotation]:
        return chain(*self._groups.values())

    def of_type(self, type: str) -> Iterator[Annotation]:
        """The rows of one type, in any order."""
        return chain(*(rows for key, rows in self._groups.items() if key[1] == type))

    def copy(self) -> "AnnotationSet":
        twin = AnnotationSet()
        twin._groups = {key: list(rows) for key, rows in self._groups.items()}
        twin._kinds = self._kinds.copy()
        return twin

    def __contains__(self, row: Annotation) -> bool:
        return self.count(row) > 0

    @property
    def kinds(self) -> Counter[tuple[str, str]]:
        """How many rows there are of each type and source."""
        return +self._kinds

    @property
    def types(self) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self.kinds))

    def count(self, row: Annotation) -> int:
        rows = self._list_for(row)
        return bisect_right(rows, row) - bisect_left(rows, row)

    def apply(self, edit: Edit) -> None:
        for row in edit.removed:
            if row in self:
                rows = self._list_for(row)
                del rows[bisect_left(rows, row)]
                self._kinds[row.type, row.source] -= 1
        for row in edit.added:
            insort(self._list_for(row), row)
            self._kinds[row.type, row.source] += 1

    def between(
        self,
        start: float,
        stop: float,
        *,
        blur: float = 0.0,
        channels: Collection[str] | None = None,
    ) -> list[Annotation]:
        """The rows that touch this span, in any order; with `channels`, only those on them.

        For drawing, `blur` lets like rows that start within that time come as one, so that the cost
        depends on the pixels.
        """
        found = []
        for (scale, _, channel), rows in list(self._groups.items()):
            if channels is None or channel in channels:
                first, last = (
                    bisect_left(rows, (start - 16.0**scale,)),
                    bisect_left(rows, (stop, math.inf)),
                )
                is_crowd = blur and (last - first) * blur > 2 * (stop - start)
                near = _blurred(rows, first, last, blur) if is_crowd else rows[first:last]
                found += [row for row in near if row.end >= start]
        return found

    def beside(
        self, row: Annotation, direction: int, keep: Callable[[Annotation], bool]
    ) -> Annotation | None:
        """The next row to keep after `row`, or before it for a direction of -1. The ends join."""
        for wraps in (False, True):
            found: list[Annotation] = []
            for rows in self._groups.values():
                if direction > 0:
                    places = range(0 if wraps else bisect_right(rows, row), len(rows))
                else:
                    places = range((len(rows) if wraps else bisect_left(rows, row)) - 1, -1, -1)
                found += islice(filter(keep, map(rows.__getitem__, places)), 1)
            if found:
                return min(found) if direction > 0 else max(found)
        return None

    def _list_for(self, row: Annotation) -> list[Annotation]:
        scale = -(-math.frexp(max(row.end - row.start, 1e-3))[1] // 4)
        return self._groups.setdefault((scale, row.type, row.channel), [])


def _blurred(rows: list[Annotation], first: int, last: int, blur: float) -> list[Annotation]:
    found: list[Annotation] = []
    reach = -math.inf
    while first < last:
        row = rows[first]
        first = bisect_left(rows, (row.start + blur,), first + 1, last)
        if row.start > reach:
            found.append(row)
        found[-1] = found[-1]._replace(end=max(found[-1].end, row.end, rows[first - 1].end))
        reach = found[-1].end + blur
    return found
