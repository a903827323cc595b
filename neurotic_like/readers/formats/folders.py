"""Finds the files of a recording in their folder, whatever their letter case."""

import os
import re
from pathlib import Path


def natural(text: str) -> list[str | int]:
    """A sort key that puts CH2 before CH10."""
    parts = re.split(r"([0-9]+)", text.lower())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)]


def names_in(folder: Path) -> list[str]:
    """Sorted, and without hidden files such as the "._" twins that macOS leaves on shares."""
    try:
        return sorted(name for name in os.listdir(folder) if name[0] != ".")  # noqa: PTH208 (speed)
    except OSError:
        return []


def contents(folder: Path) -> dict[str, Path]:
    """The files of `names_in`, by their names in lower case."""
    return {name.lower(): folder / name for name in names_in(folder)}


def beside(path: Path, *names: str) -> Path | None:
    """The first of `names` that is in the same folder, in the nearest letter case."""
    there = names_in(path.parent)
    for name in names:
        if found := [other for other in there if other.lower() == name.lower()]:
            stem = Path(name).stem
            return path.with_name(min(found, key=lambda f: (f != name, Path(f).stem != stem)))
    return None


def matching(folder: Path, pattern: str) -> list[Path]:
    """Those whose whole name, in lower case, fits a regular expression, in natural order."""
    found = [path for name, path in contents(folder).items() if re.fullmatch(pattern, name)]
    return sorted(found, key=lambda path: natural(path.name))


def head(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def lacks_end(path: Path) -> str:
    """The notice for a truncated file of events or spikes."""
    return f"{path.name} is truncated, so its last entries are missing. Copy it again if you can."
