"""Runs work off the GUI thread. A newer request replaces one that is still waiting."""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from PyQt5.QtCore import QObject, Qt, pyqtSignal

from neurotic_like.base.job import Cancelled, Job

_PATIENCE = 2.0  # s that closing waits for work to notice that it is cancelled
_CALM = 0.04  # s; longer than the time between two frames of playback

_urgent: set[Job] = set()


class _Request(NamedTuple):
    """A piece of work, with the job that can cancel it and the callback for its result."""

    work: Callable[[Job], Any]
    on_done: Callable[[Any], None]
    job: Job


class Worker(QObject):
    """A background thread. What it reports arrives on the GUI thread, never after a cancel."""

    progressed = pyqtSignal(float, str)
    failed = pyqtSignal(object)
    _called = pyqtSignal(object)
    _last_urgent = 0.0

    def __init__(self, parent: QObject, *, is_idle: bool = False) -> None:
        """The work of an idle worker is wanted by no one yet, and calls `give_way` often."""
        super().__init__(parent)
        self._is_idle = is_idle
        self.is_awaited = not is_idle  # whether a picture of the window should wait for it
        self._lock = threading.Lock()
        self._waiting: _Request | None = None
        self._thread: threading.Thread | None = None
        self._open: list[Job] = []  # submitted, and neither answered nor cancelled
        self._called.connect(self._call, Qt.ConnectionType.QueuedConnection)  # type: ignore[call-arg]

    @property
    def is_busy(self) -> bool:
        return bool(self._open)

    def submit(self, work: Callable[[Job], Any], on_done: Callable[[Any], None]) -> None:
        def report(fraction: float, text: str) -> None:
            self._post(job, lambda: self.progressed.emit(fraction, text))

        job = Job(report)
        with self._lock:
            if self._waiting:
                self._open.remove(self._waiting.job)
            self._waiting = _Request(work, on_done, job)
            self._open.append(job)
            if self._thread is None:  # it ends when idle, so none outlives its window
                self._thread = threading.Thread(target=self._serve, name="worker", daemon=True)
                self._thread.start()

    def give_way(self, job: Job) -> None:
        """Return when no other worker has been running for a moment."""
        while _urgent or time.monotonic() - Worker._last_urgent < _CALM:
            job.check()
            time.sleep(_CALM / 2)

    def cancel(self) -> None:
        with self._lock:
            self._waiting = None
        while self._open:
            self._open.pop().cancel()

    def close(self) -> None:
        self.cancel()
        if thread := self._thread:
            thread.join(_PATIENCE)

    def _serve(self) -> None:
        if sys.platform == "linux":  # only there is it the thread's own, and passed on to its pool
            os.nice(5)  # painting comes first
        while True:
            with self._lock:
                request, self._waiting = self._waiting, None
                if request is None:
                    self._thread = None
                    return
            if not self._is_idle:
                _urgent.add(request.job)
            try:
                answer = partial(request.on_done, request.work(request.job))
            except Cancelled:
                continue
            except Exception as error:
                answer = partial(self._fail, error)
            finally:
                if not self._is_idle:
                    Worker._last_urgent = time.monotonic()
                    _urgent.discard(request.job)
            self._post(request.job, partial(self._finish, request.job, answer))

    def _post(self, job: Job, call: Callable[[], None]) -> None:
        with suppress(RuntimeError):  # the window is gone
            self._called.emit((job, call))

    def _call(self, posted: tuple[Job, Callable[[], None]]) -> None:
        job, call = posted
        if not job.cancelled:
            call()

    def _finish(self, job: Job, answer: Callable[[], None]) -> None:
        self._open.remove(job)
        answer()

    def _fail(self, error: Exception) -> None:
        self.failed.emit(error)
