"""Describes a folder of recordings as one series, in which each recording has a value."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from neurotic_like.base.cells import decimal_mark, parse_number
from neurotic_like.base.errors import InputError, counted
from neurotic_like.descriptor import Entry
from neurotic_like.descriptor.writer import save_settings
from neurotic_like.readers.detection import identify


def recordings_in(folder: Path) -> list[Path]:
    """Those of its commonest format, in numeric order: Block-2 comes before Block-10."""
    found: dict[str, dict[Path, Path]] = {}
    for path in folder.iterdir():
        with suppress(InputError):
            format, main = identify(path)
            if format and not path.name.startswith("."):
                found.setdefault(format.name, {})[main] = path if path.is_dir() else main
    paths = max(found.values(), key=len, default={}).values()
    if len(paths) < 2:
        raise InputError(
            f"{folder} holds no series. Choose the folder that has the recordings in it."
        )
    return sorted(
        paths, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(20), path.name.lower())
    )


def describe_series(folder: Path, paths: Sequence[Path], values: str, units: str | None) -> Path:
    """Write a new descriptor into the folder. `values` is as the user typed them."""
    words = re.split(r"[,;]?\s+|;", values.strip())
    words = words[0].split(",") if len(words) == 1 else words
    mark = decimal_mark(words, ",", "The values")
    numbers = [parse_number(word, mark) for word in words]
    if None in numbers or len(numbers) != len(paths):
        raise InputError(f"Give {counted(len(paths), 'number')}, with spaces between them.")
    homes = (folder / f"series{f'-{n}' * (n > 1)}.yml" for n in count(1))
    home = next(home for home in homes if not home.exists())
    recordings = [{"data_file": p, "value": n} for p, n in zip(paths, numbers, strict=True)]
    entry = Entry({}, folder.name, folder=folder, home=home)
    save_settings(entry, {"recordings": recordings, "value_units": units})
    return home
