"""Models the history of an epoch table, as one log of revisions for each computer.

The table holds no identifiers, so a row is known by its value. Each row has a generation, which
goes up by one whenever the number of such rows changes. Of two statements about a row the higher
generation holds, and within one generation the higher count. Logs can therefore be merged in any
order, any number of times, and without comparing clocks. docs/saving.md gives the file format.
"""

import json
import time
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from neurotic_like.annotations.journal import row_from_cells
from neurotic_like.annotations.model import Annotation

FORMAT_VERSION = 1
MAX_COUNT = 10**7  # of equal rows

EDIT = "edit"  # a person changed marks in this program
TABLE = "table"  # what a table that was saved elsewhere is taken to mean
ABSENCE = "absence"  # marks left with a missing table or an unreadable line, and may return
MERGE = "merge"  # what was learnt from other logs
RETURN = "return"  # an inference or an absence was taken back
SAVE = "save"  # the rows as they stood were written as a table


class NewerFormatError(Exception):
    """A line of a log is in a format that a later release has brought."""


class RowState(NamedTuple):
    """The generation of a row and the number of such rows. The greater state holds."""

    generation: int = 0
    copies: int = 0


class Change(NamedTuple):
    """A new state of a row.

    `parent` is the row that this one replaces. With no copies, it is the row that this one is
    merely another spelling of, such as the mark whose rounded times a spreadsheet saved.
    """

    row: Annotation
    state: RowState
    parent: Annotation | None = None


@dataclass(frozen=True)
class Revision:
    """One line of a log, which records one edit, merge, save or reading of the table."""

    kind: str
    changes: tuple[Change, ...] = ()
    digest: str = ""  # of the table that was read or written
    lacked: frozenset[Annotation] = frozenset()  # our rows that this table did not have
    writer: str = ""  # with `time`, the journal record that an edit came from
    time: int = field(default_factory=time.time_ns)
    read: Mapping[str, int] = field(default_factory=dict)  # revisions merged from each other log

    def to_line(self) -> bytes:
        """The revision on a line of its own, even if it comes after a torn one."""
        changes = [[*change.state, change.row, change.parent] for change in self.changes]
        optional = {
            "changes": changes,
            "digest": self.digest,
            "lacked": sorted(self.lacked),
            "writer": self.writer,
            "read": self.read,
        }
        fields = {"version": FORMAT_VERSION, "kind": self.kind, "time": self.time}
        text = json.dumps(fields | {key: value for key, value in optional.items() if value})
        return f"\n{text}\n".encode()

    @classmethod
    def from_line(cls, line: bytes) -> "Revision | None":
        """The revision on a line, or None if a crash or a sync client has torn it."""
        try:
            fields = json.loads(line)
            if fields["version"] > FORMAT_VERSION:
                raise NewerFormatError
            return cls(
                str(fields["kind"]),
                tuple(_change(*cells) for cells in fields.get("changes", ())),
                str(fields.get("digest", "")),
                frozenset(row_from_cells(*cells) for cells in fields.get("lacked", ())),
                str(fields.get("writer", "")),
                int(fields["time"]),
                {str(name): int(count) for name, count in dict(fields.get("read", {})).items()},
            )
        except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
            return None


def _change(generation: int, copies: int, row: Any, parent: Any) -> Change:
    if not 0 <= copies <= MAX_COUNT:
        raise ValueError(copies)
    state = RowState(int(generation), int(copies))
    return Change(row_from_cells(*row), state, row_from_cells(*parent) if parent else None)


class Log:
    """All that one computer has known of the table, in the order in which it learnt it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.revisions: list[Revision] = []
        self.rows: Counter[Annotation] = Counter()  # as they stand
        self.timelines: dict[Annotation, list[tuple[int, RowState]]] = {}  # position and state

    def append(self, revision: Revision) -> None:
        position = len(self.revisions)
        self.revisions.append(revision)
        for row, state, _ in revision.changes:
            timeline = self.timelines.setdefault(row, [])
            if not timeline or state > timeline[-1][1]:
                timeline.append((position, state))
                if state.copies:
                    self.rows[row] = state.copies
                else:
                    self.rows.pop(row, None)

    def state(self, row: Annotation, position: int | None = None) -> RowState:
        """The state of a row now, or just after the revision at `position`."""
        timeline = self.timelines.get(row, ())
        known = len(timeline)
        if position is not None:
            known = bisect_right(timeline, position, key=lambda item: item[0])
        return timeline[known - 1][1] if known else RowState()

    def change(self, row: Annotation, copies: int, parent: Annotation | None = None) -> Change:
        """The change that makes this the number of such rows."""
        return Change(row, RowState(self.state(row).generation + 1, copies), parent)

    def last_revision(self, row: Annotation) -> Revision:
        return self.revisions[self.timelines[row][-1][0]]


class Place(NamedTuple):
    """The log that holds a revision, and its position there."""

    log: Log
    position: int


class History:
    """This computer's log and those of the others, with the indexes that a merge asks for."""

    def __init__(self, name: str) -> None:
        self.own = Log(name)
        self.logs = {name: self.own}
        self.edits: dict[tuple[Annotation, int], list[Place]] = {}  # by row and generation
        self.tables: list[Place] = []  # the revisions that were inferred from a table
        self.returns: list[Revision] = []
        self.saves: dict[str, list[Place]] = {}  # by digest
        self.records: set[tuple[int, str]] = set()  # of the journal, that are in some log
        self.parents: dict[Annotation, Annotation] = {}
        self.spellings: dict[Annotation, Annotation] = {}
        self.merged: Counter[str] = Counter()  # how many revisions of each log are in our own
        self.last_digest = ""  # of the table that this computer last read or wrote

    def append(self, revision: Revision, name: str | None = None) -> None:
        """Add a revision to the log of that name, or to our own."""
        log = self.own if name is None else self.logs.setdefault(name, Log(name))
        place = Place(log, len(log.revisions))
        log.append(revision)
        if log is self.own:
            self.merged |= Counter(revision.read)
            self.last_digest = revision.digest or self.last_digest
        if revision.kind == SAVE:
            self.saves.setdefault(revision.digest, []).append(place)
        elif revision.kind in (TABLE, ABSENCE):
            self.tables.append(place)
        elif revision.kind == RETURN:
            self.returns.append(revision)
        elif revision.kind == EDIT:
            self.records.add((revision.time, revision.writer))
        for row, state, parent in revision.changes:
            if revision.kind == EDIT:
                makers = self.edits.setdefault((row, state.generation), [])
                makers += [place] if all(log is not other for other, _ in makers) else []
                if state.generation == 1:  # what a person did overrules what was inferred
                    self.parents.pop(row, None)
            if parent and not state.copies:
                self.spellings[row] = parent
            elif parent and (revision.kind == EDIT or (row, state.generation) not in self.edits):
                self.parents.setdefault(row, parent)

    def ancestors(self, row: Annotation) -> Iterator[Annotation]:
        """The earlier forms of a mark, from its parent back. Undoing makes circles; they end it."""
        met = {row}
        while (parent := self.parents.get(row)) and parent not in met:
            met.add(row := parent)
            yield row

    def successors(self, rows: Iterable[Annotation]) -> dict[Annotation, list[Annotation]]:
        """For each of these rows that has been changed, the marks that it is now."""
        wanted = set(rows)
        found: dict[Annotation, list[Annotation]] = {}
        for row in sorted(self.parents.keys() & self.own.rows.keys()) if wanted else ():
            for ancestor in wanted.intersection(self.ancestors(row)):
                found.setdefault(ancestor, []).append(row)
        return found

    def without_trace(self, rows: Iterable[Annotation]) -> list[Annotation]:
        """Those of these former rows whose mark is not there in any form."""
        marks = {row: self.spellings.get(row, row) for row in rows}
        changed = self.successors([*marks, *marks.values()])
        return [
            row
            for row, mark in marks.items()
            if row not in changed
            and mark not in changed
            and (mark == row or mark not in self.own.rows)
        ]

    def removed_elsewhere(self) -> list[list[Annotation]]:
        """The marks that others have removed, grouped by when they went, the latest first."""
        own = self.own
        gone = [
            row
            for row, timeline in own.timelines.items()
            if row not in own.rows
            and any(state.copies for _, state in timeline)
            and own.last_revision(row).kind != EDIT
        ]
        # A mark that was changed, and removed later, is listed in its last form alone.
        earlier = {
            parent
            for row, parent in self.parents.items()
            if row in own.timelines
            and parent in own.timelines
            and own.timelines[row][-1][0] > own.timelines[parent][-1][0]
        }
        batches: dict[int, list[Annotation]] = {}
        for row in sorted(set(self.without_trace(gone)) - earlier):
            batches.setdefault(own.timelines[row][-1][0], []).append(row)
        return [batches[position] for position in sorted(batches, reverse=True)]
