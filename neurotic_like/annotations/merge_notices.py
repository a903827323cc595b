"""Says what a merge did to the marks. Each sentence is made from rows that were compared."""

from collections import Counter
from collections.abc import Iterator, Sequence

from neurotic_like.annotations.history import History
from neurotic_like.annotations.merging import Overruled, forks
from neurotic_like.annotations.model import Annotation
from neurotic_like.base.cells import format_time
from neurotic_like.base.errors import counted

_NAMED = 5  # marks in one sentence


def name_marks(rows: Sequence[Annotation]) -> str:
    """The first few marks by type, label and time."""
    names = ", ".join(map(name_mark, sorted(rows)[:_NAMED]))
    return names if len(rows) <= _NAMED else f"{names} and {len(rows) - _NAMED:,} more"


def name_mark(row: Annotation) -> str:
    label = f" ({row.label[:40]})" if row.label else ""
    return f'"{row.type[:40]}"{label} at {format_time(row.start).removesuffix(".0")} s'


def describe_changes(
    lead: str, history: History, before: Counter[Annotation], after: Counter[Annotation]
) -> Iterator[str]:
    """Say what others did to the marks. `lead` is a sentence, without its stop, on who they are."""
    left, came = list((before - after).elements()), list((after - before).elements())
    successors = history.successors(left)
    new_forms = {row for rows in successors.values() for row in rows}
    changed = [row for row in left if row in successors]
    gone = history.without_trace(left)
    counts = [
        (sum(row not in new_forms for row in came), "added"),
        (len(changed), "changed"),
        (len(gone), "removed"),
    ]
    if summary := ", ".join(f"{counted(n, 'mark')} {what}" for n, what in counts if n):
        text = f"{lead}: {summary}."
        if changed:
            moves = {round(successors[row][0][e] - row[e], 3) for row in changed for e in (0, 1)}  # type: ignore[operator]
            how = f"Moved by {min(moves):+g} s" if len(moves) == 1 and any(moves) else "Changed"
            text += f" {how}: {name_marks(changed)}."
        if gone:
            text += f" Removed: {name_marks(gone)}. To undo that, use File > Restore removed marks."
        yield text
    if doubled := forks(history, came):
        yield (
            f"Changed in two places at once, and kept in both forms: {name_marks(doubled)}. "
            "Delete the form that you do not want."
        )


def describe_overruled(name: str, overruled: Overruled) -> Iterator[str]:
    """Say where the marks now differ from the table as it was found."""
    parts = []
    if rows := overruled.kept:
        parts.append(
            f"lacked {counted(len(rows), 'recent mark')}, now put back: {name_marks(rows)}"
        )
    if rows := overruled.dropped:
        parts.append(
            f"still had {counted(len(rows), 'mark')} since changed or deleted, now left out: "
            f"{name_marks(rows)}"
        )
    if overruled.rounded:
        parts.append(f"had rounded times in {counted(overruled.rounded, 'mark')}, now exact again")
    if rows := overruled.disputed:
        parts.append(f"changed what was also changed here, which is kept: {name_marks(rows)}")
    if parts:
        yield (
            f"{name} {'. It '.join(parts)}. If the file was right as it was, use "
            "File > Restore a backup."
        )
