"""Lets long work report its progress and be cancelled, whoever is watching it."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


class Cancelled(BaseException):
    """Raised inside work whose job was cancelled.

    It is not an `Exception`, so that no general handler swallows it.
    """


class Job:
    """The progress and the cancellation of one piece of long work.

    The work calls `report` or `check` often. Any thread may call `cancel`.
    """

    def __init__(self, on_progress: Callable[[float, str], None] | None = None) -> None:
        self._on_progress = on_progress
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled

    def report(self, fraction: float, text: str = "") -> None:
        self.check()
        if self._on_progress:
            self._on_progress(fraction, text)

    def part(self, start: float, stop: float, text: str = "") -> "Job":
        """A job for one stage, whose 0 to 1 covers `start` to `stop` of this one."""
        stage = Job(lambda done, said: self.report(start + done * (stop - start), said or text))
        stage._cancelled = self._cancelled
        stage.report(0.0)
        return stage

    def each(self, items: Sequence[T]) -> Iterator[tuple[T, "Job"]]:
        """Every item with an equal share of this job."""
        for i, item in enumerate(items):
            yield item, self.part(i / len(items), (i + 1) / len(items))


@contextmanager
def progress_bar() -> Iterator[Job]:
    """A job that shows a bar if someone is watching and it takes a while."""
    from tqdm import tqdm

    shape = "{desc} {percentage:3.0f}%|{bar}|"
    with tqdm(total=1.0, disable=None, leave=False, delay=0.5, bar_format=shape) as bar:

        def show(fraction: float, text: str) -> None:
            bar.set_description_str(text, refresh=False)
            bar.update(min(fraction, 0.999) - bar.n)

        yield Job(show)
