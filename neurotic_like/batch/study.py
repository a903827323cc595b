"""Makes a task of each dataset, and gathers their outcomes into the results of the study."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from neurotic_like.base.errors import InputError, explain
from neurotic_like.base.files import safe_name
from neurotic_like.base.folders import key_of
from neurotic_like.batch import result_folder
from neurotic_like.batch.executors import runner
from neurotic_like.batch.result_folder import Stamp
from neurotic_like.batch.tables import REPORT, ResultStatus, write_tables
from neurotic_like.batch.task import FAILED, UNFINISHED, Task, TaskOutcome
from neurotic_like.dataset.file_choice import describe_files

_WAITING = TaskOutcome(UNFINISHED, "The run is still at work, or was stopped.")


def run_study(
    files: Sequence[Path],
    out: Path,
    tell: Callable[[Task, TaskOutcome], None],
    *,
    scheduler: str | None = None,
    jobs: int | None = None,
    force: bool = False,
) -> dict[Task, ResultStatus]:
    """Earlier results are marked as stale first, since a run that is killed can mark nothing."""
    out = out.absolute()
    out.mkdir(parents=True, exist_ok=True)
    tasks, failures, own = _plan(files, out, force)
    for item in failures.items():
        tell(*item)
    stamps = result_folder.stamped_folders(out)
    due = [task for task in tasks if task not in failures]
    outcomes = dict.fromkeys(due, _WAITING)
    for task, failure in failures.items():
        outcomes |= dict.fromkeys(_earlier_tasks(task.file, stamps) or [task], failure)
    if not any(task.dataset for task in outcomes) and (out / REPORT).exists():
        return _standings(outcomes, out)  # a mistyped name leaves the last run's tables
    with runner(scheduler, jobs) as run:
        _mark_stale(list(outcomes), stamps)
        write_tables(_standings(outcomes, out), out, own)
        try:
            for task, outcome in run(due):
                outcomes[task] = outcome
                tell(task, outcome)
        finally:
            _remove_moved([task for task in due if outcomes[task].is_current], due, out)
            write_tables(standings := _standings(outcomes, out), out, own)
    return standings


def _plan(
    files: Sequence[Path], out: Path, force: bool
) -> tuple[list[Task], dict[Task, TaskOutcome], set[Path]]:
    """Every task, the outcome of each file that cannot be read, and the datasets' own files."""
    named: list[tuple[Path, str]] = []
    failures, own = {}, set()
    for file in dict.fromkeys(file.absolute() for file in files):
        try:
            descriptor = describe_files([file])
            named += [(descriptor.path, name) for name in descriptor.entries]
            own |= {
                p.resolve() for entry in descriptor.entries.values() for p in entry.paths().values()
            }
        except (InputError, OSError) as error:
            failures[Task(file, "", out)] = TaskOutcome(FAILED, explain(error))
    named = list(dict.fromkeys(named))
    uses = Counter(safe_name(name).casefold() for _, name in named)

    def folder(file: Path, name: str) -> Path:
        is_clear = uses[(safe := safe_name(name)).casefold()] == 1 and not safe.lower().endswith(
            ".csv"
        )
        return out / (safe if is_clear else f"{safe} {key_of(file, name)[:8]}")

    return (
        [*(Task(file, name, folder(file, name), force) for file, name in named), *failures],
        failures,
        own,
    )


def _earlier_tasks(file: Path, stamps: Mapping[Path, Stamp]) -> list[Task]:
    """Those that have left results, of a descriptor that cannot be read now."""
    tasks = (Task(file, result_folder.dataset_in(folder) or "", folder) for folder in stamps)
    return list({task.key: task for task in tasks if task.key == stamps[task.folder].of}.values())


def _mark_stale(tasks: Sequence[Task], stamps: Mapping[Path, Stamp]) -> None:
    keys, folders = {task.key for task in tasks}, {task.folder for task in tasks}
    for folder, stamp in stamps.items():
        if stamp.of in keys or folder in folders:
            with suppress(OSError):  # a folder that cannot be written fails its own task alone
                result_folder.mark_stale(folder)


def _standings(outcomes: Mapping[Task, TaskOutcome], out: Path) -> dict[Task, ResultStatus]:
    """A dataset with no new results has those of an earlier run, wherever they are."""
    stamps = result_folder.stamped_folders(out)
    by_key = {stamp.of: folder for folder, stamp in stamps.items()}

    def standing(task: Task, outcome: TaskOutcome) -> ResultStatus:
        if outcome.is_current:
            return ResultStatus(outcome, task.folder, outcome.files)
        is_in_place = stamps.get(task.folder, Stamp()).of == task.key
        if folder := task.folder if is_in_place else by_key.get(task.key):
            return ResultStatus(outcome, folder, result_folder.intact_files(folder, stamps[folder]))
        return ResultStatus(outcome, task.folder, ())

    return {task: standing(task, outcome) for task, outcome in outcomes.items()}


def _remove_moved(current: Sequence[Task], due: Sequence[Task], out: Path) -> None:
    """A dataset's folder changes when another takes or gives up its name. The old results go."""
    by_key, in_use = {task.key: task for task in current}, {task.folder for task in due}
    for folder, stamp in result_folder.stamped_folders(out).items():
        task = by_key.get(stamp.of)
        if task and folder not in in_use and not task.folder.samefile(folder):
            result_folder.remove_results(folder, task.file)
