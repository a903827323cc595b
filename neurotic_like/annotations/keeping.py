"""An epoch table on disk, with its journal and backups. Several programs may change it at once."""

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
from neurotic_like.annotations.journal import Journal, Record, history_of, locked
from neurotic_like.annotations.merging import unseen_edits
from neurotic_like.annotations.model import Annotation, Edit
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
            Journal(history_of(real)),
            Journal(self.own_folder),
        ]
        self._writer = uuid.uuid4().hex
        self._lock = threading.Lock()  # one save at a time; `record` never waits for it
        self._table = Table()  # the file as last read or written
        self._content = b""
        self._stamp: tuple[int, ...] | None = None
        self._seen: set[tuple[int, str]] = set()  # other writers' records
        self._history: list[Edit] = []  # from each version of the file to the next
        self._backed_up = -float("inf")

    def has_journal(self) -> bool:
        return any(journal.files() for journal in self._journals)

    def backups(self) -> list[backups.Backup]:
        folders = [journal.folder for journal in self._journals]
        lost = [
            save for save in backups.last_saves(folders) if save.path.read_bytes() != self._content
        ]
        return sorted([*lost, *backups.list_backups(folders)], reverse=True)

    def back_up_next(self) -> None:
        """Have the next save keep what it replaces, however recent the last backup is."""
        self._backed_up = -float("inf")

    def load(self) -> Table:
        """The table with every journalled edit. Nothing is written."""
        records = self._records()
        self._seen = {record[:2] for record in records}
        self._reread()
        notices = self._table.notices + self._lost_since_last_save()
        return replace(self._table, rows=_applied(self._table.rows, records), notices=notices)

    def record(self, counts: dict[Annotation, int]) -> None:
        """Once this returns, no crash loses the edit. Raises `OSError` if no place takes it."""
        record = Record(time.time_ns(), self._writer, counts)
        try:
            self._journals[0].append(record)
        except OSError:
            self._journals[1].append(record)

    def needs_update(self) -> bool:
        return self.has_journal() or self._stamp_now() != self._stamp

    def update(self) -> Outcome:
        """Take in what others changed, and save the journalled edits. Any thread may call this."""
        outcome = Outcome()
        with self._lock:
            try:
                self._take_in(outcome)
                if self.has_journal():
                    folder = self._writable_folder()
                    folder.mkdir(parents=True, exist_ok=True)
                    with locked(folder / "table.lock", 10):
                        self._save(folder, outcome)
            except (OSError, InputError) as error:
                outcome.trouble = (
                    f"{self.path} cannot be saved: {cause(error)}. Your marks are safe in a "
                    "journal and will be written when it can be: close the file in Excel, free "
                    "some space, or allow writing. You can also export them."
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
        is_ours = is_changed and self._content in self._last_saves()
        if others or is_ours:
            outcome.notices.append(
                f"{name} is being edited in another window too. The marks of both are kept."
            )
        if is_ours:
            self._history.append(Edit.of(before.rows, self._table.rows))
        if not is_changed or is_ours:
            return
        with suppress(OSError):
            if content:
                backups.make_backup(self._writable_folder(), content)
        self.back_up_next()
        if self._content.strip():
            what = "was changed by another program, and those changes are taken in"
            repair = unseen_edits(self._table.rows, before.rows, self._history)
        else:
            what, self._table = "was emptied or removed", replace(before, rows=[])
            repair = Edit(added=tuple(before.rows))
        if repair.rows:
            counts, pending = (
                Counter(self._table.rows),
                {r for record in self._records() for r in record.counts},
            )
            counts.update(repair.added)
            counts.subtract(repair.removed)
            self.record({row: counts[row] for row in repair.rows if row not in pending})
            done = f"{len(repair.added)} rows added, {len(repair.removed)} removed"
            what += f". It lacked later edits, which are made again: {done}"
        outcome.notices += [f"{name} {what}.", *self._table.notices]

    def _last_saves(self) -> list[bytes]:
        """What this program last wrote, in any window."""
        saves = []
        for journal in self._journals:
            with suppress(OSError):
                saves.append((journal.folder / backups.LAST_SAVE).read_bytes())
        return saves

    def _lost_since_last_save(self) -> list[str]:
        """With no window open, the file is the user's to change; but say so if marks have gone."""
        saves = self._last_saves()
        if saves and self._content not in saves and not self.has_journal():
            with suppress(InputError):
                if (lost := len(parse_table(saves[0], self.path).rows) - len(self._table.rows)) > 0:
                    return [
                        f"{self.path.name} was changed by another program, and has {lost:,} "
                        "fewer marks than when it was last saved here. If that is not meant, use "
                        "File > Restore a backup."
                    ]
        return []

    def _writable_folder(self) -> Path:
        near, own = (journal.folder for journal in self._journals)
        return near if near.is_dir() and os.access(near, os.W_OK) else own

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
        backups.keep_last_save(folder, content, self._content)
        write_atomically(self.path, content)
        self._history.append(Edit.of(self._table.rows, table.rows))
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
