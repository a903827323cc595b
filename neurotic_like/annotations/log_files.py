"""Reads and writes the logs of an epoch table's history.

This computer's log lies in the user's own folder, where no sync client can touch it. A copy goes
into the hidden folder beside the table, under a name that no other computer writes to, and the
copies of the others are read from there.
"""

import os
import platform
import threading
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from neurotic_like.annotations.history import History, NewerFormatError, Revision
from neurotic_like.annotations.journal import newer_format
from neurotic_like.base.errors import InputError
from neurotic_like.base.files import locked, make_shared_folder, sync_folder, write_atomically
from neurotic_like.base.folders import key_of

MAX_BYTES = 2**30

_PREFIX, _NAME_LENGTH = "log-", 12


class LogFiles:
    """Reads the logs into `history`, and writes what is added to this computer's own."""

    def __init__(self, own_folder: Path, shared_folder: Path) -> None:
        self._own_folder, self._shared_folder = own_folder, shared_folder
        self._lock = threading.Lock()
        self._unwritten: list[Revision] = []
        self._published = 0  # the size of the copy beside the table, as we last left it
        # With the host's name in it, a home folder that is copied to another computer starts anew.
        self._host = key_of(platform.node())[:4]
        self._start(self._existing_name() or self._host + uuid.uuid4().hex[: _NAME_LENGTH - 4])

    @property
    def exist(self) -> bool:
        return bool(_logs_in(self._own_folder) or _logs_in(self._shared_folder))

    def sizes(self) -> list[tuple[Path, int]]:
        """The logs with their sizes, which change with every revision."""
        return [*_logs_in(self._own_folder).values(), *_logs_in(self._shared_folder).values()]

    def add(self, revision: Revision) -> None:
        """Append to our own log in memory. `write` puts it on disk."""
        with self._lock:
            self.history.append(revision)
            self._unwritten.append(revision)

    def read(self) -> None:
        """Take in all that has been appended to any log since the last reading."""
        with self._lock:
            name = self.history.own.name
            if not self._path.exists() and (other := self._existing_name()):
                name = other  # another window has started this computer's log
            is_grown = _size(self._path) > self._offsets.get(name, 0)
            if name != self.history.own.name or (is_grown and self._unwritten) or self._is_behind:
                self._start(name)
                self._read(self._path, name)
                for revision in self._unwritten:
                    self.history.append(revision)
            elif is_grown:
                self._read(self._path, name)
            for other, (path, size) in _logs_in(self._shared_folder).items():
                if other != name and size > self._offsets.get(other, 0):
                    with suppress(OSError):  # a sync client may be replacing it
                        self._read(path, other)

    def write(self) -> None:
        """Make the added revisions survive a crash. Raises `OSError` if no folder takes them."""
        if not self._unwritten:
            return
        with self._lock:
            if not self._unwritten:
                return
            try:
                self._append(self._own_folder)
            except OSError:
                if self._offsets.get(self.history.own.name):
                    raise
                self._append(self._shared_folder)
            self._unwritten = []

    def publish(self) -> None:
        """Bring the copy beside the table up to date, whatever a sync client has made of it."""
        copy = self._shared_folder / self._path.name
        done, size = _size(copy), self._offsets.get(self.history.own.name, 0)
        if copy == self._path or not size or (done, done) == (size, self._published):
            return
        make_shared_folder(self._shared_folder)
        is_start = 0 < done == self._published
        with self._path.open("rb") as file:
            file.seek(done if is_start else 0)
            content = file.read(size - file.tell())
        if is_start:
            with copy.open("ab") as file:
                file.write(content)
        elif done != size or copy.read_bytes() != content:
            write_atomically(copy, content)
        self._published = size

    def _start(self, name: str) -> None:
        self.history = History(name)
        self._path = self._own_folder / f"{_PREFIX}{name}.jsonl"
        self._offsets: dict[str, int] = {}  # the bytes of each log that have been read
        self._is_behind = False  # whether our log has other revisions on disk than in memory

    def _existing_name(self) -> str | None:
        return min(
            (n for n in _logs_in(self._own_folder) if n.startswith(self._host)), default=None
        )

    def _append(self, folder: Path) -> None:
        make_shared_folder(folder)
        name = self.history.own.name
        with locked(folder / "log.lock", 10):
            target = name if self._path.exists() else self._existing_name() or name
            path = folder / f"{_PREFIX}{target}.jsonl"
            with path.open("ab") as file:
                start = file.tell()
                file.writelines(revision.to_line() for revision in self._unwritten)
                file.flush()
                os.fsync(file.fileno())
                if target == name and start == self._offsets.get(name, 0):
                    self._path, self._offsets[name] = path, file.tell()
                else:
                    self._is_behind = True
        if not start:
            sync_folder(folder)

    def _read(self, path: Path, name: str) -> None:
        if _size(path) > MAX_BYTES:
            raise InputError(
                f"{path} is larger than {MAX_BYTES // 2**30} GiB. Export the annotations, and go "
                "on in that file as the epoch table."
            )
        try:
            for revision in self._new_revisions(path, name):
                self.history.append(revision, None if name == self.history.own.name else name)
        except NewerFormatError:
            raise newer_format(path) from None

    def _new_revisions(self, path: Path, name: str) -> Iterator[Revision]:
        with suppress(FileNotFoundError, NotADirectoryError), path.open("rb") as file:
            file.seek(self._offsets.setdefault(name, 0))
            for line in file:
                if not line.endswith(b"\n"):  # the rest is still being written or synced
                    return
                revision = Revision.from_line(line) if line.strip() else None
                self._offsets[name] += len(line)
                if revision:
                    yield revision


def _size(path: Path) -> int:
    with suppress(OSError):
        return path.stat().st_size
    return 0


def _logs_in(folder: Path) -> dict[str, tuple[Path, int]]:
    """The logs by their name, with sizes. Of a log and its conflict copies, the longest counts."""
    with suppress(OSError):
        sized = sorted((_size(path), path) for path in folder.glob(f"{_PREFIX}*.jsonl"))
        return {p.name.removeprefix(_PREFIX)[:_NAME_LENGTH]: (p, size) for size, p in sized}
    return {}
