"""Shows the diagnostic report, for the user to read and copy."""

from PyQt5.QtCore import QT_VERSION_STR, Qt
from PyQt5.QtGui import QFontDatabase
from PyQt5.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from neurotic_like.base.report import report


def window_report(*more: str) -> str:
    screens = (
        f"{s.size().width()} × {s.size().height()} at {s.devicePixelRatio():g}×"
        for s in QApplication.screens()
    )
    return report(
        f"Qt {QT_VERSION_STR} ({QApplication.platformName()}): {', '.join(screens)}", *more
    )


def copy(text: str) -> None:
    if clipboard := QApplication.clipboard():
        clipboard.setText(text)


class ReportDialog(QDialog):
    """The dialog that holds the text of the diagnostic report."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Diagnostic report")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.text, self.copy_button = QPlainTextEdit(window_report()), QPushButton("Copy")
        self.text.setReadOnly(True)
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.copy_button.clicked.connect(lambda: copy(self.text.toPlainText()))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.addButton(self.copy_button, QDialogButtonBox.ButtonRole.ActionRole)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(
            QLabel("Nothing is sent anywhere. The log may name your files and datasets.")
        )
        layout.addWidget(self.text)
        layout.addWidget(buttons)
        self.resize(50 * self.fontMetrics().height(), 28 * self.fontMetrics().height())
        self.open()
