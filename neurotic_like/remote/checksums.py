"""Compares the files that are here with the checksums that their descriptor gives."""

from collections.abc import Sequence
from pathlib import Path

from neurotic_like.base.files import sha256_of
from neurotic_like.base.job import Job
from neurotic_like.descriptor import Entry, Key


def changed_files(entry: Entry, job: Job, skipped: Sequence[Path] = ()) -> dict[Key, str]:
    """A message for each file that differs. Those that are missing are passed over."""
    present = [
        (name, path, checksum)
        for name, checksum in entry.checksums().items()
        if (path := entry.located(name)).is_file() and path not in skipped
    ]
    changed: dict[Key, str] = {}
    for (name, path, checksum), part in job.each(present):
        if sha256_of(path, part) != checksum:
            changed["checksums", name] = (
                f"{path} is not the file that the descriptor was written for. Move it away and "
                "download it again, or update the checksums."
            )
    return changed
