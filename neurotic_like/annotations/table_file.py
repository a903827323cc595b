"""Loads and saves an epoch table that other windows, programs and computers may change.

An edit goes to the journal at once. An update then moves it into this computer's log, merges what
has come from elsewhere, and writes the table if it differs from the result.
"""

import hashlib
import os
import threading
import time
import uuid
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from heapq import merge
from pathlib import Path

from filelock import Timeout

from neurotic_like.annotations import backups, log_merging, merging
from neurotic_like.annotations.conflict_copies import ConflictCopy, candidates, conflict_copies
from neurotic_like.annotations.history import EDIT, SAVE, TABLE, History, Revision
from neurotic_like.annotations.importing import is_text_table, parse_table
from neurotic_like.annotations.journal import Journal, Record, history_of
from neurotic_like.annotations.log_files import LogFiles
from neurotic_like.annotations.merge_notices import describe_changes, describe_overruled, name_marks
from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.table import Table, table_bytes
from neurotic_like.base.errors import InputError, cause, counted
from neurotic_like.base.files import locked, make_shared_folder, write_atomically
from neurotic_like.base.folders import data_folder, key_of, long_path
from neurotic_like.base.table import MAX_BYTES
from neurotic_like.base.text import read_bytes

_DAMAGED = "damaged"  # the kind of a table that is still being written, or whose writer died


@dataclass
class UpdateOutcome:
    """The result of bringing the table up to date."""

    rows: Counter[Annotation] | None = None  # all of them, if someone else has changed any
    notices: list[str] = field(default_factory=list)
    trouble: str | None = None  # why the table is not up to date


class TableFile:
    """The table at `path` with its journal, history and backups."""

    def __init__(self, path: Path) -> None:
        self.path = path
        real = path.resolve()
        self._file = long_path(real)
        self.own_folder = long_path(data_folder() / "annotations" / key_of(real))
        self._shared_folder = history_of(self._file)
        # The journal beside the table serves if the user's own folder does not. Older releases
        # have left theirs there.
        self._journals = [Journal(self.own_folder), Journal(self._shared_folder)]
        self._logs = LogFiles(self.own_folder, self._shared_folder)
        self._writer = uuid.uuid4().hex
        self._lock = threading.Lock()  # one update at a time; `record` never waits for it
        self._table = Table()  # the file as last read or written
        self._content = b""
        self._stamp: object = None  # of that file
        self._is_unmerged = True  # whether that content is still to be merged
        self._watched: object = None  # all that an update looks at, as it was at the last one
        self._has_folder = False  # whether the table's folder has been there
        self._shown = Counter[Annotation]()  # the rows that our store has been given, or has made
        self._recorded: dict[tuple[int, str], Record] = {}  # by us, and not yet in `_shown`
        self._has_news = False  # whether others have changed `_shown` in this update
        self._unsaved_backups: list[tuple[bytes, bool]] = []
        self._backed_up = -float("inf")
        self._offered: object = None  # the conflict copies that were looked at

    @property
    def _history(self) -> History:
        return self._logs.history

    def has_history(self) -> bool:
        """Whether there is more to know of the marks than the file says."""
        return self._has_journal() or (self._logs.exist and self._stamp_of(self._file) is not None)

    def backups(self) -> list[backups.Backup]:
        """The earlier states of the table, the newest first."""
        return backups.list_backups([self.own_folder, self._shared_folder])

    def back_up_next(self) -> None:
        """Have the next save keep what it replaces, however recent the last backup is."""
        self._backed_up = -float("inf")

    def conflict_copies(self) -> list[ConflictCopy]:
        with self._lock:
            return list(conflict_copies(self._file, self._history))

    def removed_marks(self) -> list[list[Annotation]]:
        """The marks that others have removed, grouped by when they went, the latest first."""
        with self._lock:
            return self._history.removed_elsewhere()

    def load(self) -> Table:
        """The marks with every edit that is known, merged. Nothing is written."""
        with ExitStack() as stack:
            if self.own_folder.is_dir():
                with suppress(Timeout):
                    stack.enter_context(locked(self.own_folder / "table.lock", 2))
            records = _in_order(journal.records() for journal in self._journals)
            self._logs.read()
            self._reread()
        history = self._history
        if not any(log.revisions for log in history.logs.values()):
            self._start_history()
        self._shown = history.own.rows.copy()
        is_new_here = not history.own.revisions
        notices = self._merge_logs()
        if is_new_here:
            notices, self._shown = [], history.own.rows.copy()
        if history.own.revisions:  # otherwise the edits are about the rows of the file
            self._apply(records)
            self._shown = history.own.rows.copy()
        if records:
            self._has_folder |= bool(history.saves)
        if not records and self._is_started_anew(is_new_here):
            self._logs.add(merging.set_aside(history))
            what = "has been replaced" if self._stamp else "is missing"
            notices += self._tell(f"{self.path.name} {what}")
        notices += self._merge_table(is_opening=True)
        self._apply(records)
        self._shown = history.own.rows.copy()
        notices = [*self._table.notices, *notices, *self._offer_copies()]
        return replace(self._table, rows=sorted(self._shown.elements()), notices=notices)

    def record(self, counts: dict[Annotation, int]) -> None:
        """Once this returns, no crash loses the edit. Raises `OSError` if no place takes it."""
        record = Record(time.time_ns(), self._writer, counts)
        if self._watched is None:  # the edit may be about rows that only `load` has seen
            with suppress(OSError):
                self._logs.write()
        self._recorded[record[:2]] = record
        try:
            self._journals[0].append(record)
        except OSError:
            self._require_folder()
            self._journals[1].append(record)

    def needs_update(self) -> bool:
        return self._has_journal() or self._watch() != self._watched

    def update(self) -> UpdateOutcome:
        """Take in what others changed, and save the journalled edits. Any thread may call this."""
        outcome = UpdateOutcome()
        with self._lock:
            try:
                with suppress(OSError):
                    self.own_folder.mkdir(parents=True, exist_ok=True)
                with locked(self.own_folder / "table.lock", 10):
                    self._update(outcome)
            except (OSError, InputError) as error:
                self._watched = ()  # so that it is tried again
                outcome.trouble = (
                    f"{self.path} cannot be saved: {cause(error)}. Your marks are safe in a "
                    "journal and will be written when it can be: close the file in Excel, connect "
                    "its drive, free some space, or allow writing. You can also export them."
                )
        return outcome

    def _update(self, outcome: UpdateOutcome) -> None:
        sealed = [journal.seal() for journal in self._journals]
        self._logs.read()
        records = (j.records(files) for j, files in zip(self._journals, sealed, strict=True))
        self._apply(_in_order(records))
        self._has_news = False
        try:
            outcome.notices += self._tell(f"{self.path.name} was changed in another window")
            self._require_folder()
            with self._shared_lock():
                self._logs.read()
                outcome.notices += self._merge_logs()
                watched = self._watch()
                self._reread()
                if self._is_unmerged:
                    outcome.notices += [*self._merge_table(), *self._table.notices]
                outcome.notices += self._offer_copies()
                self._save()
        finally:
            if self._has_news:
                outcome.rows = self._shown.copy()
        self._watched = watched
        for path in (path for files in sealed for path in files):  # oldest first
            path.unlink(missing_ok=True)

    def _has_journal(self) -> bool:
        return any(journal.files() for journal in self._journals)

    def _require_folder(self) -> None:
        """A folder that has gone is on a drive that will return. It must not be made again."""
        if self._has_folder and not self._file.parent.is_dir():
            raise FileNotFoundError(0, "its folder cannot be reached")

    @contextmanager
    def _shared_lock(self) -> Iterator[None]:
        """Keep out other computers on the same share. A sync client passes on no locks."""
        with ExitStack() as stack:
            if self._history.edits:
                with suppress(OSError):
                    make_shared_folder(self._shared_folder)
            if os.path.isdir(self._shared_folder):  # noqa: PTH112 (never raises)
                stack.enter_context(locked(self._shared_folder / "table.lock", 10))
            yield

    @staticmethod
    def _stamp_of(path: Path) -> tuple[int, ...] | None:
        with suppress(OSError):
            status = path.stat()
            return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
        return None

    def _watch(self) -> object:
        return self._stamp_of(self._file), self._stamp_of(self._file.parent), self._logs.sizes()

    def _reread(self) -> None:
        self._has_folder |= self._file.parent.is_dir()
        stamp = self._stamp_of(self._file)
        content = read_bytes(self._file, MAX_BYTES) if self._file.exists() else b""
        if content != self._content or not is_text_table(self.path):
            if is_text_table(self.path) and _is_cut_short(content, self._content):
                self._table = replace(self._table, rows=[], notices=[], kind=_DAMAGED)
            else:
                self._table = self._parse(content)
            self._is_unmerged = True
        self._content, self._stamp = content, stamp

    def _parse(self, content: bytes) -> Table:
        is_text = is_text_table(self.path)
        table = parse_table(content, self.path) if is_text else Table(kind="Excel or EDF")
        if table.kind != "table":
            raise InputError(
                f"{self.path} is a file of {table.kind}, which saving would spoil. Name it as "
                "annotations_file, or import it, and keep your marks in a .csv file."
            )
        return replace(table, rows=[row.as_stored() for row in table.rows])

    def _last_save(self) -> bytes | None:
        """What any copy of this program last wrote, if that has arrived here."""
        for folder in (self._shared_folder, self.own_folder):
            with suppress(OSError):
                return (folder / backups.LAST_SAVE).read_bytes()
        return None

    def _start_history(self) -> None:
        """A release that kept no log has left its last save, to compare the table with."""
        if (content := self._last_save()) and content != self._content:
            with suppress(InputError):
                rows = self._parse(content).rows
                self._logs.add(merging.merge_table(self._history, rows, _digest(content))[0])

    def _is_started_anew(self, is_new_here: bool) -> bool:
        """Whether the table was removed while closed, or is another in a copy of the folder."""
        history = self._history
        if not history.own.rows or _digest(self._content) in history.saves:
            return False
        if self._stamp is None:
            return True
        is_ours = self._table.kind == _DAMAGED or self._content == self._last_save()
        return is_new_here and not is_ours and not merging.shares_marks(history, self._table.rows)

    def _apply(self, records: Iterable[Record]) -> None:
        for record in records:
            if record[:2] not in self._history.records:
                self._logs.add(merging.revision_of_edit(self._history, record))

    def _merge_logs(self) -> list[str]:
        for revision in log_merging.merge_logs(self._history):
            self._logs.add(revision)
        return self._tell(f"{self.path.name} was changed on another computer")

    def _merge_table(self, *, is_opening: bool = False) -> list[str]:
        history, table, name = self._history, self._table, self.path.name
        digest, is_first = _digest(self._content), not history.own.timelines
        self._is_unmerged = False
        if table.kind == _DAMAGED or not self._content:
            count = history.own.rows.total()
            lost = f"{name} was emptied, cut short or removed. Its {counted(count, 'mark')} stay."
            return [lost] if count and (self._stamp or not is_opening) else []
        if digest == history.last_digest:
            return []
        if revision := merging.bring_back(history, table.rows):
            self._logs.add(revision)
        if digest in history.saves:
            rows = Counter(table.rows)
            waiting = self._edited_since_last_table()
            overruled = merging.Overruled(
                [row for row in history.own.rows - rows if row not in waiting],
                [row for row in rows - history.own.rows if row not in waiting],
            )
            self._logs.add(Revision(TABLE, digest=digest))
        else:
            revision, overruled = merging.merge_table(
                history,
                table.rows,
                digest,
                is_from_spreadsheet=self._content != self._last_save(),
                is_whole=not table.unreadable,
            )
            self._logs.add(revision)
            waiting = self._edited_since_last_table(skip=1)
            overruled.kept = [row for row in overruled.kept if row not in waiting]
            overruled.dropped = [row for row in overruled.dropped if row not in waiting]
        if is_first and is_opening:
            return []
        notices = self._tell(f"{name} was changed by another program")
        if differences := list(describe_overruled(name, overruled)):
            self._unsaved_backups.append((self._content, True))
        self.back_up_next()
        return notices + differences

    def _edited_since_last_table(self, skip: int = 0) -> set[Annotation]:
        """The rows of edits that no table can have yet, so that their lack is no news."""
        revisions, rows = self._history.own.revisions, set[Annotation]()
        for position in reversed(range(len(revisions) - skip)):
            if revisions[position].digest:
                break
            if revisions[position].kind == EDIT:
                rows.update(change.row for change in revisions[position].changes)
        return rows

    def _tell(self, lead: str) -> list[str]:
        """Say how the marks differ from those that our store has, and back up any that go."""
        history, before = self._history, self._shown
        for key in list(self._recorded):
            if key in history.records:
                dict.update(before, self._recorded.pop(key).counts)
        if before == history.own.rows:
            return []
        self._shown, self._has_news = history.own.rows.copy(), True
        if before - self._shown:
            table = replace(self._table, rows=sorted(before.elements()))
            self._unsaved_backups.append((table_bytes(table), False))
        return list(describe_changes(lead, history, before, self._shown))

    def _offer_copies(self) -> list[str]:
        found = [(path, self._stamp_of(path)) for path in candidates(self._file)]
        is_new, self._offered = found != self._offered, found
        return [
            f'"{copy.path.name}" looks like a conflict copy of {self.path.name}, and has '
            f"{counted(len(copy.edit.added), 'mark')} more: {name_marks(copy.edit.added)}. Use "
            "File > Merge conflict copies, or move that file away."
            for copy in (conflict_copies(self._file, self._history) if is_new else ())
        ]

    def _save(self) -> None:
        history = self._history
        is_due = Counter(self._table.rows) != history.own.rows
        table = replace(self._table, rows=sorted(history.own.rows.elements()), kind="table")
        content = table_bytes(table) if is_due else self._content
        last = history.own.revisions[-1] if history.own.revisions else None
        if is_due and not (last and last.kind == SAVE and last.digest == _digest(content)):
            self._logs.add(Revision(SAVE, digest=_digest(content)))
        if is_due or self._stamp:  # a table that is merely missing is not given up on
            self._logs.write()
        if history.edits:
            with suppress(OSError):  # the others then go by the table alone
                self._logs.publish()
        if is_due and self._content and time.monotonic() - self._backed_up > backups.INTERVAL:
            self._unsaved_backups.append((self._content, False))
            self._backed_up = time.monotonic()
        while self._unsaved_backups:
            backups.make_backup([self._shared_folder, self.own_folder], *self._unsaved_backups[0])
            del self._unsaved_backups[0]
        if is_due:
            self._replace(table, content)

    def _replace(self, table: Table, content: bytes) -> None:
        file = self._file
        if self._stamp and not (file.stat().st_mode & 0o222 and os.access(file, os.W_OK)):
            raise InputError("it is read-only")
        file.parent.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):
            write_atomically(self._shared_folder / backups.LAST_SAVE, content)
        if self._stamp_of(file) != self._stamp:
            raise InputError("another program is writing it")
        write_atomically(file, content)
        self._table, self._content, self._stamp = table, content, self._stamp_of(file)
        self._has_folder = True


def _is_cut_short(content: bytes, whole: bytes) -> bool:
    """Whether a file is blank, or breaks off within a line of what it held before."""
    rest = whole[len(content) :] if whole.startswith(content) else b""
    is_within_line = not content.endswith((b"\n", b"\r")) and b"\n" in rest.strip()
    return not content.strip(b"\0 \r\n") or (is_within_line and rest[:1] not in b"\r\n")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


def _in_order(journals: Iterable[list[Record]]) -> list[Record]:
    return list(merge(*journals, key=lambda record: record.time))
