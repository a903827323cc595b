"""The user's own annotations. Every edit is saved before it returns, and can be undone."""

import math
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from neurotic_like.annotations.model import Annotation, AnnotationSet
from neurotic_like.annotations.table import Table, read_table, table_bytes
from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.files import write_atomically


class Edit(NamedTuple):
    removed: tuple[Annotation, ...] = ()
    added: tuple[Annotation, ...] = ()

    def inverse(self) -> "Edit":
        return Edit(self.added, self.removed)


class AnnotationStore:
    """The table at `path`, which is started by the first edit if it is missing."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.listeners: list[Callable[[Edit], None]] = []
        self._done: list[Edit] = []
        self._undone: list[Edit] = []
        self._table = self._read()
        self.rows = AnnotationSet(self._table.rows)

    @property
    def notices(self) -> list[str]:
        return self._table.notices

    @property
    def can_undo(self) -> bool:
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def add(self, start: float, end: float, type: str) -> None:
        self.edit(added=[Annotation(start, end, type)])

    def edit(self, removed: Iterable[Annotation] = (), added: Iterable[Annotation] = ()) -> None:
        edit = Edit(tuple(removed), tuple(row.rounded() for row in added))
        for row in edit.added:
            if not -math.inf < row.start <= row.end < math.inf:
                raise InputError(
                    f"A mark cannot run from {row.start:g} s to {row.end:g} s. Give an end that "
                    "is not before the start."
                )
        if edit.removed or edit.added:
            self._apply(edit)
            self._done.append(edit)
            self._undone.clear()
            self._tell(edit)

    def undo(self) -> None:
        self._reverse(self._done, self._undone)

    def redo(self) -> None:
        self._reverse(self._undone, self._done)

    def _reverse(self, source: list[Edit], target: list[Edit]) -> None:
        if source:
            self._apply(source[-1].inverse())
            target.append(source.pop().inverse())
            self._tell(target[-1])

    def _read(self) -> Table:
        return read_table(self.path) if self.path.exists() else Table()

    def _apply(self, edit: Edit) -> None:
        """Apply to the file as it is now, so that changes by another program are kept."""
        table = self._read()
        rows = AnnotationSet(table.rows)
        for row in edit.removed:
            rows.discard(row if row in rows else row.rounded())
        for row in edit.added:
            rows.add(row)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self.path, table_bytes(replace(table, rows=list(rows))))
        except OSError as error:
            raise InputError(
                f"{self.path} cannot be saved: {cause(error)}. The edit was not made. Close the "
                "file in other programs, check that its folder is writable, and try again."
            ) from error
        self._table, self.rows = table, rows

    def _tell(self, edit: Edit) -> None:
        for listener in list(self.listeners):
            listener(edit)
