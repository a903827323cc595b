"""Dated copies of an epoch table."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from neurotic_like.base.files import make_shared_folder, write_atomically

INTERVAL = 600  # s between backups while editing
KEEP_NEWEST, KEEP_DAYS = 30, 90  # and the first of each of that many days with edits

LAST_SAVE = "last-save.csv"  # also tells our own saves from another program's

_STAMP = "%Y-%m-%d %H.%M.%S.%f"


class Backup(NamedTuple):
    made: datetime
    path: Path


def keep_last_save(folder: Path, content: bytes, replaced: bytes) -> None:
    """If the table is no longer what we last saved, that becomes a dated backup."""
    path = folder / LAST_SAVE
    if path.exists() and (last := path.read_bytes()) != replaced:
        make_backup(folder, last)
    write_atomically(path, content)


def last_saves(folders: Iterable[Path]) -> list[Backup]:
    paths = [folder / LAST_SAVE for folder in folders]
    return [Backup(datetime.fromtimestamp(p.stat().st_mtime), p) for p in paths if p.is_file()]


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
    make_shared_folder(folder)
    make_shared_folder(folder / "backups")
    write_atomically(folder / "backups" / f"{datetime.now():{_STAMP}}.csv", content)
    daily = list({backup.made.date(): backup for backup in backups}.values())[:KEEP_DAYS]
    for old in set(backups[KEEP_NEWEST - 1 :]) - set(daily):
        old.path.unlink(missing_ok=True)
