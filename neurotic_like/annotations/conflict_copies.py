"""Finds the copies that a sync client leaves when two computers have changed one table."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from neurotic_like.annotations.history import History
from neurotic_like.annotations.importing import parse_table
from neurotic_like.annotations.journal import history_of
from neurotic_like.annotations.merging import merge_copy, shares_marks
from neurotic_like.annotations.model import Edit
from neurotic_like.base.errors import InputError
from neurotic_like.base.table import MAX_BYTES
from neurotic_like.base.text import read_bytes

# Dropbox, Nextcloud and Syncthing say so in the name, in the user's language.
_NAMED = re.compile(r"(?i)[ck]onfli[ckt]|конфликт|競合|冲突|衝突|충돌|\(.*\d{4}-\d\d-\d\d.*\)")
# OneDrive adds the computer's name, Google Drive and Box a bracket, and iCloud a number. People
# name files like that too, so such a file must also have a mark in common with the table.
_POSSIBLE = re.compile(r"-\S.*| ?\(.+\)| \d+")


class ConflictCopy(NamedTuple):
    """A copy of the table, and the edit that takes in what only it has."""

    path: Path
    edit: Edit


def candidates(table: Path) -> list[Path]:
    """The files beside a table that are named as its conflict copies are."""
    with suppress(OSError):
        return sorted(
            path
            for path in table.parent.iterdir()
            if path.suffix == table.suffix
            and (addition := path.stem.removeprefix(table.stem)) != path.stem
            and not addition[:1].isalnum()
            and (_NAMED.search(addition) or _POSSIBLE.fullmatch(addition))
            and not os.path.exists(history_of(path))  # noqa: PTH110 (never raises)
        )
    return []


def conflict_copies(table: Path, history: History) -> Iterator[ConflictCopy]:
    """The conflict copies that hold something which the table has never had."""
    for path in candidates(table):
        with suppress(InputError, OSError):
            rows = [row.as_stored() for row in parse_table(read_bytes(path, MAX_BYTES), path).rows]
            is_copy = _NAMED.search(path.stem.removeprefix(table.stem))
            if (is_copy or shares_marks(history, rows)) and (
                edit := merge_copy(history, rows)
            ).rows:
                yield ConflictCopy(path, edit)
