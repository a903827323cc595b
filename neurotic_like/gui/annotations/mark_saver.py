"""Keeps the epoch table up to date in the background, and watches it for others' changes."""

from contextlib import suppress

from filelock import FileLock, Timeout
from PyQt5.QtCore import QObject, QTimer

from neurotic_like.annotations.store import SAVED_AT_ONCE, AnnotationStore
from neurotic_like.annotations.table_file import UpdateOutcome
from neurotic_like.gui.document import Document
from neurotic_like.gui.worker import Worker

_WATCH_MS = 3000
_PAUSE_MS = 2000  # without edits, before a large table is rewritten


class MarkSaver(QObject):
    """Saves the epoch table at leisure, since the journal has already made each edit safe."""

    def __init__(self, document: Document, store: AnnotationStore) -> None:
        super().__init__(document)
        self._document, self._store = document, store
        self._trouble: str | None = None
        store.saves_itself = False
        self._worker = Worker(self)
        self._worker.failed.connect(document.report)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.update)
        self._timer.start(0)
        document.edited.connect(self._on_edit)
        self._claim = FileLock(store.file.own_folder / "open.lock", timeout=0)
        try:
            with suppress(NotImplementedError, PermissionError, NotADirectoryError):
                self._claim.acquire()
        except Timeout:
            document.noticed.emit(
                f"{store.path.name} is open in another window too. You can mark in both: "
                "each takes in the marks of the other."
            )
        except OSError:
            pass  # only that notice depends on it

    def update(self) -> None:
        self._timer.start(_WATCH_MS)
        if not self._worker.is_busy:
            self._store.begin_update()
            file = self._store.file
            self._worker.submit(
                lambda _: file.update() if file.needs_update() else UpdateOutcome(), self._finish
            )

    def close(self) -> None:
        self._timer.stop()
        self._worker.close()
        self._store.close()
        self._claim.release()

    def _on_edit(self) -> None:
        self._timer.start(0 if len(self._store.rows) <= SAVED_AT_ONCE else _PAUSE_MS)

    def _finish(self, outcome: UpdateOutcome) -> None:
        if self._store.is_behind and len(self._store.rows) <= SAVED_AT_ONCE:
            self._timer.start(0)
        self._store.finish_update(outcome)
        for notice in outcome.notices:
            self._document.noticed.emit(notice)
        if outcome.trouble != self._trouble:
            self._document.settled.emit(self._trouble or "")
            self._trouble = outcome.trouble
            if outcome.trouble:
                self._document.noticed.emit(outcome.trouble)
