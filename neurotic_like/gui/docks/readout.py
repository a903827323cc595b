"""Shows the time and the value of the sample under the pointer."""

import html
import math
from typing import Any

import numpy as np
from PyQt5.QtCore import QEvent, QObject, QPoint
from PyQt5.QtGui import QHelpEvent
from PyQt5.QtWidgets import QToolTip

from neurotic_like.base import units
from neurotic_like.dataset.traces import Trace

_MANY, _MOST_READ = 4, 2**20  # samples in a pixel
_READOUT = "readout_units"  # the attribute that a pyqtgraph plot keeps them in


def quantity_text(value: float, unit: str) -> str:
    return f"{value + 0.0:.6g} {unit}".strip() if math.isfinite(value) else "missing"


def show_tip(at: QPoint, text: str) -> None:
    QToolTip.showText(at, f"<nobr>{html.escape(text)}")


def read_sample(trace: Trace, time: float, pixel: float, unit: str, size: float) -> str:
    """Describe the sample at `time`, in `unit`, which is `size` of the trace's own.

    It is the nearest in time. But where a pixel, of `pixel` s, holds many samples and one stands
    out by a quarter of the trace's limits, it is that one: the spike that is drawn there.
    """
    for piece in trace.channel.between(time, time)[-1:]:
        index = min(max(round((time - piece.t_start) * piece.rate), 0), piece.length - 1)
        reach = round(pixel * piece.rate) if _MANY <= pixel * piece.rate <= _MOST_READ else 0
        first = max(index - reach, 0)
        samples = piece.read(first, index + reach + 1)
        samples = samples * (units.factor(piece.units, trace.units) or 1.0)
        if trace.limits and np.isfinite(samples[index - first]):
            out = np.nan_to_num(np.abs(samples - np.nanmedian(samples)))
            if out.max() > max(np.ptp(trace.limits) / 4, out[index - first]):
                index = first + int(out.argmax())
        digits = max(math.ceil(math.log10(piece.rate)) + 1, 0)
        value = quantity_text(float(samples[index - first]) / size, unit)
        return f"{trace.label}: {piece.time_of(index):.{digits}f} s, {value}"
    return f"{trace.label}: nothing was recorded at this time"


def set_readout(plot: Any, x_unit: str, y_unit: str) -> None:
    """Give the lines of a pyqtgraph plot a readout, if its widget has a `LineReadout`."""
    setattr(plot, _READOUT, (x_unit, y_unit))


class LineReadout(QObject):
    """Reads out a pyqtgraph line under the pointer, whose height only chooses the line."""

    def __init__(self, widget: Any) -> None:
        super().__init__(widget.viewport())
        widget.viewport().installEventFilter(self)

    def eventFilter(self, viewport: Any, event: QEvent | None) -> bool:
        is_asked = isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip
        if is_asked and isinstance(event, QHelpEvent):
            text = _nearest_point(viewport.parent(), event.pos())
            if text:
                show_tip(event.globalPos(), text)
            return bool(text)
        return False


def _nearest_point(widget: Any, at: QPoint) -> str:
    place, found = widget.mapToScene(at), []
    for plot in widget.scene().items():
        if hasattr(plot, _READOUT) and plot.vb.sceneBoundingRect().contains(place):
            pointer, (x_unit, y_unit) = plot.vb.mapSceneToView(place), getattr(plot, _READOUT)
            for line in plot.listDataItems():
                i = int(np.abs(line.xData - pointer.x()).argmin())
                x, y = float(line.xData[i]), float(line.yData[i])
                name = f"{html.unescape(line.name())}: " if line.name() else ""
                text = f"{name}{quantity_text(x, x_unit)}, {quantity_text(y, y_unit)}"
                found.append((math.inf if math.isnan(y) else abs(y - pointer.y()), text))
    return min(found)[1] if found else ""
