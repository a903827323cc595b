"""Holds one function for each command. Each imports what it needs when it runs."""

import json
import logging
import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from neurotic_like.base.errors import counted
from neurotic_like.base.job import progress_bar
from neurotic_like.base.preferences import Preferences
from neurotic_like.gui.system import require_qt

if TYPE_CHECKING:
    from neurotic_like.descriptor import Entry, Problem
    from neurotic_like.gui.launcher import Launcher

_log = logging.getLogger(__name__)


def run_open(arguments: Namespace, preferences: Preferences) -> int:
    if arguments.launch_example_notebook:
        from neurotic_like.cli.notebook import launch_notebook

        return launch_notebook()
    if arguments.file:
        from neurotic_like.dataset.file_choice import describe_files

        describe_files([arguments.file]).entry(arguments.dataset)  # a typo fails here, in the shell
    launcher = _launcher(preferences)
    if arguments.file:
        launcher.open_files([arguments.file], arguments.dataset)
    elif preferences.file:
        launcher.list_file(Path(preferences.file).expanduser(), preferences.dataset)
    return _until_closed()


def run_demo(arguments: Namespace, preferences: Preferences) -> int:
    from neurotic_like.base.errors import InputError
    from neurotic_like.demo import make_demo

    if arguments.out:
        print(make_demo(arguments.out))
        return 0
    try:
        launcher = _launcher(preferences)
    except InputError as error:  # the demo is still of use to snapshot and process
        raise InputError(f"{error}\nThe demo is ready; its FILE is {make_demo()}") from error
    launcher.open_demo()
    return _until_closed()


def run_check(arguments: Namespace, preferences: Preferences) -> int:
    from neurotic_like.dataset.file_choice import describe_files
    from neurotic_like.dataset.loading import check

    descriptor = describe_files([arguments.file], lenient=True)
    entries = (
        [descriptor.entry(arguments.dataset)] if arguments.dataset else descriptor.entries.values()
    )
    problems = descriptor.problems + [problem for entry in entries for problem in check(entry)]
    for problem in sorted(problems, key=lambda problem: problem.line or 0):
        print(problem if problem.is_error else f"warning: {problem}", file=sys.stderr)
    errors = sum(problem.is_error for problem in problems)
    counts = [(len(entries), "dataset"), (errors, "error"), (len(problems) - errors, "warning")]
    print(f"{arguments.file}: " + ", ".join(counted(n, word) for n, word in counts))
    return 1 if errors else 0


def run_info(arguments: Namespace, preferences: Preferences) -> None:
    from neurotic_like.cli.info import as_text, describe

    facts = describe(arguments.file)
    print(json.dumps(facts, indent=2) if arguments.json else as_text(facts))


def run_fetch(arguments: Namespace, preferences: Preferences) -> None:
    from neurotic_like.descriptor import DescriptorError
    from neurotic_like.remote.checksums import changed_files
    from neurotic_like.remote.terminal import download_asking

    entry = _entry(arguments)
    _warn(problem for problem in entry.problems if problem.key[:1] == ("remote_data_dir",))
    with progress_bar() as job:
        fetched = download_asking(
            entry, job.part(0, 0.9), overwrite=False, allow_outside=arguments.allow_outside
        )
        if changed := changed_files(entry, job.part(0.9, 1), fetched):
            raise DescriptorError(entry.problem(*item) for item in changed.items())
    print("\n".join(map(str, fetched)) or "All files are here already.")


def run_snapshot(arguments: Namespace, preferences: Preferences) -> None:
    from neurotic_like.dataset.loading import load

    require_qt(needs_screen=False)
    with progress_bar() as job:
        dataset = load(_entry(arguments), job)
    _warn(dataset.problems)
    from neurotic_like.gui.snapshot import take_snapshot

    take_snapshot(dataset, preferences, arguments.out, arguments.time, arguments.size)
    print(arguments.out)


def run_process(arguments: Namespace, preferences: Preferences) -> None:
    from neurotic_like.dataset.loading import load
    from neurotic_like.export.results import write_results

    with progress_bar() as job:
        dataset = load(_entry(arguments), job.part(0, 0.8), with_video=False)
        written = write_results(dataset, arguments.out, job.part(0.8, 1))
    _warn(dataset.problems)
    print("\n".join(map(str, written)))


def run_batch(arguments: Namespace, preferences: Preferences) -> int:
    from neurotic_like.batch.study import run_study
    from neurotic_like.batch.tables import REPORT
    from neurotic_like.batch.task import FAILED, Task, TaskOutcome

    def tell(task: Task, outcome: TaskOutcome) -> None:
        name = task.dataset or task.file.name
        print(f"{outcome.status}: {name}", flush=True)
        if outcome.message:
            print(f"{name}: {outcome.message}", file=sys.stderr)

    standings = run_study(
        arguments.files,
        arguments.out,
        tell,
        scheduler=arguments.scheduler,
        jobs=arguments.jobs,
        force=arguments.force,
    )
    if failed := sum(standing.outcome.status == FAILED for standing in standings.values()):
        stale = sum(standing.is_stale for standing in standings.values())
        kept = f" The earlier results of {stale} are kept, marked as stale." if stale else ""
        report = arguments.out / REPORT
        print(f"{failed} of {len(standings)} failed.{kept} See {report}.", file=sys.stderr)
    return 1 if failed else 0


def run_export(arguments: Namespace, preferences: Preferences) -> None:
    from neurotic_like.dataset.loading import load
    from neurotic_like.export.signals.excerpt import WHOLE
    from neurotic_like.export.signals.writer import Options, export_signals

    options = Options(
        arguments.channel,
        arguments.span or WHOLE,
        arguments.rate,
        arguments.split,
        arguments.join,
        arguments.raw,
    )
    with progress_bar() as job:
        dataset = load(_entry(arguments), job.part(0, 0.4), with_video=False)
        written, remarks = export_signals(
            dataset, arguments.out, options, job.part(0.4, 1, "Exporting")
        )
    _warn([*dataset.problems, *remarks])
    print("\n".join(map(str, written)))


def run_pack(arguments: Namespace, preferences: Preferences) -> None:
    from neurotic_like.dataset.loading import opened
    from neurotic_like.export.packing.pack import pack

    with progress_bar() as job, closing(opened(_entry(arguments), job.part(0, 0.1))) as dataset:
        remarks = pack(dataset, arguments.out, arguments.span, job.part(0.1, 1))
    _warn([*dataset.problems, *remarks])
    print(arguments.out)


def run_report(arguments: Namespace, preferences: Preferences) -> None:
    from neurotic_like.base.report import report
    from neurotic_like.cli.parts import state_of_parts

    print(report(*state_of_parts()))


def _entry(arguments: Namespace) -> "Entry":
    from neurotic_like.dataset.file_choice import describe_files

    descriptor = describe_files([arguments.file])
    _warn(descriptor.problems)
    entry = descriptor.entry(arguments.dataset)
    if arguments.dataset is None and (count := len(descriptor.entries)) > 1:
        _log.warning(
            '%s has %d datasets; taking the first, "%s".', arguments.file, count, entry.name
        )
    return entry


def _warn(problems: Iterable["Problem | str"]) -> None:
    for problem in problems:
        _log.warning("%s", problem)


def _launcher(preferences: Preferences) -> "Launcher":
    require_qt(needs_screen=True)
    from neurotic_like.gui.application import application
    from neurotic_like.gui.launcher import Launcher
    from neurotic_like.gui.theme import Look

    application()
    launcher = Launcher(Look(preferences))
    launcher.show()
    return launcher


def _until_closed() -> int:
    from neurotic_like.gui.application import run

    return run()
