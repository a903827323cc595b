"""Merges a table that another program has saved with the edits that it never saw.

A spreadsheet saves the table as it was when it was opened there, plus its user's changes. So the
earlier version that is most like the saved one is taken as their starting point, and our edits
since that version are made again.
"""

from collections import Counter
from collections.abc import Sequence

from neurotic_like.annotations.model import Annotation, Edit


def _place(row: Annotation) -> tuple[float, float]:
    """Spreadsheets round times, and people change a row's text without making it another row."""
    return round(row.start, 3), round(row.end, 3)


def _rounded(row: Annotation) -> Annotation:
    start, end = _place(row)
    return row._replace(start=start, end=end)


def unseen_edits(
    theirs: Sequence[Annotation], ours: Sequence[Annotation], history: Sequence[Edit]
) -> Edit:
    """The edit of `theirs` that puts back what it lacks. `history` led to `ours`, oldest first."""
    difference = Counter(map(_place, theirs))
    difference.subtract(map(_place, ours))
    distance = least = sum(map(abs, difference.values()))
    start = len(history)
    for i in reversed(range(len(history))):
        for rows, step in ((history[i].added, 1), (history[i].removed, -1)):
            for place in map(_place, rows):
                distance += abs(difference[place] + step) - abs(difference[place])
                difference[place] += step
        if distance <= least:
            least, start = distance, i
    since = Edit.of(
        (r for e in history[start:] for r in e.removed),
        (r for e in history[start:] for r in e.added),
    )

    stale = Counter(map(_rounded, since.removed))
    removed = []
    for row in theirs:
        if stale[key := _rounded(row)] > 0:
            stale[key] -= 1
            removed.append(row)
    # A row of theirs that we do not know may be one of ours, changed.
    known, there = Counter(ours), Counter(theirs) - Counter(removed)
    changed = Counter(map(_place, (there - known).elements()))
    added = []
    for row in (Counter(since.added) & (known - there)).elements():
        changed[_place(row)] -= 1
        if changed[_place(row)] < 0:
            added.append(row)
    return Edit(tuple(removed), tuple(added))
