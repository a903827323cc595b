"""The user's own annotations. An edit is safe from a crash once it returns, and can be undone."""

import logging
import os
import weakref
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from neurotic_like.annotations.frames import to_frame
from neurotic_like.annotations.model import Annotation, AnnotationSet, Edit
from neurotic_like.annotations.table_file import TableFile, UpdateOutcome
from neurotic_like.base.cells import MAX_SECONDS
from neurotic_like.base.errors import InputError, cause

SAVED_AT_ONCE = 1000  # rows; a larger table is rewritten less often, so that edits stay quick
MAX_TEXT = 30_000  # characters in a cell

_log = logging.getLogger(__name__)


class AnnotationStore:
    """The editable epoch table at `path`. The first edit creates the file if it is missing."""

    _logs_notices = True

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()
        self.file = TableFile(self.path)
        table = self.file.load()
        self.rows = AnnotationSet(table.rows)
        self.notices = table.notices
        for notice in self.notices if self._logs_notices else ():
            _log.warning("%s", notice)
        self.listeners: list[Callable[[Edit], None]] = []
        # A window turns this off, and calls `begin_update` and `finish_update` around a worker.
        self.saves_itself = True
        self._columns = table.own_columns
        self._done: list[Edit] = []
        self._undone: list[Edit] = []
        self._unjournalled: set[Annotation] = set()
        self._edited: set[Annotation] = set()  # since the last update began
        self._at_exit: weakref.finalize | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def add(self, start: float, end: float, type: str, label: str = "", channel: str = "") -> None:
        """Add an interval, or an instant if `end` equals `start`. Times are in seconds."""
        self.edit(Edit(added=(Annotation(start, end, type, label, channel),)))

    def to_frame(self) -> Any:
        """A DataFrame like that of `read_annotations`, in order of time."""
        return to_frame(list(self.rows), self._columns)

    def close(self) -> None:
        """Bring the table up to date with the journal."""
        self.begin_update()
        outcome = self.file.update()
        self.finish_update(outcome)
        for text in filter(None, [*outcome.notices, outcome.trouble]):
            _log.warning("%s", text)

    @property
    def can_undo(self) -> bool:
        return bool(self._done)

    @property
    def depth(self) -> int:
        """How many edits can be undone."""
        return len(self._done)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    @property
    def is_safe(self) -> bool:
        """False while an edit is in memory only, because no disk would take it."""
        return not self._unjournalled

    @property
    def is_behind(self) -> bool:
        """Whether there have been edits since the last update began."""
        return bool(self._edited)

    def edit(self, edit: Edit) -> None:
        there = Counter(
            {row: min(n, self.rows.count(row)) for row, n in Counter(edit.removed).items()}
        )
        edit = Edit.of(there.elements(), map(_checked, edit.added))
        if edit.rows:
            self._done.append(edit)
            self._undone.clear()
            self._commit(edit)

    def undo(self) -> None:
        self._reverse(self._done, self._undone)

    def redo(self) -> None:
        self._reverse(self._undone, self._done)

    def begin_update(self) -> None:
        self._edited.clear()
        if self._unjournalled:
            try:
                self._journal()
            except InputError:
                _log.debug("There is still no room for the journal")

    def finish_update(self, outcome: UpdateOutcome) -> None:
        """Take in the changes of others. Rows that were edited here meanwhile stay as they are."""
        if outcome.rows is not None:
            ours = self._edited | self._unjournalled
            theirs = (row for row in outcome.rows.elements() if row not in ours)
            edit = Edit.of((row for row in self.rows if row not in ours), theirs)
            if edit.rows:
                self.rows.apply(edit)
                self._tell(edit)

    def _reverse(self, source: list[Edit], target: list[Edit]) -> None:
        if source:
            if any(self.rows.count(row) < n for row, n in Counter(source[-1].added).items()):
                source.pop()
                raise InputError(
                    "That step is skipped: its marks have since been changed in another "
                    "window or program."
                )
            target.append(source.pop().inverse())
            self._commit(target[-1])

    def _commit(self, edit: Edit) -> None:
        self.rows.apply(edit)
        self._unjournalled.update(edit.rows)
        self._edited.update(edit.rows)
        try:
            self._journal()
        finally:
            self._tell(edit)
        if not self.saves_itself:
            return
        if len(self.rows) <= SAVED_AT_ONCE or len(self._edited) > len(self.rows) / 10:
            self.close()
        elif self._at_exit is None:
            self._at_exit = weakref.finalize(self, self.file.update)

    def _journal(self) -> None:
        try:
            self.file.record({row: self.rows.count(row) for row in self._unjournalled})
        except OSError as error:
            raise InputError(
                f"The edit cannot be saved beside {self.path} or in {self.file.own_folder}: "
                f"{cause(error)}. It is kept in memory only. Free some space before you close, or "
                "export the annotations to another disk."
            ) from error
        self._unjournalled.clear()

    def _tell(self, edit: Edit) -> None:
        for listener in list(self.listeners):
            listener(edit)


class DatasetStore(AnnotationStore):
    """The store of a dataset, which reports the notices of opening among its own problems."""

    _logs_notices = False


def _checked(row: Annotation) -> Annotation:
    row = row.as_stored()
    if not -MAX_SECONDS < row.start <= row.end < MAX_SECONDS:
        raise InputError(
            f"A mark cannot run from {row.start:g} s to {row.end:g} s. Give two times, with "
            "the end not before the start."
        )
    if max(map(len, [*row[2:7], *(text for _, text in row.extra)])) > MAX_TEXT:
        raise InputError(f"A mark's text is too long. Keep it under {MAX_TEXT:,} characters.")
    return row
