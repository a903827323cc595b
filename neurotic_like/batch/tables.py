"""Writes a batch's report, and one table across all datasets for each kind of result."""

import csv
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from neurotic_like.base.errors import InputError
from neurotic_like.base.files import replacing, write_atomically
from neurotic_like.base.table import shield, to_csv
from neurotic_like.batch.task import Task, TaskOutcome
from neurotic_like.dataset.protected_files import is_precious

REPORT = "batch.csv"

_COMBINED = ".combined"  # lists the tables of the last run
_ORIGIN, _RESULTS = ["Dataset", "Descriptor"], "Results"


@dataclass(frozen=True)
class ResultStatus:
    """How a dataset fared in this run, and the results that it has from this or an earlier one."""

    outcome: TaskOutcome
    folder: Path
    files: tuple[str, ...]

    @property
    def is_stale(self) -> bool:
        return bool(self.files) and not self.outcome.is_current

    @property
    def results(self) -> str:
        return "stale" if self.is_stale else "current" if self.files else "none"


def write_tables(standings: Mapping[Task, ResultStatus], out: Path, own: set[Path]) -> None:
    """`own` are the datasets' files, which no table may replace."""
    tables = sorted({name for s in standings.values() for name in s.files if name.endswith(".csv")})

    def is_kept(path: Path) -> bool:
        return path.resolve() in own or is_precious(path, None)

    for name in [*tables, REPORT]:
        if is_kept(out / name):
            raise InputError(
                f"{out / name} is one of a dataset's own files. Choose another folder."
            )
    with suppress(OSError):
        for name in set((out / _COMBINED).read_text("utf-8").splitlines()) - set(tables):
            if not is_kept(unused := out / Path(name).name):
                unused.unlink(missing_ok=True)
    write_atomically(out / _COMBINED, "\n".join(tables).encode())
    for name in tables:
        _stack({task: s for task, s in standings.items() if name in s.files}, out / name)
    rows = [
        [
            *_origin(task),
            standing.outcome.status,
            shield(standing.folder.name) if standing.files else "",
            shield(standing.outcome.message),
            standing.results,
        ]
        for task, standing in standings.items()
    ]
    header = [*_ORIGIN, "Status", "Folder", "Message", _RESULTS]
    write_atomically(out / REPORT, to_csv([header, *rows]))


def _origin(task: Task) -> list[str]:
    return [shield(task.dataset), shield(str(task.file))]


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        yield from csv.reader(file)


def _stack(parts: Mapping[Task, ResultStatus], target: Path) -> None:
    """Row by row, so that a study need not fit in memory. A column that one lacks stays empty."""
    paths = {task: standing.folder / target.name for task, standing in parts.items()}
    columns = list(dict.fromkeys(name for path in paths.values() for name in next(_rows(path))))
    has_stale = any(standing.is_stale for standing in parts.values())
    added = [*_ORIGIN, _RESULTS] if has_stale else _ORIGIN
    with (
        replacing(target) as temporary,
        temporary.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(
            [*(f"{name} (batch)" if name in columns else name for name in added), *columns]
        )
        for task, path in paths.items():
            rows, origin = _rows(path), _origin(task) + [parts[task].results] * has_stale
            header = next(rows)
            places = [header.index(name) if name in header else None for name in columns]
            writer.writerows(
                [*origin, *("" if i is None else row[i] for i in places)] for row in rows
            )
