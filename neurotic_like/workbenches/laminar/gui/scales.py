"""Gives all the channels of a probe one vertical scale, and draws its scale bars."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from PyQt5.QtCore import QLineF, QRectF
from PyQt5.QtGui import QPainter, QPen

from neurotic_like.analysis.damage import flat_mask, is_noisy
from neurotic_like.dataset.extent import columns_of
from neurotic_like.dataset.trace_data import TraceData
from neurotic_like.dataset.traces import Trace
from neurotic_like.gui.docks.scales import Limits, Scales
from neurotic_like.gui.drawing import LEFT, RIGHT
from neurotic_like.gui.theme import Theme, qcolor


class SharedScale(Scales):
    """One range for all traces, taken from the first data seen. Each is centred on its own."""

    def __init__(self) -> None:
        super().__init__()
        self.extent: float | None = None  # of a lane
        self._middles: dict[str, float] = {}
        self._settled: set[str] = set()  # the traces whose middle is not from a flat stretch

    def of(self, trace: Trace) -> Limits | None:
        if self.extent is None or (middle := self._middles.get(trace.label)) is None:
            return None
        return middle - self.extent / 2, middle + self.extent / 2

    def see(self, drawn: TraceData) -> None:
        ranges = drawn.ranges_to_hold()
        for i in np.flatnonzero(np.isfinite(ranges).all(axis=1)).tolist():
            if (label := drawn.traces[i].label) not in self._settled:
                _, lows, highs = columns_of(drawn, i)
                is_live = ~flat_mask(lows, highs)
                used = is_live if is_noisy(highs[is_live]) else slice(None)
                self._middles[label] = float(np.median([lows[used], highs[used]]))
                if ranges[i, 1] > ranges[i, 0]:
                    self._settled.add(label)
        extents = np.diff(ranges)[:, 0]
        if self.extent is None and (extents > 0).any():
            widths = drawn.band.highs - drawn.band.lows  # noise must leave the image visible
            width = float(np.median(widths[widths > 0])) if (widths > 0).any() else 0.0
            self.extent = max(float(np.median(extents[extents > 0])) / 1.5, 4 * width)

    def forget_data(self) -> None:
        self.extent, self._middles, self._settled = None, {}, set()

    def fit(self, traces: Iterable[Trace], drawn: TraceData | None) -> None:
        self.forget_data()
        if drawn:
            self.see(drawn)

    def saved(self, traces: Sequence[Trace]) -> dict[str, Any]:
        return {"extent": self.extent}

    def restore(self, traces: Sequence[Trace], saved: dict[str, Any]) -> None:
        self.extent = saved["extent"] and float(saved["extent"])


def paint_scale_bars(
    painter: QPainter, area: QRectF, per_pixel: tuple[float, float], unit: str, theme: Theme
) -> None:
    """`per_pixel` is the time and the value that a pixel covers."""
    line = painter.fontMetrics().height()
    seconds, value = _round(per_pixel[0] * 5 * line), _round(per_pixel[1] * 3 * line)
    width, height = seconds / per_pixel[0], value / per_pixel[1]
    times = f"{seconds * 1000:g} ms" if seconds < 1 else f"{seconds:g} s"
    values = f"{value / 1000:g} mV" if unit == "µV" and value >= 1000 else f"{value:g} {unit}"
    right, bottom = (
        area.right() - 10 - painter.fontMetrics().horizontalAdvance(values),
        area.bottom() - 6,
    )
    box = QRectF(right - 5 * line - 4, bottom - max(height, line) - 4, area.width(), 4 * line)
    painter.fillRect(box, qcolor(theme.plot, 0.85))
    painter.setPen(QPen(qcolor(theme.text), 2))
    painter.drawLine(QLineF(right - width, bottom, right, bottom))
    painter.drawLine(QLineF(right, bottom, right, bottom - height))
    painter.drawText(QRectF(box.left(), bottom - line - 1, 5 * line, line), RIGHT, times)
    painter.drawText(QRectF(right + 5, bottom - height, area.width(), height), LEFT, values)


def _round(most: float) -> float:
    power = 10.0 ** math.floor(math.log10(most))
    return max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))
