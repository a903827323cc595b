"""The strip that says what is missing or doubtful, without getting in the way."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QWidget

from neurotic_like.gui.application import plain_label


class Notices(QWidget):
    """Shows one notice at a time, so that it never takes much of the window."""

    def __init__(self) -> None:
        super().__init__()
        self.texts: list[str] = []
        self._shown = 0
        self.label = plain_label()
        self.label.setWordWrap(True)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._next, close = QPushButton(), QPushButton("Dismiss")
        self._next.clicked.connect(lambda: self._show(self._shown + 1))
        close.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 3, 6, 3)
        layout.addWidget(self.label, 1)
        for button in (self._next, close):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            layout.addWidget(button)
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setStyleSheet("Notices { background: #fdeebb } QLabel { color: #3d3000 }")
        self.hide()

    def add(self, *texts: str) -> None:
        if new := [text for text in dict.fromkeys(texts) if text not in self.texts]:
            self.texts += new
            self._show(len(self.texts) - len(new))

    def withdraw(self, text: str) -> None:
        if text in self.texts:
            self.texts.remove(text)
            if self.texts and self.isVisible():
                self._show(self._shown)
            else:
                self.hide()

    def _show(self, index: int) -> None:
        self._shown = index % len(self.texts)
        self.label.setText(self.texts[self._shown])
        self._next.setText(f"Next ({self._shown + 1} of {len(self.texts)})")
        self._next.setVisible(len(self.texts) > 1)
        self.show()
