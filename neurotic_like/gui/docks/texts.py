"""Two docks of plain text: the user's notes on the recording, and the program's log."""

import logging
from contextlib import suppress

from PyQt5.QtCore import Qt, QTimer, pyqtSignal
from PyQt5.QtWidgets import QPlainTextEdit, QVBoxLayout

from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document

_PAUSE_MS = 800  # in typing, after which the notes are saved
_LOGGER = logging.getLogger("neurotic_like")


class _TextView(View):
    """The base of the docks that hold one box of plain text."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.text = QPlainTextEdit()
        self.text.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.text)

    def refresh(self) -> None:
        """The text does not depend on the time."""


class NotesView(_TextView):
    """The dock in which the user writes notes, which are saved in the descriptor."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.text.setPlaceholderText(
            "Notes on this recording. They are saved in its descriptor as you type."
        )
        self._typing = QTimer(self)
        self._typing.setSingleShot(True)
        self._typing.timeout.connect(self.finish)
        self._follow()
        self.text.textChanged.connect(lambda: self._typing.start(_PAUSE_MS))
        document.settings_changed.connect(self._follow)

    def finish(self) -> None:
        self._typing.stop()
        if self._differs():
            notes = {"recording_notes": self.text.toPlainText() or None}
            self.document.tuning.change(
                notes, saves=True, is_undoable=False
            )  # the text has its own

    def _differs(self) -> bool:
        return self.text.toPlainText() != (self.document.dataset.settings.recording_notes or "")

    def _follow(self) -> None:
        if self._differs() and not self._typing.isActive():
            self.text.setPlainText(self.document.dataset.settings.recording_notes or "")


class LogView(_TextView):
    """The dock that shows the program's log as it grows."""

    _logged = pyqtSignal(str)  # records come from any thread

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.text.setReadOnly(True)
        self.text.setMaximumBlockCount(2000)
        self._logged.connect(self.text.appendPlainText)
        self._handler = _Forwarding(self)
        _LOGGER.addHandler(self._handler)
        if not _LOGGER.isEnabledFor(logging.INFO):
            _LOGGER.setLevel(logging.INFO)
        _LOGGER.info("Opened %s", document.dataset.entry.name or "a dataset")

    def closeEvent(self, event: object) -> None:
        _LOGGER.removeHandler(self._handler)


class _Forwarding(logging.Handler):
    """A logging handler that passes each message to the log dock."""

    def __init__(self, view: LogView) -> None:
        super().__init__(logging.INFO)
        self._view = view
        self.setFormatter(logging.Formatter("%(asctime)s  %(message)s", "%H:%M:%S"))

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(RuntimeError):  # the window is gone
            self._view._logged.emit(self.format(record))
