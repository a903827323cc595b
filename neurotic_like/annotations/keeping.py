"""An epoch table on disk, with its journal and backups. Several programs may change it at once."""

import hashlib
import os
import threading
import time
import uuid
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from heapq import merge
from pathlib import Path

from neurotic_like.annotations import backups
from neurotic_like.annotations.importing import is_text_table, parse_table
from neurotic_like.annotations.journal import Journal, Record, locked
from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.table import Table, table_bytes
from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.files import write_atomically
from neurotic_like.base.folders import data_folder, key_of
from neurotic_like.base.table import MAX_BYTES
from neurotic_like.base.text import read_bytes


@dataclass
class Outcome:
    """Of bringing the table up to date."""

    rows: Counter[Annotation] | None = None  # all of them, if someone else has changed any
    notices: list[str] = field(default_factory=list)
    trouble: str | None = None  # why the table is not up to date


class TableFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        real = path.resolve()
        # Beside the table, so that it travels with it; or in the user's own folder if it cannot be.
        self.own_folder = data_folder() / "annotations" / key_of(real)
        self._journals = [
            Journal(real.with_name(f".{real.name}.history")),
            Journal(self.own_folder),
        ]
        self._writer = uuid.uuid4().hex
        self._lock = threading.Lock()  # one save at a time; `record` never waits for it
        self._table = Table()  # the file as last read or written
        self._content = b""
        self._stamp: tuple[int, ...] | None = None
        self._seen: set[tuple[int, str]] = set()  # other writers' records
        self._mine: dict[Annotation, int] = {}  # every row that was edited here
        self._backed_up = -float("inf")

    def has_journal(self) -> bool:
        return any(journal.files() for journal in self._journals)

    def backups(self) -> list[backups.Backup]:
        return backups.list_backups(journal.folder for journal in self._journals)

    def back_up_next(self) -> None:
        """Have the next save keep what it replaces, however recent the last backup is."""
        self._backed_up = -float("inf")

    def load(self) -> Table:
        """The table with every journalled edit. Nothing is written."""
        records = self._records()
        self._seen = {record[:2] for record in records}
        self._reread()
        return replace(self._table, rows=_applied(self._table.rows, records))

    def record(self, counts: dict[Annotation, int]) -> None:
        """Once this returns, no crash loses the edit. Raises `OSError` if no place takes it."""
        record = Record(time.time_ns(), self._writer, counts)
        try:
            self._journals[0].append(record)
        except OSError:
            self._journals[1].append(record)
        self._mine.update(counts)

    def needs_update(self) -> bool:
        return self.has_journal() or self._stamp_now() != self._stamp

    def update(self) -> Outcome:
        """Take in what others changed, and save the journalled edits. Any thread may call this."""
        outcome = Outcome()
        with self._lock:
            try:
                self._take_in(outcome)
                if self.has_journal():
                    folder = next(j.folder for j in self._journals if j.folder.is_dir())
                    with locked(folder / "table.lock", 10):
                        self._save(folder, outcome)
            except (OSError, InputError) as error:
                outcome.trouble = (
                    f"{self.path} cannot be saved: {cause(error)}. Your marks are safe in a "
                    "journal "
                    "and will be written when it can be: close the file in Excel, free some space, "
                    "or allow writing. You can also export them."
                )
            if outcome.notices:
                with suppress(OSError, InputError):
                    outcome.rows = Counter(_applied(self._table.rows, self._records()))
        return outcome

    def _records(self) -> list[Record]:
        return _in_order(journal.records() for journal in self._journals)

    def _stamp_now(self) -> tuple[int, ...] | None:
        with suppress(OSError):
            status = self.path.stat()
            return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
        return None

    def _reread(self) -> bool:
        """Whether the file differs from what was last read or written."""
        stamp = self._stamp_now()
        content = read_bytes(self.path, MAX_BYTES) if self.path.exists() else b""
        is_changed = content != self._content
        if is_changed or not is_text_table(self.path):
            table = (
                parse_table(content, self.path)
                if is_text_table(self.path)
                else Table(kind="Excel or EDF")
            )
            if table.kind != "table":
                raise InputError(
                    f"{self.path} is a file of {table.kind}, which saving would spoil. Name it as "
                    "annotations_file, or import it, and keep your marks in a .csv file."
                )
            self._table = replace(table, rows=[row.as_stored() for row in table.rows])
        self._content, self._stamp = content, stamp
        return is_changed

    def _take_in(self, outcome: Outcome) -> None:
        others = {r[:2] for r in self._records() if r.writer != self._writer} - self._seen
        self._seen |= others
        before, content, name = self._table, self._content, self.path.name
        is_changed = self._reread()
        if others or (is_changed and self._was_saved_by_us()):
            outcome.notices.append(
                f"{name} is being edited in another window too. The marks of both are kept."
            )
        if not is_changed or self._was_saved_by_us():
            return
        # A spreadsheet saves the table as it was when it was opened there, without later marks.
        is_gone = not self._content.strip()
        now, mine = Counter(self._table.rows), dict(self._mine)
        lost = {
            r: n for r, n in Counter(before.rows).items() if now[r] < n and (is_gone or mine.get(r))
        }
        with suppress(OSError):
            if content:
                backups.make_backup(self._journals[0].folder, content)
        self.back_up_next()
        if is_gone:
            self._table = replace(before, rows=[])
        if lost:  # but a row that was edited since keeps that edit
            pending = {row for record in self._records() for row in record.counts}
            self.record({row: count for row, count in lost.items() if row not in pending})
        what = (
            "was emptied or removed"
            if is_gone
            else "was changed by another program, and those changes are taken in"
        )
        restored = (
            f" {sum(lost.values())} of your marks that it lacked are put back." if lost else ""
        )
        outcome.notices += [f"{name} {what}.{restored}", *self._table.notices]

    def _was_saved_by_us(self) -> bool:
        """By this program, in any window."""
        for journal in self._journals:
            with suppress(OSError):
                if (journal.folder / "saved.sha256").read_bytes() == _digest(self._content):
                    return True
        return False

    def _save(self, folder: Path, outcome: Outcome) -> None:
        self._take_in(outcome)  # again, now that no other window can save
        if self._stamp and not (self.path.stat().st_mode & 0o222 and os.access(self.path, os.W_OK)):
            raise InputError("it is read-only")
        sealed = [journal.seal() for journal in self._journals]
        records = _in_order(
            j.records(files) for j, files in zip(self._journals, sealed, strict=True)
        )
        if {r[:2] for r in records if r.writer != self._writer} - self._seen:
            self._take_in(outcome)
        table = replace(self._table, rows=_applied(self._table.rows, records))
        content = table_bytes(table)
        if self._content and time.monotonic() - self._backed_up > backups.INTERVAL:
            backups.make_backup(folder, self._content)
            self._backed_up = time.monotonic()
        if self._stamp_now() != self._stamp:
            raise InputError("another program is writing it")
        self.path.parent.mkdir(parents=True, exist_ok=True)
        (folder / "saved.sha256").write_bytes(_digest(content))
        write_atomically(self.path, content)
        self._table, self._content, self._stamp = table, content, self._stamp_now()
        for path in (path for files in sealed for path in files):  # oldest first
            path.unlink(missing_ok=True)


def _in_order(journals: Iterable[list[Record]]) -> list[Record]:
    return list(merge(*journals, key=lambda record: record.time))


def _applied(rows: list[Annotation], records: list[Record]) -> list[Annotation]:
    counts = Counter(rows)
    for record in records:
        dict.update(counts, record.counts)
    return sorted(counts.elements())


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
