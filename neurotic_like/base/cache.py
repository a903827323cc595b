"""Keeps computed results on disk, so that they need not be computed again.

Any of them may vanish or be damaged, and is then made anew.
"""

import logging
import os
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.files import replacing
from neurotic_like.base.folders import cache_folder, key_of

MAX_BYTES = 8 * 2**30  # of the whole cache; the entries used longest ago go first

_log = logging.getLogger(__name__)


def identity_of(path: Path) -> tuple[object, ...]:
    """Changes when the file does, even if it is replaced by one with the same size and date."""
    status = path.stat()
    return path.resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def entry_path(kind: str, version: int, *identity: object) -> Path:
    """Raise `version` whenever what is stored for `kind`, or how it is computed, changes."""
    return cache_folder() / f"{kind}-{key_of(version, *identity)}.npz"


def load(path: Path) -> dict[str, Any] | None:
    """None if the entry is missing or damaged: the archive has a checksum for each array."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
    except FileNotFoundError:
        return None
    except (OSError, ValueError, EOFError, TypeError, RuntimeError, zipfile.BadZipFile) as error:
        _log.debug("The cache entry %s is made anew: %r", path.name, error)
        return None
    with suppress(OSError):
        os.utime(path)
    return arrays


def save(path: Path, arrays: Mapping[str, Any]) -> None:
    """A cache that cannot be written is no error."""
    try:
        make_room(sum(np.asarray(array).nbytes for array in arrays.values()))
        with replacing(path, is_durable=False) as temporary:
            np.savez(temporary, allow_pickle=False, **arrays)
    except OSError as error:
        _log.debug("The cache is not written: %r", error)


def make_room(size: int) -> None:
    """For an entry of `size` bytes, by removing those that were used longest ago."""
    cache_folder().mkdir(parents=True, exist_ok=True)
    with os.scandir(cache_folder()) as listing:
        entries = [
            (entry.stat(), Path(entry))
            for entry in listing
            if entry.name.endswith((".npz", ".bin"))
        ]
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        size += status.st_size
        if size > MAX_BYTES:
            with suppress(OSError):
                path.unlink()
