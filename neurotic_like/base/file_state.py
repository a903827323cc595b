"""Checks whether a file still holds what it held when it was opened."""

import os
import time
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.files import changed_since_opened

MAX_COMPARED = 2**25  # bytes that are compared in full, of all the files of one recording

_EXCERPTS, _EXCERPT_BYTES = 32, 2**14  # what is compared of the larger ones
_TICK = 20_000_000  # ns within which two writes may get the same date


class _FileStatus(NamedTuple):
    """The size, times and inode that the file system reports for a file."""

    size: int
    modified: int
    changed: int
    inode: int

    @classmethod
    def of(cls, path: Path) -> "_FileStatus":
        status = os.stat(path)  # noqa: PTH116 (quicker, and called for every read)
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)

    @property
    def is_settled(self) -> bool:
        """Whether any further write will change the dates."""
        return abs(time.time_ns() - self.changed) > _TICK


class FileState:
    """A record of a file's present state, which any thread may compare with the file later.

    Size and dates tell that nothing has happened, at the cost of one `stat`. If something has, the
    content decides: all of it up to `most` bytes, and otherwise a number of `excerpts`.
    """

    def __init__(self, path: Path, most: int = MAX_COMPARED, excerpts: int = _EXCERPTS) -> None:
        self.path = path.absolute()
        self._first = _FileStatus.of(self.path)
        self._accepted = self._first if self._first.is_settled else None
        self.size = size = self._first.size
        self._is_whole = size <= max(most, excerpts * _EXCERPT_BYTES)
        self._ranges = (
            [(at, min(2**20, size - at)) for at in range(0, size, 2**20)]
            if self._is_whole
            else [
                (k * (size - _EXCERPT_BYTES) // (excerpts - 1), _EXCERPT_BYTES)
                for k in range(excerpts)
            ]
        )
        self._checksum = self._read_checksum()

    @property
    def is_untouched(self) -> bool:
        """Whether even its dates are the same."""
        try:
            return _FileStatus.of(self.path) == self._first
        except OSError:
            return False

    def was_written_since(self, moment: int) -> bool:
        """Whether it got this state after `moment`, a time of `time.time_ns`."""
        return self._first.changed >= moment - _TICK

    def require_readable(self) -> None:
        """Raise unless the bytes that it had are still there. More may have been added."""
        if (now := self._status()) != self._accepted:
            is_settled = now.is_settled
            self._compare(now)
            self._accepted = now if is_settled else None

    def require_same(self) -> None:
        """Raise unless it is certain to be the same file, which a checksum or a copy may name."""
        self._compare(now := self._status())
        if now.size > self.size:
            raise InputError(
                f"{self.path} has changed since it was opened: it has grown. Open it again when "
                "the recording or the copying has ended."
            )
        if not self._is_whole and now != self._first:
            raise self._in_doubt()

    def _status(self) -> _FileStatus:
        try:
            return _FileStatus.of(self.path)
        except OSError as error:
            raise self._unreadable(error) from error

    def _compare(self, now: _FileStatus) -> None:
        try:
            if now.size < self.size or self._read_checksum() != self._checksum:
                raise changed_since_opened(self.path)
        except OSError as error:
            raise self._unreadable(error) from error
        # A share that is mounted again may number its files anew, but keeps their dates.
        is_replaced = now.inode != self._first.inode and now.changed != self._first.changed
        is_rewritten = now.size == self.size and now.modified != self._first.modified
        if not self._is_whole and (is_replaced or is_rewritten):
            raise self._in_doubt()

    def _read_checksum(self) -> int:
        checksum = 0
        with self.path.open("rb") as file:
            for start, length in self._ranges:
                file.seek(start)
                checksum = zlib.crc32(file.read(length), checksum)
        return checksum

    def _in_doubt(self) -> InputError:
        return InputError(
            f"{self.path} has changed since it was opened, or at least its dates have, and it is "
            "too large to compare. Open it again."
        )

    def _unreadable(self, error: OSError) -> InputError:
        why = "it is missing" if isinstance(error, FileNotFoundError) else cause(error)
        return InputError(
            f"{self.path} has changed since it was opened: {why}. "
            "Put it back or connect its drive, or open it again from its new place."
        )


def states_of(paths: Iterable[Path]) -> dict[Path, FileState]:
    """The states of those that can be read. They share the bytes to compare, the smallest first."""
    sizes = {path: path.stat().st_size for path in paths if os.path.isfile(path)}  # noqa: PTH113 (never raises)
    states, left = {}, MAX_COMPARED
    for path in sorted(sizes, key=sizes.__getitem__):
        try:
            states[path] = FileState(path, left, max(_EXCERPTS // len(sizes), 2))
        except OSError:  # whoever needs the file will say so
            continue
        left -= sizes[path]
    return states
