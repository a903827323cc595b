"""From descriptors to tasks, and from their results to tables of the whole study."""

import csv
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from neurotic_like.base.errors import InputError, explain
from neurotic_like.base.files import replacing, safe_name, write_atomically
from neurotic_like.base.folders import key_of
from neurotic_like.base.table import shield, to_csv
from neurotic_like.batch.running import run_locally, run_on_cluster
from neurotic_like.batch.task import FAILED, Outcome, Task, remove_moved
from neurotic_like.dataset.choosing import describe_files
from neurotic_like.dataset.protecting import is_precious

REPORT = "batch.csv"

_COMBINED = ".combined"  # lists the tables of the last run
_ORIGIN = ["Dataset", "Descriptor"]


def run_study(
    files: Sequence[Path],
    out: Path,
    tell: Callable[[Task, Outcome], None],
    *,
    scheduler: str | None = None,
    jobs: int | None = None,
    force: bool = False,
) -> dict[Task, Outcome]:
    out = out.absolute()
    out.mkdir(parents=True, exist_ok=True)
    tasks, outcomes, own = _plan(files, out, force)
    for item in outcomes.items():
        tell(*item)
    due = [task for task in tasks if task not in outcomes]
    for task, outcome in run_on_cluster(due, scheduler) if scheduler else run_locally(due, jobs):
        outcomes[task] = outcome
        tell(task, outcome)
    remove_moved(due, out)
    in_order = {task: outcomes[task] for task in tasks}
    if due or not (out / REPORT).exists():  # a mistyped name leaves the last run's tables
        _combine(in_order, out, own)
    return in_order


def _plan(
    files: Sequence[Path], out: Path, force: bool
) -> tuple[list[Task], dict[Task, Outcome], set[Path]]:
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
            failures[Task(file, "", out)] = Outcome(FAILED, explain(error))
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


def _combine(outcomes: Mapping[Task, Outcome], out: Path, own: set[Path]) -> None:
    tables = sorted({name for o in outcomes.values() for name in o.files if name.endswith(".csv")})

    def is_kept(path: Path) -> bool:
        return path.resolve() in own or is_precious(path, None)

    for name in [*tables, REPORT]:
        if is_kept(out / name):
            raise InputError(
                f"{out / name} is one of a dataset's own files. Choose another folder."
            )
    with suppress(OSError):
        for name in set((out / _COMBINED).read_text("utf-8").splitlines()) - set(tables):
            if not is_kept(stale := out / Path(name).name):
                stale.unlink(missing_ok=True)
    for name in tables:
        _stack(
            {task: task.folder / name for task, o in outcomes.items() if name in o.files},
            out / name,
        )
    write_atomically(out / _COMBINED, "\n".join(tables).encode())
    rows = [
        [
            *_origin(task),
            outcome.status,
            shield(task.folder.name) * (outcome.status != FAILED),
            shield(outcome.message),
        ]
        for task, outcome in outcomes.items()
    ]
    write_atomically(out / REPORT, to_csv([[*_ORIGIN, "Status", "Folder", "Message"], *rows]))


def _origin(task: Task) -> list[str]:
    return [shield(task.dataset), shield(str(task.file))]


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        yield from csv.reader(file)


def _stack(parts: Mapping[Task, Path], target: Path) -> None:
    """Row by row, so that a study need not fit in memory. A column that one lacks stays empty."""
    columns = list(dict.fromkeys(name for path in parts.values() for name in next(_rows(path))))
    with (
        replacing(target) as temporary,
        temporary.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(
            [*(f"{name} (batch)" if name in columns else name for name in _ORIGIN), *columns]
        )
        for task, path in parts.items():
            rows, origin = _rows(path), _origin(task)
            header = next(rows)
            places = [header.index(name) if name in header else None for name in columns]
            writer.writerows(
                [*origin, *("" if i is None else row[i] for i in places)] for row in rows
            )
