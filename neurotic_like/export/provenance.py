"""The record of how results were made: versions, settings and the inputs' checksums."""

import hashlib
import platform
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from neurotic_like.base.job import Job
from neurotic_like.base.version import VERSION
from neurotic_like.dataset.model import Dataset

FORMAT_VERSION = 1

_LIBRARIES = ("elephant", "neo", "numpy", "scipy")


def provenance(dataset: Dataset, job: Job) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "dataset": dataset.entry.name,
        "versions": {
            "neurotic-like": VERSION,
            "python": platform.python_version(),
            **{name: version(name) for name in _LIBRARIES},
        },
        "reader": dataset.recording.format,
        "settings": _plain(dataset.settings.model_dump(exclude_none=True)),
        "inputs": [
            {"path": str(path), "bytes": path.stat().st_size, "sha256": _sha256(path, part)}
            for path, part in job.each(input_files(dataset))
        ],
        "warnings": [str(problem) for problem in dataset.problems],
    }


def input_files(dataset: Dataset) -> list[Path]:
    """The files that the numbers depend on, which the video is not."""
    entry = dataset.entry
    named = [entry.file, *dataset.recording.files, entry.path("annotations_file")]
    named += [entry.path("tridesclous_file"), dataset.store.path if dataset.store else None]
    paths = [file for path in named if path for file in [path, *sorted(path.rglob("*"))]]
    return [path for path in dict.fromkeys(paths) if path.is_file()]


def _plain(value: Any) -> Any:
    """JSON takes only text as a key, and no NaN; a user's own keys may hold anything."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, float) and value - value != 0 else value


def _sha256(path: Path, job: Job) -> str:
    digest, size = hashlib.sha256(), max(path.stat().st_size, 1)
    with path.open("rb") as file:
        while chunk := file.read(2**22):
            digest.update(chunk)
            job.report(file.tell() / size, f"Taking the checksum of {path.name}")
    return digest.hexdigest()
