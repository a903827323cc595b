"""Tells which files no export may replace: those that a descriptor names, and any marks."""

import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from neurotic_like.annotations.journal import history_of
from neurotic_like.base.cache import identity_of
from neurotic_like.base.errors import InputError
from neurotic_like.descriptor import read_descriptor


def is_precious(path: Path, descriptor: Path | None) -> bool:
    if os.path.exists(history_of(path.resolve())):  # noqa: PTH110 (never raises)
        return True
    with suppress(InputError, OSError):
        if descriptor and path.exists():
            return path.resolve() in _named_in(descriptor, identity_of(descriptor))
    return False


@lru_cache(8)
def _named_in(descriptor: Path, _: object) -> set[Path]:
    entries = read_descriptor(descriptor).entries.values()
    return {path.resolve() for entry in entries for path in entry.paths().values()}
