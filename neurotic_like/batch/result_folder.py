"""Keeps track of whose results a folder of a batch holds, and whether they are stale."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from neurotic_like.base.files import write_atomically
from neurotic_like.dataset.file_choice import is_descriptor
from neurotic_like.dataset.protected_files import is_precious
from neurotic_like.export.results import PROVENANCE

STALE_NOTE = "STALE.txt"

_STAMP = ".batch.json"
_STALE_TEXT = (
    "The results in this folder are stale. They are from an earlier run, and the latest run has\n"
    "not confirmed or replaced them: it failed, was stopped, or is still at work. batch.csv, in\n"
    "the folder above, says which. This file goes when the results are current again.\n"
)


@dataclass(frozen=True)
class Stamp:
    """The record of which dataset's results were written to a folder."""

    of: str = ""  # the key of the task
    fingerprint: str = ""  # of the inputs; empty while the files are being replaced
    files: dict[str, int] = field(default_factory=dict)  # their sizes
    warnings: str = ""


def read_stamp(folder: Path) -> Stamp:
    """An empty one if it is missing or damaged."""
    with suppress(OSError, ValueError, TypeError, KeyError):
        stored = json.loads((folder / _STAMP).read_bytes())
        files = {Path(name).name: size for name, size in dict(stored["files"]).items()}
        return Stamp(str(stored.get("of")), stored["fingerprint"], files, stored["warnings"])
    return Stamp()


def write_stamp(folder: Path, stamp: Stamp) -> None:
    write_atomically(folder / _STAMP, json.dumps(asdict(stamp)).encode())


def withdraw_fingerprint(folder: Path) -> None:
    """So that a mixture of old and new files, which a kill can leave, never counts as unchanged."""
    if (stamp := read_stamp(folder)).fingerprint:
        write_stamp(folder, replace(stamp, fingerprint=""))


def stamped_folders(out: Path) -> dict[Path, Stamp]:
    return {path.parent: read_stamp(path.parent) for path in sorted(out.glob(f"*/{_STAMP}"))}


def dataset_in(folder: Path) -> str | None:
    """The name of the dataset whose results these are."""
    with suppress(OSError, ValueError, TypeError, KeyError):
        return str(json.loads((folder / PROVENANCE).read_bytes())["dataset"])
    return None


def intact_files(folder: Path, stamp: Stamp) -> tuple[str, ...]:
    """Those that are still there, at the size at which they were written."""

    def is_intact(name: str) -> bool:
        with suppress(OSError):
            return (folder / name).stat().st_size == stamp.files[name]
        return False

    return tuple(filter(is_intact, stamp.files))


def mark_stale(folder: Path) -> None:
    (folder / STALE_NOTE).write_text(_STALE_TEXT, "utf-8")


def mark_current(folder: Path) -> None:
    (folder / STALE_NOTE).unlink(missing_ok=True)


def remove_files(folder: Path, names: Iterable[str], source: Path) -> None:
    """Not one that has since become a table of marks, or an input of the descriptor `source`."""
    for name in names:
        if not is_precious(folder / name, source if is_descriptor(source) else None):
            (folder / name).unlink(missing_ok=True)


def remove_results(folder: Path, source: Path) -> None:
    with suppress(OSError):
        remove_files(folder, [*read_stamp(folder).files, _STAMP, STALE_NOTE], source)
        folder.rmdir()  # unless the user has put something there
