"""Finds the files of a recording in their folder, whatever their letter case."""

import re
from pathlib import Path


def natural(text: str) -> list[str | int]:
    """A sort key that puts CH2 before CH10."""
    parts = re.split(r"([0-9]+)", text.lower())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)]


def contents(folder: Path) -> dict[str, Path]:
    """By name in lower case; empty if the folder cannot be listed. Hidden files are left out."""
    try:
        return {path.name.lower(): path for path in folder.iterdir() if path.name[0] != "."}
    except OSError:
        return {}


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
