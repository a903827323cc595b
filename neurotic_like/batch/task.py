"""One dataset of a batch. It runs in another process, perhaps on another machine."""

import hashlib
import json
import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from neurotic_like.base.errors import InputError, explain
from neurotic_like.base.files import write_atomically
from neurotic_like.base.folders import key_of
from neurotic_like.base.job import Job
from neurotic_like.base.version import VERSION
from neurotic_like.dataset.choosing import describe_files, is_descriptor
from neurotic_like.dataset.loading import load, start
from neurotic_like.dataset.model import Dataset
from neurotic_like.dataset.protecting import is_precious
from neurotic_like.dataset.sources import read_recordings
from neurotic_like.export.provenance import input_files, plain_settings, versions
from neurotic_like.export.results import write_results

DONE, UNCHANGED, FAILED = "done", "unchanged", "failed"

_STAMP = ".batch.json"

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Task:
    file: Path
    dataset: str
    folder: Path
    force: bool = False
    version: str = VERSION  # of the program that made the task

    @property
    def key(self) -> str:
        return key_of(self.file, self.dataset)


@dataclass(frozen=True)
class Outcome:
    status: str
    message: str = ""  # why it failed, or its warnings
    files: tuple[str, ...] = ()


def run_task(task: Task) -> Outcome:
    """Never raises."""
    try:
        return _run(task)
    except Exception as error:
        _log.info("%s failed", task.dataset, exc_info=not isinstance(error, InputError))
        return fail(task, explain(error))


def fail(task: Task, message: str) -> Outcome:
    """The results of an earlier run go, lest they be taken for this one's."""
    with suppress(OSError):
        _remove_results(task)
    return Outcome(FAILED, message)


def remove_moved(tasks: Sequence[Task], out: Path) -> None:
    """A dataset's folder changes when another takes or gives up its name. The old results go."""
    by_key, in_use = {task.key: task for task in tasks}, {task.folder for task in tasks}
    for folder in {stamp.parent for stamp in out.glob(f"*/{_STAMP}")} - in_use:
        task = by_key.get(str(_stamp(folder).get("of")))
        if task and not (task.folder.exists() and task.folder.samefile(folder)):
            with suppress(OSError):
                _remove_results(replace(task, folder=folder))
                folder.rmdir()  # unless the user has put something there


def _run(task: Task) -> Outcome:
    if task.version != VERSION:
        raise InputError(
            f"A worker has neurotic-like {VERSION}, not {task.version}. Install the same "
            "version on all."
        )
    entry = describe_files([task.file]).entry(task.dataset)
    settings, recording = entry.settings, read_recordings(entry, Job())
    fingerprint, before = _fingerprint(start(entry, settings, recording)), _stamp(task.folder)
    if before.get("fingerprint") == fingerprint and not task.force:
        with suppress(OSError, KeyError, TypeError):
            if _sizes(task.folder, list(before["files"])) == before["files"]:
                return Outcome(UNCHANGED, before["warnings"], tuple(before["files"]))
    dataset = load(entry, Job(), recording, with_video=False)
    _remove_results(task)
    names = [path.name for path in write_results(dataset, task.folder, Job())]
    warnings = "\n".join(problem.brief for problem in dataset.problems)
    stamp = {
        "of": task.key,
        "fingerprint": fingerprint,
        "files": _sizes(task.folder, names),
        "warnings": warnings,
    }
    write_atomically(task.folder / _STAMP, json.dumps(stamp).encode())
    return Outcome(DONE, warnings, tuple(names))


def _fingerprint(dataset: Dataset) -> str:
    """Of all that the results depend on. The descriptor counts by this dataset's settings alone."""
    table = dataset.store and dataset.store.path
    files = [
        (str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        for path in input_files(dataset)
        if path not in (dataset.entry.file, table)
        for status in [path.stat()]
    ]
    facts = [versions(), plain_settings(dataset), files, dataset.store and list(dataset.store.rows)]
    return hashlib.sha256(json.dumps(facts, default=str, sort_keys=True).encode()).hexdigest()


def _sizes(folder: Path, names: list[str]) -> dict[str, int]:
    return {name: (folder / name).stat().st_size for name in names}


def _stamp(folder: Path) -> dict:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / _STAMP).read_bytes()))
    return {}


def _remove_results(task: Task) -> None:
    """Not one that has since become a dataset's input, or its table of marks."""
    for name in [_STAMP, *_stamp(task.folder).get("files", ())]:
        path = task.folder / Path(name).name
        if not is_precious(path, task.file if is_descriptor(task.file) else None):
            path.unlink(missing_ok=True)
