"""Creates the QApplication, and shows errors to the user."""

import gc
import logging
import os
import sys
import traceback
from pathlib import Path
from types import TracebackType

from PyQt5.QtCore import Qt, QtMsgType, qInstallMessageHandler
from PyQt5.QtGui import QFont, QFontDatabase, QIcon
from PyQt5.QtWidgets import QApplication, QLabel, QMessageBox, QPushButton, QWidget

from neurotic_like.base.errors import InputError, explain
from neurotic_like.gui.diagnostics import copy, window_report

NAME = "neurotic-like"
ICON = Path(__file__).with_name("icon.png")

_FONT_ALIASES = {"Serif", "Sans Serif", "Monospace"}  # Qt lists these also if there is no font

_log = logging.getLogger(__name__)
_application: QApplication | None = None  # Qt crashes if this is collected


def application(*, offscreen: bool = False) -> QApplication:
    """Call `system.require_qt` first."""
    global _application
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    if offscreen and sys.platform == "linux":  # elsewhere the offscreen platform has no fonts
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    sys.setswitchinterval(0.0005)  # painting gives up the GIL hundreds of times, and needs it back
    gc.freeze()  # a collection that walked all the libraries would stall the window for 0.1 s
    qInstallMessageHandler(_on_qt_message)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_EnableHighDpiScaling)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseHighDpiPixmaps)
    # Windows' 125% and 150% are kept as they are. Elsewhere 100 dpi would give a blurry 104%, so
    # only the text takes what is left after rounding.
    policy = Qt.HighDpiScaleFactorRoundingPolicy
    is_exact = sys.platform == "win32" and not offscreen
    QApplication.setHighDpiScaleFactorRoundingPolicy(
        policy.PassThrough if is_exact else policy.RoundPreferFloor
    )
    _application = QApplication([NAME])
    _application.setWindowIcon(QIcon(str(ICON)))
    _application.setDesktopFileName(NAME)
    if sys.platform == "win32":  # or the task bar shows Python's icon
        import ctypes

        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(NAME)
    if set(QFontDatabase().families()) <= _FONT_ALIASES:  # a bare system
        import matplotlib

        font = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
        QFontDatabase.addApplicationFont(str(font))
        _application.setFont(QFont("DejaVu Sans", 9))
    return _application


def _on_qt_message(kind: QtMsgType, _: object, text: str | None) -> None:
    if kind == QtMsgType.QtFatalMsg:  # Qt would abort next, with a core dump
        print(f"{NAME}: Qt cannot go on: {text}", file=sys.stderr, flush=True)
        os._exit(1)
    _log.debug("Qt: %s", text)


def plain_label(text: str = "") -> QLabel:
    """A label that never takes a user's text for HTML."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


def show_error(parent: QWidget | None, error: BaseException) -> None:
    if isinstance(error, InputError):
        _log.info("%s", error)
    else:
        _log.error("%s", explain(error), exc_info=error)
    lines = explain(error).splitlines()
    shown = lines[:6] + ([f"…and {len(lines) - 6} more."] if len(lines) > 6 else [])
    box = QMessageBox(QMessageBox.Icon.Warning, NAME, "\n\n".join(shown), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    if not isinstance(error, InputError | OSError | MemoryError):
        text = window_report("", "".join(traceback.format_exception(error)))
        box.setInformativeText("Your marks are safe, and you can go on working.")
        box.setDetailedText(text)
        box.addButton(QMessageBox.StandardButton.Ok)
        box.addButton(button := QPushButton("Copy a report"), QMessageBox.ButtonRole.ActionRole)
        button.clicked.connect(lambda: copy(text))
        box.setEscapeButton(QMessageBox.StandardButton.Ok)
    elif len(lines) > 6:
        box.setDetailedText("\n".join(lines))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if parent is None:
        box.exec()
    else:
        box.open()


def show_unexpected(kind: type, error: BaseException, trace: TracebackType | None) -> None:
    if isinstance(error, KeyboardInterrupt):
        QApplication.quit()
    elif not isinstance(QApplication.activeModalWidget(), QMessageBox):
        show_error(QApplication.activeWindow(), error)
    else:  # one dialog at a time, or a fault in painting would bury the screen
        _log.error("%s", explain(error), exc_info=error)


def run() -> int:
    """Run until the last window closes. PyQt would abort on an error in a slot; we show it."""
    before, sys.excepthook = sys.excepthook, show_unexpected
    try:
        return application().exec()
    finally:
        sys.excepthook = before
