"""Journals the edits that are not yet in the table. docs/saving.md gives the format.

A record says how many of each row there are after an edit, not what was added. Applying it twice
therefore does no harm, which covers a crash between saving the table and clearing the journal.
"""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.cells import MAX_SECONDS
from neurotic_like.base.errors import InputError
from neurotic_like.base.files import locked, make_shared_folder, sync_folder

FORMAT_VERSION = 1

_ACTIVE = "journal.jsonl"
_SEALED = "journal-*.jsonl"


class Record(NamedTuple):
    """One edit in the journal, with its time and its writer."""

    time: int  # ns since 1970
    writer: str
    counts: dict[Annotation, int]


def history_of(table: Path) -> Path:
    """The hidden folder of a table's logs and backups. It exists once a mark has been made."""
    return table.with_name(f".{table.name}.history")


class Journal:
    """The files of unsaved edits, which all who edit one table share.

    Records are appended to the active file. A save seals that file, applies the sealed ones to the
    table, and only then removes them.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def append(self, record: Record) -> None:
        rows = [[count, *row] for row, count in record.counts.items()]
        line = json.dumps(
            {"version": FORMAT_VERSION, "time": record.time, "writer": record.writer, "rows": rows}
        )
        make_shared_folder(self.folder)
        with locked(self.folder / "journal.lock", 2), (self.folder / _ACTIVE).open("ab") as file:
            is_new = file.tell() == 0
            file.write(f"\n{line}\n".encode())  # on a line of its own, even after a torn record
            file.flush()
            os.fsync(file.fileno())
        if is_new:
            with suppress(OSError):
                (self.folder / _ACTIVE).chmod(self.folder.stat().st_mode & 0o666)
            sync_folder(self.folder)

    def files(self) -> list[Path]:
        """Oldest first."""
        active = [path for path in [self.folder / _ACTIVE] if os.path.exists(path)]  # noqa: PTH110 (never raises)
        return self._sealed() + active

    def seal(self) -> list[Path]:
        """Start a new active file, and give all the sealed ones."""
        if os.path.exists(self.folder / _ACTIVE):  # noqa: PTH110 (never raises)
            with locked(self.folder / "journal.lock", 2):
                number = 1 + max((int(path.stem[8:]) for path in self._sealed()), default=0)
                (self.folder / _ACTIVE).rename(self.folder / f"journal-{number:09d}.jsonl")
        return self._sealed()

    def records(self, sealed: list[Path] | None = None) -> list[Record]:
        """Those in `sealed`, or else all."""
        # Newest file first: a record that a save moves meanwhile is then still seen.
        newest = _read(self.folder / _ACTIVE) if sealed is None else []
        files = self._sealed() if sealed is None else sealed
        return [record for path in files for record in _read(path)] + newest

    def _sealed(self) -> list[Path]:
        with suppress(OSError):
            return sorted(path for path in self.folder.glob(_SEALED) if path.stem[8:].isdigit())
        return []


def _read(path: Path) -> list[Record]:
    try:
        lines = path.read_bytes().splitlines() if os.path.exists(path) else []  # noqa: PTH110
    except FileNotFoundError:  # a save has just moved it
        return []
    records = []
    for line in filter(None, lines):
        try:
            record = json.loads(line)
            if record["version"] <= FORMAT_VERSION:
                counts = {row_from_cells(*cells): int(count) for count, *cells in record["rows"]}
                records.append(Record(int(record["time"]), str(record["writer"]), counts))
                continue
        except (ValueError, TypeError, KeyError, RecursionError):
            continue  # torn by a crash, before its edit had returned
        raise newer_format(path)
    return records


def newer_format(path: Path) -> InputError:
    return InputError(f"{path} was written by a newer neurotic-like. Open it with that version.")


def row_from_cells(start: float, end: float, *texts: str) -> Annotation:
    """A row from its list in JSON. Raises `ValueError` or `TypeError` if that is no row."""
    kind, label, channel, source, status, extra = texts
    if not -MAX_SECONDS < start <= end < MAX_SECONDS:
        raise ValueError(start, end)
    pairs = tuple((str(pair[0]), str(pair[1])) for pair in extra)
    return Annotation(start, end, kind, label, channel, source, status, pairs).as_stored()
