"""Makes pyqtgraph plots in our theme, for results whose axis is not the clock."""

import html
import math
import re
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5.QtCore import QRectF, QSize
from PyQt5.QtGui import QImage, QPainter, QPaintEvent
from PyQt5.QtWidgets import QWidget

from neurotic_like.base import units
from neurotic_like.core.signal import Floats
from neurotic_like.gui.drawing import LEFT, RIGHT
from neurotic_like.gui.theme import Theme, qcolor

_SINK, _SOURCE, _SPIKES = (226, 60, 45), (40, 120, 220), (235, 145, 0)


@cache
def palette(is_signed: bool) -> Any:
    """255 rows of RGBA. Zero is clear, so it suits every theme, and traces stay legible on it."""
    shares = np.linspace(-1 if is_signed else 0, 1, 255)[:, np.newaxis]
    colors = np.where(shares < 0, _SINK, _SOURCE if is_signed else _SPIKES)
    return np.hstack([colors, 235 * np.abs(shares)]).astype(np.uint8)


def colored(values: Floats, limit: float, is_signed: bool) -> QImage:
    """Row 0 is at the top. Values beyond the limit get its colour, and NaN none."""
    shares = np.nan_to_num(values / limit).clip(-1 if is_signed else 0, 1)
    rgba = palette(is_signed)[
        np.rint((shares + 1) * 127 if is_signed else shares * 254).astype(int)
    ]
    height, width = values.shape
    return QImage(rgba.tobytes(), width, height, 4 * width, QImage.Format.Format_RGBA8888).copy()


def usual_limit(*arrays: Floats) -> float | None:
    """Round, and beyond all but a few values, so that an artifact does not pale the rest."""
    sizes = np.concatenate([np.abs(array[np.isfinite(array) & (array != 0)]) for array in arrays])
    return float(f"{np.percentile(sizes, 99.5):.2g}") if sizes.size else None


class ColorBar(QWidget):
    """The legend of a colour map, with its limits and its unit."""

    def __init__(self) -> None:
        super().__init__()
        self.scale: tuple[float, bool, str] | None = None

    def show_scale(self, limit: float | None, is_signed: bool, unit: str) -> None:
        self.scale = (limit, is_signed, unit) if limit else None
        self.updateGeometry()
        self.update()

    def _texts(self) -> tuple[str, str]:
        limit, is_signed, unit = self.scale or (0, False, "")
        return (f" sink −{limit:g} " if is_signed else " 0 "), f" {limit:g} {unit} "

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        width = metrics.horizontalAdvance("".join(self._texts())) + 4 * metrics.height()
        return QSize(width if self.scale else 0, metrics.height())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if self.scale:
            (low, high), is_signed = self._texts(), self.scale[1]
            left, right = map(self.fontMetrics().horizontalAdvance, (low, high))
            bar = QRectF(left, self.height() / 2 - 5, max(self.width() - left - right, 8), 10)
            ramp = np.linspace(-1 if is_signed else 0, 1, 64)[np.newaxis]
            with QPainter(self) as painter:
                painter.fillRect(bar, self.palette().base())
                painter.drawImage(bar, colored(ramp, 1, is_signed))
                painter.drawText(self.rect(), LEFT, low)
                painter.drawText(self.rect(), RIGHT, high)


def dress(plot: Any, theme: Theme, bottom: str = "", left: str = "", title: str = "") -> Any:
    """pyqtgraph takes its texts as HTML."""
    plot.setMenuEnabled(False)
    for side, text in ("bottom", bottom), ("left", left):
        axis = plot.getAxis(side)
        # Turning the prefix off works it out once more if the label shows, and that factor stays.
        axis.showLabel(False)
        axis.enableAutoSIPrefix(False)
        axis.setTicks(None)
        axis.setPen(qcolor(theme.faint))
        axis.setTextPen(qcolor(theme.faint))
        axis.setLabel(html.escape(text) or None)
    plot.setTitle(html.escape(title) or None, color=theme.text)
    return plot


def label_logarithms(axis: Any, low: float, high: float) -> None:
    """For an axis on which log10 of the values is drawn. pyqtgraph's own labels overlap."""
    steps = (1, 2, 5) if high - low < 3 else (1,)
    powers = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / 8) or 1)
    values = [step * 10.0**power for power in powers for step in steps]
    axis.setTicks([[(math.log10(v), re.sub(r"e\+?(-?)0?", r"e\1", f"{v:.4g}")) for v in values]])


def add_line(plot: Any, xs: Any, ys: Any, color: Any, **options: Any) -> None:
    """Missing values break it."""
    if np.isfinite(np.asarray(xs, float)).any() and np.isfinite(np.asarray(ys, float)).any():
        plot.plot(xs, ys, pen=pyqtgraph.mkPen(color), connect="finite", **options)


def handy(unit: str, *arrays: Any) -> tuple[str, float]:
    """A unit that begins with V, with the prefix that suits the values; and the factor to it."""
    top = max((np.fmax.reduce(np.abs(a), axis=None, initial=0) for a in arrays), default=0)
    if not unit.startswith("V") or not 0 < top < 0.5:
        return units.pretty(unit), 1.0
    return (f"m{unit}", 1e3) if top >= 5e-4 else (f"µ{unit}", 1e6)
