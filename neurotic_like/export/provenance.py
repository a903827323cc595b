"""The record of how results were made: versions, settings and the inputs' checksums."""

import platform
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, entry_points, version
from pathlib import Path
from typing import Any

from neurotic_like.base.files import sha256_of
from neurotic_like.base.job import Job
from neurotic_like.base.text import without_login
from neurotic_like.base.version import VERSION
from neurotic_like.dataset.context import note
from neurotic_like.dataset.model import Dataset
from neurotic_like.plugins import GROUP

FORMAT_VERSION = 1

_LIBRARIES = ("neo", "numpy", "scipy")


def provenance(dataset: Dataset, job: Job) -> dict[str, Any]:
    hashes = {path: sha256_of(path, part) for path, part in job.each(input_files(dataset))}
    for name, stated in dataset.entry.checksums().items():
        if hashes.get(dataset.entry.located(name), stated) != stated:
            note(
                dataset,
                ("checksums", name),
                "the file is not the one that the descriptor was written for.",
            )
    return {
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "dataset": dataset.entry.name,
        "versions": versions(),
        "reader": dataset.recording.format,
        "settings": plain_settings(dataset),
        "inputs": [
            {"path": str(path), "bytes": path.stat().st_size, "sha256": digest}
            for path, digest in hashes.items()
        ],
        "warnings": [str(problem) for problem in dataset.problems],
    }


def versions() -> dict[str, str]:
    """Also of plug-ins, and of PyTorch where that is installed."""
    found = {"neurotic-like": VERSION, "python": platform.python_version()}
    others = {point.dist.name for point in entry_points(group=GROUP) if point.dist}
    for name in [*_LIBRARIES, "torch", *sorted(others - found.keys())]:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found


def plain_settings(dataset: Dataset) -> Any:
    return _plain(dataset.settings.model_dump(exclude_none=True))


def input_files(dataset: Dataset) -> list[Path]:
    """The files that the numbers depend on, which the video is not."""
    entry = dataset.entry
    named = [entry.file, *dataset.recording.files, dataset.store.path if dataset.store else None]
    skipped = {"data_file", "video_file", "frame_times_file", "checksums"}
    named += [path for key, path in entry.paths().items() if skipped.isdisjoint(key)]
    paths = [file for path in named if path for file in [path, *sorted(path.rglob("*"))]]
    return [path for path in dict.fromkeys(paths) if path.is_file()]


def _plain(value: Any) -> Any:
    """JSON takes only text as a key, and no NaN; a user's own keys may hold anything."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, str):
        return without_login(value)
    return str(value) if isinstance(value, float) and value - value != 0 else value
