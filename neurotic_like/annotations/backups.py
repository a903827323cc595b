"""Dated copies of an epoch table."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from neurotic_like.base.files import write_atomically

INTERVAL = 600  # s between backups while editing
KEEP_NEWEST, KEEP_DAYS = 30, 90  # and the first of each of that many days with edits

_STAMP = "%Y-%m-%d %H.%M.%S.%f"


class Backup(NamedTuple):
    made: datetime
    path: Path


def list_backups(folders: Iterable[Path]) -> list[Backup]:
    """Newest first."""
    found = []
    for path in (path for folder in folders for path in folder.glob("backups/*.csv")):
        with suppress(ValueError):
            found.append(Backup(datetime.strptime(path.stem, _STAMP), path))
    return sorted(found, reverse=True)


def make_backup(folder: Path, content: bytes) -> None:
    backups = list_backups([folder])
    if backups and backups[0].path.read_bytes() == content:
        return
    (folder / "backups").mkdir(parents=True, exist_ok=True)
    write_atomically(folder / "backups" / f"{datetime.now():{_STAMP}}.csv", content)
    daily = list({backup.made.date(): backup for backup in backups}.values())[:KEEP_DAYS]
    for old in set(backups[KEEP_NEWEST - 1 :]) - set(daily):
        old.path.unlink(missing_ok=True)
