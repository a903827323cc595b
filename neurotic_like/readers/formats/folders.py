"""The files of a recording that is a folder, whatever their letter case."""

import re
from pathlib import Path

from neurotic_like.base.text import Text, decode, find_encoding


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


def padded_text(raw: bytes, path: Path) -> Text:
    """Text with zero bytes as padding, which `decode` would take for a binary file."""
    is_wide = find_encoding(raw.rstrip(b"\0"))[0].startswith(("utf-16", "utf-32"))
    return decode(raw if is_wide else raw.replace(b"\0", b""), str(path))


def lacks_end(path: Path) -> str:
    """The notice for a truncated file of events or spikes."""
    return f"{path.name} is truncated, so its last entries are missing. Copy it again if you can."
