"""Records how results were made: the versions, the settings and the inputs' checksums."""

import hashlib
import platform
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, entry_points, version
from pathlib import Path
from typing import Any

from neurotic_like.annotations.importing import parse_table
from neurotic_like.annotations.model import Annotation
from neurotic_like.base.cells import format_time
from neurotic_like.base.errors import InputError
from neurotic_like.base.files import sha256_of
from neurotic_like.base.job import Job
from neurotic_like.base.text import without_login
from neurotic_like.base.version import VERSION
from neurotic_like.dataset.input_files import input_files, require_same_inputs
from neurotic_like.dataset.state import DatasetState
from neurotic_like.plugins import GROUP

FORMAT_VERSION = 1

_LIBRARIES = ("neo", "numpy", "scipy")


def provenance(dataset: DatasetState, job: Job) -> dict[str, Any]:
    """Raises if an input has changed, since its checksum would be that of other data."""
    require_same_inputs(dataset)
    held = _descriptor_as_read(dataset) | _marks_as_used(dataset)
    hashes = {path: hashlib.sha256(content).hexdigest() for path, content in held.items()}
    sizes = {path: len(content) for path, content in held.items()}
    for path, part in job.each(input_files(dataset)):
        hashes[path], sizes[path] = sha256_of(path, part), path.stat().st_size
    require_same_inputs(dataset)
    for name, stated in dataset.entry.checksums().items():
        if hashes.get(dataset.entry.located(name), stated) != stated:
            dataset.remark(
                ("checksums", name), "the file is not the one that the descriptor was written for."
            )
    return {
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "dataset": dataset.entry.name,
        "versions": versions(),
        "reader": dataset.recording.format,
        "settings": plain_settings(dataset),
        "inputs": [
            {"path": str(path), "bytes": sizes[path], "sha256": digest}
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


def plain_settings(dataset: DatasetState) -> Any:
    return _plain(dataset.settings.model_dump(exclude_none=True))


def _descriptor_as_read(dataset: DatasetState) -> dict[Path, bytes]:
    """It may be edited meanwhile, for its other datasets or by another window."""
    file, content = dataset.entry.file, dataset.entry.content
    if file is None or content is None:
        return {}
    if _content_of(file) != content:
        text = "the descriptor has changed since it was read. These results have the old settings."
        dataset.remark((), text)
    return {file: content}


def _marks_as_used(dataset: DatasetState) -> dict[Path, bytes]:
    """Their table is an input only if it holds the marks that are in use."""
    if dataset.store is None:
        return {}
    path, used = dataset.store.path, _as_written(dataset.stored)
    content = _content_of(path)
    with suppress(InputError):
        if used == _as_written(parse_table(content, path).rows if content else ()):
            return {} if content is None else {path: content}
    if used or content:
        text = f"{path.name} does not hold the marks that were used, so it is not listed as input."
        dataset.remark(("epoch_encoder_file",), text)
    return {}


def _as_written(rows: Iterable[Annotation]) -> set[tuple[str, ...]]:
    return {
        (format_time(r.start), format_time(r.end), *(text.strip() for text in texts))
        for r in rows
        for texts in [(r.type, r.label, r.channel, r.source, r.status)]
    }


def _content_of(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def _plain(value: Any) -> Any:
    """JSON takes only text as a key, and no NaN; a user's own keys may hold anything."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, str):
        return without_login(value)
    return str(value) if isinstance(value, float) and value - value != 0 else value
