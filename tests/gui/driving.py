"""Doing to a window what a user does, and seeing what a user sees."""

import numpy as np
from PyQt5.QtCore import QEvent, QPoint, QPointF, Qt
from PyQt5.QtGui import QImage, QMouseEvent
from PyQt5.QtWidgets import QApplication

from neurotic_like.gui.forms import Form
from neurotic_like.gui.snapshot import settle


def opened(qtbot, launcher):
    """The window that the launcher is loading."""
    qtbot.waitUntil(lambda: bool(launcher.windows), timeout=60_000)
    settle(launcher.windows[-1])
    return launcher.windows[-1]


def form(qtbot):
    """The dialog that is open, or about to be."""
    qtbot.waitUntil(lambda: isinstance(QApplication.activeModalWidget(), Form), timeout=30_000)
    return QApplication.activeModalWidget()


def pixels(picture):
    """Rows × columns × RGB of a QImage or a widget."""
    image = picture if isinstance(picture, QImage) else picture.grab().toImage()
    image = image.convertToFormat(QImage.Format_RGBX8888)
    values = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return values.reshape(image.height(), image.width(), 4)[..., :3]


def point(plot, time, lane):
    box = dict(plot.lanes())[list(plot.lane_names()).index(lane)]
    return QPoint(round(plot.x_of(time)), round(box.center().y()))


def drag(widget, start, end, button=Qt.LeftButton, keys=Qt.NoModifier):
    for kind, at, changed, held in [
        (QEvent.MouseButtonPress, start, button, button),
        (QEvent.MouseMove, (start + end) / 2, Qt.NoButton, button),
        (QEvent.MouseMove, end, Qt.NoButton, button),
        (QEvent.MouseButtonRelease, end, button, Qt.NoButton),
    ]:
        QApplication.sendEvent(widget, QMouseEvent(kind, QPointF(at), changed, held, keys))


def scales(window):
    view = window.view("traces")
    return [view.scales.of(trace) for trace in view.traces]


def fill(qtbot, window, **values):
    (dialog := form(qtbot)).fill(**values)
    dialog.accept()
    assert not dialog.isVisible(), dialog.advice.text()
    settle(window)


def choose(button, text):
    next(action for action in button.menu().actions() if action.text() == text).trigger()
