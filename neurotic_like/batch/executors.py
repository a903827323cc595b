"""Runs tasks on local processes or on a Dask cluster. A task that kills its process fails alone."""

import asyncio
import multiprocessing
import os
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from typing import Any

from neurotic_like.base.errors import InputError, cause
from neurotic_like.batch.isolation import run_isolated
from neurotic_like.batch.task import DIED, FAILED, Task, TaskOutcome, run_task

Finished = Iterator[tuple[Task, TaskOutcome]]


@contextmanager
def runner(
    scheduler: str | None, jobs: int | None
) -> Iterator[Callable[[Sequence[Task]], Finished]]:
    """The function that runs tasks. Raises at once if the scheduler cannot be reached."""
    if scheduler:
        with _connected(scheduler) as client:
            yield partial(_run_on_cluster, client)
    else:
        yield partial(_run_locally, jobs)


def _run_locally(jobs: int | None, tasks: Sequence[Task]) -> Finished:
    """Each process has a pool of its own, since one that dies breaks its whole pool."""
    waiting, count = list(reversed(tasks)), min(jobs or os.cpu_count() or 1, len(tasks))
    finished: queue.SimpleQueue[tuple[int, Task, Future[TaskOutcome]]] = queue.SimpleQueue()
    pools: dict[int, ProcessPoolExecutor] = {}

    def hand_out(k: int, task: Task) -> None:
        if k not in pools:
            pools[k] = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _end_with_run)
        try:
            future = pools[k].submit(run_task, task)
        except BrokenProcessPool:  # it died between two tasks
            pools.pop(k).shutdown()
            return hand_out(k, task)
        future.add_done_callback(lambda done: finished.put((k, task, done)))

    try:
        for k in range(count):
            hand_out(k, waiting.pop())
        for _ in tasks:
            k, task, future = finished.get()
            try:
                outcome = future.result()
            except BrokenProcessPool:
                pools.pop(k).shutdown()
                outcome = DIED
            if waiting:
                hand_out(k, waiting.pop())
            yield task, outcome
    finally:
        for pool in pools.values():
            pool.shutdown(cancel_futures=True)


def _end_with_run() -> None:
    """Or the processes of a run that is killed would live on, and write beside the next run's."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _connected(address: str) -> Any:
    if not find_spec("distributed"):
        raise InputError(
            "A cluster needs neurotic-like as a Python package, with the cluster extra: "
            'pip install "dask[distributed]"'
        )
    from distributed import Client

    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}: {cause(error)}. Check that it runs, "
            "and its address."
        ) from error


def _run_on_cluster(client: Any, tasks: Sequence[Task]) -> Finished:
    """Dask gives the tasks of a worker that is lost to the others."""
    from distributed import as_completed

    futures = {client.submit(run_isolated, task, pure=False): task for task in tasks}
    for future in as_completed(futures, loop=client.loop):
        task = futures.pop(future)  # or Dask would compute it again when its worker is lost
        outcome = _outcome_of(future)
        if not all((task.folder / name).exists() for name in outcome.files):
            outcome = TaskOutcome(
                FAILED,
                f"Its results are not in {task.folder}. The workers must share that "
                "folder, under that name.",
            )
        future.release()
        yield task, outcome


def _outcome_of(future: Any) -> TaskOutcome:
    from distributed import KilledWorker

    try:
        outcome: TaskOutcome = future.result()
    except KilledWorker:
        return TaskOutcome(FAILED, "Each worker that took it was lost. Check the cluster's logs.")
    except (Exception, asyncio.CancelledError) as error:
        if future.cancelled() or future.client.status != "running":
            return TaskOutcome(FAILED, "The scheduler was lost. Start it, and run the batch again.")
        return TaskOutcome(
            FAILED, f"The cluster failed: {cause(error)}. Check that each worker has neurotic-like."
        )
    return outcome
