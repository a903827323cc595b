"""Reading a plot as a person does: by the numbers and the unit that are drawn beside it."""

import html
import re
from unittest import mock

import numpy as np
from PyQt5.QtCore import QEvent, QPointF, QRectF
from PyQt5.QtGui import QHelpEvent, QImage, QPainter
from PyQt5.QtWidgets import QApplication, QToolTip

from neurotic_like.gui.snapshot import settle

PREFIXES = {"": 1, "m": 1e-3, "µ": 1e-6}


def number(text):
    return float(text.replace("−", "-").replace(",", ""))


def in_base(value, unit, base):
    """From a unit such as µV to its base, V."""
    assert unit.endswith(base), f"{unit} is no multiple of {base}"
    return value * PREFIXES[unit.removesuffix(base)]


def ruler(ticks, form=float):
    """From (position, text) of the ticks, the function that gives the value at a position."""
    assert len(ticks) >= 2, f"{ticks} is no scale"
    places, values = [place for place, _ in ticks], [form(number(text)) for _, text in ticks]
    line = np.poly1d(np.polyfit(places, values, 1))
    assert np.abs(line(places) - values).max() <= 1.5 * abs(line[1]), f"{ticks} are uneven"
    return line


def drawn_axis(plot, side, form=float):
    """The label of a pyqtgraph axis, and the value that its ticks give to a place in the scene."""
    axis, image = plot.getAxis(side), QImage(8, 8, QImage.Format_RGB32)
    with QPainter(image) as painter:
        texts = axis.generateDrawSpecs(painter)[2]
    centres = [(axis.mapToScene(box.center()), text) for box, _, text in texts]
    ticks = [(at.y() if side == "left" else at.x(), text) for at, text in centres]
    return axis.label.toPlainText().strip() if axis.label.isVisible() else "", ruler(ticks, form)


def unit_in(label):
    return re.sub(r".*\((.*)\)", r"\1", label)


def place_of(plot, line, index):
    return plot.vb.mapViewToScene(QPointF(line.xData[index], line.yData[index]))


def drawn_texts(widget):
    """Each text that a widget paints, with the middle of its box."""
    texts, draw = [], QPainter.drawText

    def noting(painter, box, *rest):
        texts.append((rest[-1], QRectF(box).center()))
        return draw(painter, box, *rest)

    with mock.patch.object(QPainter, "drawText", noting):
        widget.grab()
    return texts


def is_number(text):
    return bool(re.fullmatch(r"−?[\d.]+(e[−+]\d+)?", text))


def tip(window, widget, at):
    """What appears when the pointer rests there."""
    with mock.patch.object(QToolTip, "showText") as shown:
        QApplication.sendEvent(widget, QHelpEvent(QEvent.ToolTip, at, widget.mapToGlobal(at)))
        settle(window)
    return html.unescape(shown.call_args.args[1]).removeprefix("<nobr>")


def readout(text):
    """The time and the value, each with its unit."""
    time, value = (part.split() for part in text.split(": ")[-1].split(", "))
    return number(time[0]), "".join(time[1:]), number(value[0]), "".join(value[1:])
