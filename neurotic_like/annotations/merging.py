"""Merges marks three ways, with a table that was saved elsewhere.

A table does not say which version its author started from, but its rows bear witness: one that has
a mark descends from the moment when that mark was made. What it lacks from before that moment was
deleted, and what it lacks from after it was never seen. An inference is only a guess, so it is
checked again whenever another computer's log arrives. docs/saving.md has the rules for users.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from neurotic_like.annotations.history import (
    ABSENCE,
    EDIT,
    RETURN,
    TABLE,
    Change,
    History,
    Log,
    Place,
    Revision,
    RowState,
)
from neurotic_like.annotations.journal import Record
from neurotic_like.annotations.matching import Likeness, Match, match_rows
from neurotic_like.annotations.model import Annotation, Edit


@dataclass
class Overruled:
    """The ways in which the merged marks differ from the table that was read."""

    kept: list[Annotation] = field(default_factory=list)  # it lacked them
    dropped: list[Annotation] = field(default_factory=list)  # it still had them
    rounded: int = 0  # rows whose exact times are kept
    disputed: list[Annotation] = field(default_factory=list)  # its form of a mark changed here too


class CommonBase:
    """The revisions that a table's author had surely seen, judged by the rows that it holds."""

    def __init__(self, history: History, witnesses: Iterable[Annotation]) -> None:
        self._history = history
        self._edits: dict[Log, int] = {}  # the last edit of each log that is witnessed
        self._tables: set[Place] = set()
        for row in {form for one in witnesses for form in (one, *history.ancestors(one))}:
            makers = history.edits.get((row, 1), [])
            if len(makers) == 1:
                log, position = makers[0]
                self._edits[log] = max(position, self._edits.get(log, 0))
            elif not makers:
                self._tables.update(self._arrivals(row))

    def includes(self, row: Annotation, generation: int) -> bool:
        if any(log.state(row, at).generation >= generation for log, at in self._edits.items()):
            return True
        # Rows that arrived in one table may have been made one by one, so they prove less.
        return (row, generation) not in self._history.edits and any(
            log.state(row, at).generation >= generation
            and log.state(row, at).copies
            and row not in log.revisions[at].lacked
            for log, at in self._tables
        )

    def _arrivals(self, row: Annotation) -> Iterator[Place]:
        for log in self._history.logs.values():
            for position, _ in log.timelines.get(row, ())[:1]:
                revision = log.revisions[position]
                if revision.kind == TABLE and revision.digest not in self._history.saves:
                    yield Place(log, position)


class DraftRevision:
    """Changes to our own log that are still being put together."""

    def __init__(self, history: History) -> None:
        self._history, self._log = history, history.own
        self._copies: dict[Annotation, int] = {}
        self._parents: dict[Annotation, Annotation] = {}
        self._spellings: dict[Annotation, Annotation] = {}
        self.disputed: list[Annotation] = []

    def copies(self, row: Annotation) -> int:
        return self._copies.get(row, self._log.rows[row])

    def add(self, row: Annotation, count: int = 1) -> None:
        self._copies[row] = max(self.copies(row) + count, 0)

    def settle(self, matches: Sequence[Match]) -> None:
        """Carry what was done to each row of a table over to the mark as it now is."""
        altered = [match for match in matches if match.likeness is not Likeness.SAME]
        successors = self._history.successors(m.known for m in altered if m.meant != m.known)
        for match in altered:
            known, row, meant, likeness = match
            later = (r for r in (known, *successors.get(known, ())) if r != row and self.copies(r))
            ours = next(later, None)
            if ours:
                result = self._combined(match, ours)
                self.add(ours, -1)
            elif likeness in (Likeness.ROUNDED, Likeness.RETIMED):
                result = None  # deleted here, and nobody has worked on it there
            else:
                result = meant
            if result:
                self.add(result)
                if result != (ours or known):
                    self._parents[result] = ours or known
            if result != row:
                self._spellings[row] = result if result and ours == known else known

    def _combined(self, match: Match, ours: Annotation) -> Annotation:
        """Each field as the side that changed it has it. Where both did, ours stays."""
        base, theirs = match.known, match.meant
        if ours == base:
            return theirs
        if match.likeness is Likeness.RETIMED:
            start, end = ours.start + theirs.start - base.start, ours.end + theirs.end - base.end
            ours = ours._replace(start=start, end=max(start, end)).as_stored()
            base, theirs = (Annotation._make((*ours[:2], *row[2:])) for row in (base, theirs))
        sides = list(zip(base, ours, theirs, strict=True))
        result = Annotation._make(their if our == old else our for old, our, their in sides)
        if result.end < result.start or any(len(set(values)) == 3 for values in sides):
            self.disputed.append(theirs)
        return result if result.start <= result.end else ours

    def changes(self) -> tuple[Change, ...]:
        log = self._log
        changes = {
            row: log.change(row, copies, self._parents.get(row) if copies else None)
            for row, copies in self._copies.items()
            if copies != log.rows[row]
        }
        for row, mark in self._spellings.items():
            # The second generation overrules a computer that takes this row for a new mark.
            if not self.copies(row) and (row in changes or row not in log.timelines):
                generation = max(log.state(row).generation + 1, 2)
                changes[row] = Change(row, RowState(generation, 0), mark)
        return tuple(changes.values())


def revision_of_edit(history: History, record: Record) -> Revision:
    """A record of the journal as a revision. Rows that leave and come in equal numbers pair up."""
    log = history.own
    old = sorted(row for row, copies in record.counts.items() if copies <= log.rows[row])
    new = sorted(row for row, copies in record.counts.items() if copies > log.rows[row])
    pairs = zip(new, old, strict=True) if len(old) == len(new) else ()
    parents = {
        row: parent
        for row, parent in pairs
        if len(new) == 1 or row.start == parent.start or row.end == parent.end
    }
    changes = tuple(
        log.change(row, copies, parents.get(row))
        for row, copies in record.counts.items()
        if copies != log.rows[row]
    )
    return Revision(
        EDIT, changes, writer=record.writer, time=record.time, read=dict(history.merged)
    )


def _match(
    history: History, rows: Iterable[Annotation], is_from_spreadsheet: bool
) -> tuple[list[Match], list[Annotation]]:
    known = Counter[Annotation]()
    for log in history.logs.values():
        known |= {row: max(s.copies for _, s in line) for row, line in log.timelines.items()}
    return match_rows(
        rows, known, history.own.rows, history.spellings, is_from_spreadsheet=is_from_spreadsheet
    )


def _witnesses(history: History, matches: Iterable[Match]) -> Iterator[Annotation]:
    """An inexact row may stand for any form of its mark, so it vouches only for the first."""
    for known, _, _, likeness in matches:
        if likeness is Likeness.SAME:
            yield known
        elif likeness is not Likeness.SIMILAR:
            yield [known, *history.ancestors(known)][-1]


def merge_table(
    history: History,
    rows: Sequence[Annotation],
    digest: str,
    *,
    is_from_spreadsheet: bool = True,
    is_whole: bool = True,
) -> tuple[Revision, Overruled]:
    """What a table that no log has saved means for the marks.

    A table that is not whole has unreadable lines, so the marks that it lacks may come back.
    """
    own = history.own
    if not own.timelines:
        changes = tuple(Change(row, RowState(1, n)) for row, n in Counter(rows).items())
        return Revision(TABLE, changes, digest), Overruled()
    matches, new = _match(history, rows, is_from_spreadsheet)
    base = CommonBase(history, _witnesses(history, matches))
    if not history.edits:  # nobody has marked anything in this program, so the file counts
        matches = [match._replace(meant=match.row) for match in matches]
    draft, overruled = DraftRevision(history), Overruled()
    held = Counter(match.known for match in matches)
    exact = Counter(match.known for match in matches if match.meant == match.known)
    # A table that has an earlier form of a mark has neither deleted it nor added another.
    former = history.successors(held.keys() - own.rows.keys() if history.edits else ())
    is_exact = not new and all(match.meant == match.known for match in matches)
    if is_from_spreadsheet and is_exact and (undone := _undone_there(history, former, held)):
        return Revision(TABLE, undone, digest), overruled
    continued = {*former, *(row for rows in former.values() for row in rows)}
    for row in sorted(own.rows.keys() | exact.keys()):
        lack, surplus = own.rows[row] - held[row], exact[row] - own.rows[row]
        if lack <= 0 and surplus <= 0:
            continue
        if row in continued:
            overruled.dropped += [row] if surplus > 0 else []
        elif (
            not history.edits
            or base.includes(row, own.state(row).generation)
            or (surplus > 0 and own.last_revision(row).kind == ABSENCE)
        ):
            draft.add(row, -lack if lack > 0 else surplus)
        else:
            (overruled.kept if lack > 0 else overruled.dropped).append(row)
    draft.settle([m for m in matches if m.meant != m.known or m.row not in history.spellings])
    for row in new:
        draft.add(row)
    overruled.rounded = sum(m.meant != m.row and m.known in own.rows for m in matches)
    overruled.disputed = draft.disputed
    sure = {match.known for match in matches if match.likeness is not Likeness.SIMILAR}
    changes = draft.changes()
    combined = {row for row, state, _ in changes if state.copies}.difference(
        rows, (match.meant for match in matches)
    )
    lacked = frozenset((own.rows.keys() - sure) | combined)
    return Revision(TABLE if is_whole else ABSENCE, changes, digest, lacked), overruled


def _undone_there(
    history: History, former: dict[Annotation, list[Annotation]], held: Counter[Annotation]
) -> tuple[Change, ...]:
    """The changes for a table that only takes back what a spreadsheet has just changed."""
    own = history.own
    forms = {later[0]: row for row, later in former.items() if len(later) == 1}
    last = next((r for r in reversed(own.revisions) if r.kind == TABLE and r.changes), None)
    changed = {c.row: c.parent for c in last.changes if c.state.copies and c.parent} if last else {}
    others = own.rows.keys() - forms.keys()
    if (
        not last
        or last.digest in history.saves
        or forms != changed
        or held.keys() - former.keys() != others
    ):
        return ()
    return tuple(
        change
        for now, before in forms.items()
        for change in (own.change(now, 0), own.change(before, own.rows[now], now))
    )


def merge_copy(history: History, rows: Sequence[Annotation]) -> Edit:
    """The edit that takes in what only a conflict copy has. What the copy lacks stays."""
    matches, new = _match(history, rows, is_from_spreadsheet=True)
    # A copy holds work that was done apart, so a row that is merely like one of ours is added.
    new += [match.row for match in matches if match.likeness is Likeness.SIMILAR]
    draft = DraftRevision(history)
    draft.settle([match for match in matches if match.likeness is not Likeness.SIMILAR])
    for row in new:
        draft.add(row)
    rows_now = history.own.rows
    changes = [(row, state.copies - rows_now[row]) for row, state, _ in draft.changes()]
    return Edit.of(
        (row for row, count in changes for _ in range(-count)),
        (row for row, count in changes for _ in range(count)),
    )


def shares_marks(history: History, rows: Sequence[Annotation]) -> bool:
    """Whether a table has any mark that there has been in ours."""
    return any(_witnesses(history, _match(history, rows, is_from_spreadsheet=True)[0]))


def set_aside(history: History) -> Revision:
    """The revision for a table that its user has removed or replaced, in order to start again."""
    own = history.own
    return Revision(ABSENCE, tuple(own.change(row, 0) for row in own.rows), "none")


def bring_back(history: History, rows: Iterable[Annotation]) -> Revision | None:
    """If a table has marks that were set aside, it was only out of reach, and they all return."""
    own = history.own
    gone = [row for row in set(rows) - own.rows.keys() if row in own.timelines]
    changes = [
        own.change(row, own.state(row, position - 1).copies)
        for position in {own.timelines[row][-1][0] for row in gone}
        if is_set_aside(own.revisions[position])
        for row, state, _ in own.revisions[position].changes
        if own.state(row) == state
    ]
    return Revision(RETURN, tuple(changes)) if changes else None


def is_set_aside(revision: Revision) -> bool:
    return revision.kind == ABSENCE and revision.digest == "none"


def forks(history: History, rows: Iterable[Annotation]) -> list[Annotation]:
    """Those of these marks that stand beside another form of themselves."""
    pasts = {row: list(history.ancestors(row)) for row in rows}
    forms = history.successors(past for rows in pasts.values() for past in rows)
    return [row for row, past in pasts.items() if any(len(forms.get(p, ())) > 1 for p in past)]
