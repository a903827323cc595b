"""Keeps the notices about marks that refer to nothing in step with the dataset."""

from PyQt5.QtCore import QObject, QTimer

from neurotic_like.dataset.references import reference_problems
from neurotic_like.descriptor import Problem
from neurotic_like.gui.document import Document
from neurotic_like.gui.worker import Worker

_PAUSE_MS = 400


class ReferenceWatcher(QObject):
    """Checks again, in the background, once the marks and the detectors have come to rest."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._shown: set[str] = set()
        self._worker = Worker(self, is_idle=True)
        self._worker.failed.connect(document.report)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._check)
        for signal in (document.edited, document.activity_changed, document.settings_changed):
            signal.connect(lambda: self._timer.start(_PAUSE_MS))
        self._check()

    def _check(self) -> None:
        dataset, stored = self._document.dataset, self._document.stored.copy()
        self._worker.submit(lambda _: reference_problems(dataset, stored), self._show)

    def _show(self, problems: list[Problem]) -> None:
        texts = {problem.brief for problem in problems}
        for text in self._shown - texts:
            self._document.settled.emit(text)
        for text in sorted(texts - self._shown):
            self._document.noticed.emit(text)
        self._shown = texts
