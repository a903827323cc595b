"""Processes one dataset of a batch, in another process and perhaps on another machine."""

import hashlib
import json
import logging
from dataclasses import dataclass, replace
from pathlib import Path

from neurotic_like.base.errors import InputError, explain
from neurotic_like.base.folders import key_of
from neurotic_like.base.job import Job
from neurotic_like.base.version import VERSION
from neurotic_like.batch import result_folder
from neurotic_like.dataset.file_choice import describe_files
from neurotic_like.dataset.input_files import input_files
from neurotic_like.dataset.loading import opened
from neurotic_like.dataset.state import DatasetState
from neurotic_like.export.provenance import plain_settings, versions
from neurotic_like.export.results import result_files, write_files
from neurotic_like.pipeline import Effort

DONE, UNCHANGED, FAILED, UNFINISHED = "done", "unchanged", "failed", "unfinished"

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Task:
    """One dataset to process, and the folder that gets its results."""

    file: Path
    dataset: str
    folder: Path
    force: bool = False
    version: str = VERSION  # of the program that made the task

    @property
    def key(self) -> str:
        return key_of(self.file, self.dataset)


@dataclass(frozen=True)
class TaskOutcome:
    """How a task ended, and which files it has left."""

    status: str
    message: str = ""  # why it failed, or its warnings
    files: tuple[str, ...] = ()

    @property
    def is_current(self) -> bool:
        return self.status in (DONE, UNCHANGED)


DIED = TaskOutcome(
    FAILED,
    "The process that worked on it died, most likely for want of memory. Run fewer at a time.",
)


def run_task(task: Task) -> TaskOutcome:
    """Never raises. Earlier results stay until all the new ones are written."""
    try:
        return _run(task)
    except (Exception, SystemExit) as error:  # a library or a plug-in may call sys.exit
        _log.info("%s failed", task.dataset, exc_info=not isinstance(error, InputError))
        return TaskOutcome(FAILED, explain(error))


def _run(task: Task) -> TaskOutcome:
    if task.version != VERSION:
        raise InputError(
            f"A worker has neurotic-like {VERSION}, not {task.version}. Install the same "
            "version on all."
        )
    entry, folder = describe_files([task.file]).entry(task.dataset), task.folder
    dataset = opened(entry, Job(), with_video=False).with_effort(Effort.READS)
    before = result_folder.read_stamp(folder)
    fingerprint, intact = _fingerprint(dataset), result_folder.intact_files(folder, before)
    if before.fingerprint == fingerprint and len(intact) == len(before.files) and not task.force:
        if before.of != task.key:  # the descriptor was renamed
            result_folder.write_stamp(folder, replace(before, of=task.key))
        result_folder.mark_current(folder)
        return TaskOutcome(UNCHANGED, before.warnings, intact)
    files = result_files(dataset, Job())
    warnings = "\n".join(problem.brief for problem in dataset.problems)
    result_folder.withdraw_fingerprint(folder)
    write_files(dataset, folder, files)
    result_folder.remove_files(folder, before.files.keys() - files.keys(), task.file)
    sizes = {name: len(content) for name, content in files.items()}
    result_folder.write_stamp(folder, result_folder.Stamp(task.key, fingerprint, sizes, warnings))
    result_folder.mark_current(folder)
    return TaskOutcome(DONE, warnings, tuple(files))


def _fingerprint(dataset: DatasetState) -> str:
    """Of all that the results depend on. The descriptor counts by this dataset's settings alone."""
    files = [
        (str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        for path in input_files(dataset)
        for status in [path.stat()]
    ]
    facts = [versions(), plain_settings(dataset), files, dataset.store and list(dataset.stored)]
    return hashlib.sha256(json.dumps(facts, default=str, sort_keys=True).encode()).hexdigest()
