"""Runs one task in a process of its own, so that a crash cannot kill a Dask worker.

A worker's threads share its process, and Dask does not let it have `multiprocessing` children.
"""

import os
import pickle
import subprocess
import sys
import threading

from neurotic_like.batch.task import DIED, Task, TaskOutcome, run_task

_MARK = b"\0outcome\0"  # what comes before it was printed by an import


def run_isolated(task: Task) -> TaskOutcome:
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    ) as child:
        assert child.stdin is not None and child.stdout is not None
        try:
            os.write(child.stdin.fileno(), pickle.dumps(task))
            answer = child.stdout.read().partition(_MARK)[2]
            outcome: TaskOutcome = pickle.loads(answer)
        except (OSError, EOFError, pickle.UnpicklingError):
            return DIED
        return outcome


def _serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # for whatever the task prints
    task = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_worker, daemon=True).start()
    with answers:
        answers.write(_MARK + pickle.dumps(run_task(task)))


def _end_with_worker() -> None:
    """The input closes when the worker is lost, and its task then goes to another."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    _serve()
