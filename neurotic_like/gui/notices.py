"""The strip that says what is missing or doubtful, without getting in the way."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QWidget

from neurotic_like.gui.actions import ActionTable
from neurotic_like.gui.application import plain_label


class NoticeBar(QWidget):
    """Shows one notice at a time, so that it never takes much of the window.

    A notice that names a command as its remedy gets a button for that command.
    """

    def __init__(self, commands: ActionTable) -> None:
        super().__init__()
        self._commands = commands
        self.texts: list[str] = []
        self._shown = 0
        self._read: set[str] = set()  # those that have been shown
        self.label = plain_label()
        self.label.setWordWrap(True)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._next, close = QPushButton(), QPushButton("Dismiss")
        self._next.clicked.connect(lambda: self._show(self._shown + 1))
        self.remedy = QPushButton()
        self.remedy.clicked.connect(self._apply_remedy)
        close.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 3, 6, 3)
        layout.addWidget(self.label, 1)
        for button in (self.remedy, self._next, close):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            layout.addWidget(button)
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setStyleSheet("NoticeBar { background: #fdeebb } QLabel { color: #3d3000 }")
        self.hide()

    def add(self, *texts: str) -> None:
        if new := [text for text in dict.fromkeys(texts) if text not in self.texts]:
            self.texts += new
            self._show(len(self.texts) - len(new))

    def withdraw(self, text: str) -> None:
        if text in self.texts:
            self.texts.remove(text)
            still = [i for i, one in enumerate(self.texts) if one == self.label.text()]
            unread = [i for i, one in enumerate(self.texts) if one not in self._read]
            if (still or unread) and self.isVisible():
                self._show([*still, *unread][0])
            else:
                self.hide()

    def withdraw_naming(self, remedy: str) -> None:
        for text in [text for text in self.texts if remedy in text]:
            self.withdraw(text)

    def _apply_remedy(self) -> None:
        if command := self._commands.named_in(self.label.text()):
            command.trigger()

    def _show(self, index: int) -> None:
        self._shown = index % len(self.texts)
        self.label.setText(self.texts[self._shown])
        self._read.add(self.label.text())
        command = self._commands.named_in(self.label.text())
        self.remedy.setText(command.text() if command else "")
        self.remedy.setVisible(command is not None)
        self._next.setText(f"Next ({self._shown + 1} of {len(self.texts)})")
        self._next.setVisible(len(self.texts) > 1)
        self.show()
