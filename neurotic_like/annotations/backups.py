"""Makes and lists dated copies of an epoch table."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from neurotic_like.base.files import make_shared_folder, write_atomically

INTERVAL = 600  # s between backups while editing
KEEP_NEWEST, KEEP_DAYS = 30, 90  # and the first of each of that many days with edits

LAST_SAVE = "last-save.csv"  # tells this program's saves from a spreadsheet's

_STAMP = "%Y-%m-%d %H.%M.%S.%f"
_FOREIGN = " as found"


class Backup(NamedTuple):
    """A copy of the marks, and when it was made."""

    made: datetime
    path: Path

    @property
    def is_foreign(self) -> bool:
        """Whether it is a table that was saved elsewhere, as it was before it was merged."""
        return self.path.stem.endswith(_FOREIGN)


def list_backups(folders: Iterable[Path]) -> list[Backup]:
    """The backups in these folders, the newest first."""
    found = []
    for folder in folders:
        with suppress(OSError):
            for path in folder.glob("backups/*.csv"):
                with suppress(ValueError):
                    made = datetime.strptime(path.stem.removesuffix(_FOREIGN), _STAMP)
                    found.append(Backup(made, path))
    return sorted(found, reverse=True)


def make_backup(folders: Sequence[Path], content: bytes, is_foreign: bool = False) -> None:
    """Keep a copy in the first of these folders that takes it, and thin out the old ones there."""
    try:
        _make_backup(folders[0], content, is_foreign)
    except OSError:
        if not folders[1:]:
            raise
        make_backup(folders[1:], content, is_foreign)


def _make_backup(folder: Path, content: bytes, is_foreign: bool) -> None:
    backups = list_backups([folder])
    if backups and backups[0].path.read_bytes() == content:
        return
    make_shared_folder(folder)
    make_shared_folder(folder / "backups")
    name = f"{datetime.now():{_STAMP}}{_FOREIGN * is_foreign}.csv"
    write_atomically(folder / "backups" / name, content)
    daily = list({backup.made.date(): backup for backup in backups}.values())[:KEEP_DAYS]
    for old in set(backups[KEEP_NEWEST - 1 :]) - set(daily):
        old.path.unlink(missing_ok=True)
