"""Lists every command of a window with its keys, for the user to search and run."""

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QKeyEvent, QKeySequence
from PyQt5.QtWidgets import (
    QAction,
    QDialog,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from neurotic_like.gui.actions import ActionTable

_STEERING = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class CommandPalette(QDialog):
    """The dialog that filters the commands as the user types, and runs the chosen one."""

    def __init__(self, parent: QWidget, actions: ActionTable) -> None:
        super().__init__(parent)
        self.setWindowTitle("Commands and keys")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.words, self.list = QLineEdit(), QTreeWidget()
        self.words.setPlaceholderText("Type to search, and press Enter to run")
        self.words.textChanged.connect(self._filter)
        self.words.returnPressed.connect(self._run)
        self.list.setHeaderLabels(["Command", "Keys", "Menu"])
        self.list.setRootIsDecorated(False)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.itemDoubleClicked.connect(self._run)
        self._rows: list[tuple[QTreeWidgetItem, QAction, str]] = []
        for action, item in actions.listed():
            keys = " or ".join(
                key.toString(QKeySequence.SequenceFormat.NativeText) for key in item.shortcuts()
            )
            texts = [item.text().replace("&&", "&"), keys, action.menu.replace("/", " > ")]
            row = QTreeWidgetItem(self.list, texts)
            row.setDisabled(not item.isEnabled())
            row.setToolTip(0, action.tip)
            self._rows.append((row, item, " ".join([*texts, action.tip]).casefold()))
        for column in range(2):
            self.list.resizeColumnToContents(column)
        layout = QVBoxLayout(self)
        layout.addWidget(self.words)
        layout.addWidget(self.list)
        self.resize(46 * self.fontMetrics().height(), 30 * self.fontMetrics().height())
        self._filter("")
        self.open()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() in _STEERING:
            self.list.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def _filter(self, text: str) -> None:
        words = text.casefold().split()
        for row, _, haystack in self._rows:
            row.setHidden(not all(word in haystack for word in words))
        usable = [row for row, _, _ in self._rows if not (row.isHidden() or row.isDisabled())]
        named = [row for row in usable if all(word in row.text(0).casefold() for word in words)]
        self.list.setCurrentItem(next(iter(named or usable), None))

    def _run(self) -> None:
        for row, item, _ in self._rows:
            if row is self.list.currentItem():
                self.accept()
                QTimer.singleShot(0, item.trigger)
