"""Helps the readers of files that store one value of every channel in each row."""

from pathlib import Path

from neurotic_like.readers.binary import FileArray, cut_short

SCAN_OPTION = "scan_digital"

_VALUES_PER_READ = 2**23


def chunk_size(width: int) -> int:
    """For `Signal.chunk_size`: to read one channel is to read them all."""
    return min(_VALUES_PER_READ // width, 2**19)


def shortfall(path: Path, rows: FileArray, rate: float, expected: int | None = None) -> list[str]:
    """The notice for a file with fewer rows than expected, or that ends within a row."""
    if expected is not None and len(rows) < expected:
        return [cut_short(path, len(rows) / rate, expected / rate)]
    return [cut_short(path, len(rows) / rate)] if rows.spare_bytes and expected is None else []


def not_scanned(path: Path) -> str:
    return (
        f"{path.name} is large, so its digital lines are shown as channels only. To have them as "
        f"events too, use io_args: {{{SCAN_OPTION}: true}}; opening then reads the whole file."
    )
