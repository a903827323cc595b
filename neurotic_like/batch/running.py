"""Runs tasks on local processes or on a Dask cluster. A task that kills its process fails alone."""

import multiprocessing
import os
import queue
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from importlib.util import find_spec

from neurotic_like.base.errors import InputError, cause
from neurotic_like.batch.task import Outcome, Task, fail, run_task

_DIED = "The process that worked on it died, most likely for want of memory. Run fewer at a time."

Finished = Iterator[tuple[Task, Outcome]]


def run_locally(tasks: Sequence[Task], jobs: int | None) -> Finished:
    """Each process has a pool of its own, since one that dies breaks its whole pool."""
    waiting, count = list(reversed(tasks)), min(jobs or os.cpu_count() or 1, len(tasks))
    finished: queue.SimpleQueue[tuple[int, Task, Future[Outcome]]] = queue.SimpleQueue()
    pools: dict[int, ProcessPoolExecutor] = {}

    def hand_out(k: int) -> None:
        if k not in pools:
            pools[k] = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        task = waiting.pop()
        pools[k].submit(run_task, task).add_done_callback(
            lambda done: finished.put((k, task, done))
        )

    try:
        for k in range(count):
            hand_out(k)
        for _ in tasks:
            k, task, future = finished.get()
            try:
                outcome = future.result()
            except BrokenProcessPool:
                pools.pop(k).shutdown()
                outcome = fail(task, _DIED)
            if waiting:
                hand_out(k)
            yield task, outcome
    finally:
        for pool in pools.values():
            pool.shutdown(cancel_futures=True)


def run_on_cluster(tasks: Sequence[Task], address: str) -> Finished:
    """Dask gives the tasks of a worker that is lost to the others."""
    if not find_spec("distributed"):
        raise InputError(
            "A cluster needs neurotic-like as a Python package, with the cluster extra: "
            'pip install "dask[distributed]"'
        )
    from distributed import Client, KilledWorker, as_completed

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}: {cause(error)}. Check that it runs, "
            "and its address."
        ) from error
    with client:
        futures = {client.submit(run_task, task, pure=False): task for task in tasks}
        for future in as_completed(futures, loop=client.loop):
            task = futures.pop(future)  # or Dask would compute it again when its worker is lost
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = fail(task, _DIED)
            except Exception as error:
                outcome = fail(
                    task,
                    f"The cluster failed: {cause(error)}. Check that each worker has "
                    "neurotic-like.",
                )
            if not all((task.folder / name).exists() for name in outcome.files):
                outcome = fail(
                    task,
                    f"Its results are not in {task.folder}. The workers must share that "
                    "folder, under that name.",
                )
            future.release()
            yield task, outcome
