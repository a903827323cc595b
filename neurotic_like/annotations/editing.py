"""Computes the edits that people make, such as splitting and joining, as pure functions.

Times are copied, never summed, so edges that touch stay equal to the last bit.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby

from neurotic_like.annotations.model import NOTE, PERIOD, Annotation, Edit

Rows = Iterable[Annotation]


def reshaped(row: Annotation, start: float, end: float, near: Rows = ()) -> Edit:
    """Move a row's edges. Rows in `near` that touch an edge follow it, and none is swallowed."""
    near = [
        n for n in near if n != row and not (n.is_instant or row.is_instant) and _same_layer(n, row)
    ]
    before = [other for other in near if other.end == row.start]
    after = [other for other in near if other.start == row.end]
    least = max((other.start + 1e-6 for other in before), default=-math.inf)
    most = min((other.end - 1e-6 for other in after), default=math.inf)
    if before or after:
        start = min(max(start, least), (row.end if end == row.end else most) - 1e-6)
        end = min(max(end, start + 1e-6), most)
    moved = row._replace(start=min(start, end), end=max(start, end))
    followers = [other._replace(end=start) for other in before]
    followers += [other._replace(start=end) for other in after]
    return Edit((row, *before, *after), (moved, *followers))


def _same_layer(a: Annotation, b: Annotation) -> bool:
    return a.channel == b.channel and (a.type == PERIOD) == (b.type == PERIOD) and a.counts


def split(rows: Rows, at: float) -> Edit:
    cut = [row for row in rows if row.start < round(at, 6) < row.end]
    return Edit.of(cut, (part for r in cut for part in (r._replace(end=at), r._replace(start=at))))


def joined(rows: Sequence[Annotation]) -> Edit:
    """One row from the first start to the last end. No label or note is lost."""

    def every(texts: Iterable[str]) -> str:
        return "; ".join(dict.fromkeys(filter(None, texts)))

    first = min(rows)
    one = first._replace(
        end=max(row.end for row in rows), label=every(r.label for r in sorted(rows))
    )
    names = {name for row in rows for name, _ in row.extra}
    cells = {
        name: [dict(row.extra).get(name, "") for row in sorted(rows)] for name in names | {NOTE}
    }
    return Edit.of(rows, [one.with_extra({name: every(texts) for name, texts in cells.items()})])


def merge_touching(rows: Rows) -> Edit:
    """Join the intervals of one type and channel that touch or overlap."""

    def kind(row: Annotation) -> tuple[str, ...]:
        return row.type, row.channel, row.status, row.label if row.type == PERIOD else ""

    runs: list[list[Annotation]] = []
    for _, group in groupby(
        sorted(sorted(r for r in rows if not r.is_instant), key=kind), key=kind
    ):
        reach = -math.inf
        for row in group:
            runs += [[]] if row.start > reach else []
            runs[-1].append(row)
            reach = max(reach, row.end)
    return combined(joined(run) for run in runs if len(run) > 1)


def fill_gaps(rows: Rows) -> Edit:
    """Where no interval covers the time, the one before the gap runs on to the next."""
    removed, added = [], []
    last: Annotation | None = None
    for row in sorted(r for r in rows if not r.is_instant and r.type != PERIOD):
        if last and last.end < row.start:
            removed.append(last)
            added.append(last._replace(end=row.start))
        last = row if last is None or row.end >= last.end else last
    return Edit.of(removed, added)


def cleared(rows: Rows, start: float, stop: float) -> Edit:
    """Remove what lies from `start` up to `stop`; an interval that reaches outside is trimmed."""
    hit = [r for r in rows if r.start < stop and (r.end > start or r.start == start)]
    left = [row._replace(end=start) for row in hit if row.start < start]
    return Edit.of(hit, left + [row._replace(start=stop) for row in hit if row.end > stop])


def combined(edits: Iterable[Edit]) -> Edit:
    edits = list(edits)
    return Edit.of((r for e in edits for r in e.removed), (r for e in edits for r in e.added))


def period_names(time: float, rows: Rows) -> str:
    """Of every period among `rows` that holds `time`: its start does, and its end does not."""
    return "; ".join(r.label for r in sorted(rows) if r.type == PERIOD and r.start <= time < r.end)


def with_periods(rows: Rows, marks: Rows) -> list[Annotation]:
    """Each row with the names of the periods among `marks` that it starts in, as a column."""
    periods = [row for row in marks if row.type == PERIOD]
    return [
        row.with_extra({PERIOD: period_names(row.start, periods)})
        if periods and row.type != PERIOD
        else row
        for row in rows
    ]
