"""Signals, RAUC and firing rates as lines, each in a lane with its own scale."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PyQt5.QtCore import QLineF, QPoint, QRectF, Qt
from PyQt5.QtGui import QPainter, QPen

from neurotic_like.annotations.model import BAD, PROPOSED, REJECTED
from neurotic_like.base import units
from neurotic_like.base.ticks import ticks
from neurotic_like.dataset.drawn import Drawn, read_trace
from neurotic_like.dataset.model import Trace
from neurotic_like.gui.docks.drawing import CENTRE, RIGHT, draw_elided, draw_line, polygon
from neurotic_like.gui.docks.lanes import LaneView
from neurotic_like.gui.document import Document
from neurotic_like.gui.theme import BAD_COLOR, qcolor
from neurotic_like.readers.recording import Train
from neurotic_like.readers.signal import Floats

_LARGER = {"uV": "mV", "mV": "V", "mN": "N", "uV*s": "mV*s"}  # a thousand times


class TraceView(LaneView):
    def __init__(self, name: str, document: Document, traces: Sequence[Trace]) -> None:
        super().__init__(name, document)
        self.traces = traces
        self.drawn: dict[int, Drawn] = {}
        self.limits = {i: trace.limits for i, trace in enumerate(traces) if trace.limits}
        self._fixed = set(self.limits)  # the others widen to hold all that has been seen
        self._seen: dict[int, tuple[float, float]] = {}

    def lane_names(self) -> list[str]:
        return [trace.label for trace in self.traces]

    def marked_trains(self) -> Sequence[Train]:
        return ()

    def channel_at(self, y: float) -> str:
        lane = self.lane_at(y)
        return "" if lane is None else self.traces[lane].channel.name

    def boxes_of(self, channel: str) -> list[QRectF]:
        return [box for i, box in self.lanes() if self.traces[i].channel.name == channel] or [
            self.area
        ]

    def get_settings(self) -> dict[str, Any]:
        """The scales that the user has set, each with the descriptor's at that time."""
        return {
            trace.label: {"limits": self.limits[i], "given": [trace.units, *(trace.limits or ())]}
            for i, trace in enumerate(self.traces)
            if i in self.limits
            and self.limits[i] != trace.limits
            and (i in self._fixed or trace.limits)
        }

    def set_settings(self, value: dict[str, Any]) -> None:
        for i, trace in enumerate(self.traces):
            saved = value.get(trace.label)
            if saved and saved["given"] == [trace.units, *(trace.limits or ())]:
                self.limits[i] = float(saved["limits"][0]), float(saved["limits"][1])
                self._fixed.add(i)

    def auto_scale(self) -> None:
        self._fixed.clear()
        self._seen.clear()
        self._take(self.drawn)
        self.update()

    def scale(self, factor: float, at: QPoint) -> None:
        """Over a name, that lane alone."""
        for index in [self.lane_at(at.y())] if at.x() < self.area.left() else list(self.limits):
            if index is not None and index in self.limits:
                low, high = self.limits[index]
                pivot = 0.0 if low * high <= 0 else (low + high) / 2
                self.limits[index] = pivot + (low - pivot) / factor, pivot + (high - pivot) / factor
                self._fixed.add(index)
        self.update()

    def _take(self, drawn: dict[int, Drawn]) -> None:
        self.drawn = drawn
        for index in drawn.keys() - self._fixed:
            values = np.concatenate(
                [self._seen.get(index, ()), *(p[:, 1] for p in drawn[index].lines)]
            )
            values = values[np.isfinite(values)]
            if values.size:
                low, high = self._seen[index] = float(values.min()), float(values.max())
                room = (
                    (high - low) * 0.06 if high - low > abs(high) * 1e-9 else abs(high) * 0.1 or 1
                )
                self.limits[index] = low - room, high + room

    def _y_of(self, values: Floats | float, index: int, box: QRectF) -> Floats:
        low, high = self.limits[index]
        return box.bottom() - (np.asarray(values) - low) * (box.height() / (high - low))

    def paint_data(self, painter: QPainter) -> None:
        lanes = dict(self.lanes())
        traces, trains = {i: self.traces[i] for i in lanes}, self.marked_trains()
        span, step = self.span, self.seconds_per_pixel
        self.fetch(
            (*((i, trace.channel) for i, trace in traces.items()), *trains),
            lambda job: {i: read_trace(t, trains, span, step, job) for i, t in traces.items()},
            self._take,
        )
        look = self.document.look
        if not any(trace.channel.between(*span) for trace in traces.values()):
            painter.setPen(qcolor(look.theme.faint))
            painter.drawText(self.area, CENTRE, "Nothing was recorded at this time")
        for index in lanes.keys() & self.drawn.keys() & self.limits.keys():
            color = qcolor(traces[index].color or look.theme.trace)
            for points in self.drawn[index].lines:
                xs, ys = self.x_of(points[:, 0]), self._y_of(points[:, 1], index, lanes[index])
                draw_line(painter, xs, ys, color, thick=look.preferences.thick_traces)
            self._paint_spikes(painter, index, lanes[index])

    def _paint_spikes(self, painter: QPainter, index: int, box: QRectF) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for name, points in self.drawn[index].spikes:
            pen = QPen(
                qcolor(self.document.color_of(name)),
                min(self.line_height / 3, box.height() / 12 + 1),
            )
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
            painter.setPen(pen)
            pixels = (
                self.x_of(points[:, 0]).round() + 1j * self._y_of(points[:, 1], index, box).round()
            )
            pixels = np.unique(pixels[np.isfinite(pixels)])
            painter.drawPoints(polygon(pixels.real, pixels.imag))
        painter.restore()

    def paint_labels(self, painter: QPainter) -> None:
        theme, line = self.document.look.theme, self.line_height
        for index, box in self.lanes():
            unit, size = self._label_units(index)
            low, high = (limit / size for limit in self.limits.get(index, (0, 0)))
            room = QRectF(6, box.center().y() - line / 2, box.left() - 12, line)
            painter.setPen(qcolor(theme.faint))
            if box.height() < 2.8 * line:  # no room for an axis: say how much the lane spans
                extent = f"↕{float(f'{abs(high - low):.2g}'):g} {unit}" if high != low else ""
                painter.drawText(room, RIGHT, extent)
                used = self.fontMetrics().horizontalAdvance(extent)
            else:
                used = self._paint_ticks(painter, index, box, size)
                draw_elided(painter, room.adjusted(0, line / 2, -used, line / 2), unit or "no unit")
                room.translate(0, -line / 2)
            painter.setPen(qcolor(theme.text))
            draw_elided(painter, room.adjusted(0, 0, -used - 2, 0), self.traces[index].label)

    def _paint_ticks(self, painter: QPainter, index: int, box: QRectF, size: float) -> int:
        """Gives the width that they take."""
        line, (low, high) = self.line_height, self.limits.get(index, (0, 0))
        inset = (high - low) * 0.4 * line / box.height()  # keeps numbers clear of the next lane's
        limits, most = ((low + inset) / size, (high - inset) / size), box.height() / line / 2
        while len(marks := ticks(*limits, most)) < 2 and most < 8:  # one number is no scale
            most *= 1.3
        for value, text in marks:
            y = float(self._y_of(value * size, index, box))
            painter.drawLine(QLineF(box.left() - 4, y, box.left(), y))
            if len(marks) * line < 1.05 * box.height() or value in (marks[0][0], marks[-1][0]):
                painter.drawText(QRectF(0, y - line / 2, box.left() - 6, line), RIGHT, text)
        return max((self.fontMetrics().horizontalAdvance(text) for _, text in marks), default=0)

    def _label_units(self, index: int) -> tuple[str, float]:
        """The unit to label in, and its size: 60 mV reads better than 60000 µV."""
        unit, size = self.traces[index].units, 1.0
        low, high = self.limits.get(index, (0, 0))
        is_recorded_so = _LARGER.get(unit) == self.traces[index].channel.units
        reach = max(abs(low), abs(high)) if is_recorded_so else abs(high - low)
        while unit in _LARGER and reach >= 5000 * size:
            unit, size = _LARGER[unit], size * 1000
        return units.pretty(unit), size


class SignalView(TraceView):
    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document, document.dataset.traces)
        document.activity_changed.connect(self.refresh)
        document.edited.connect(self.refresh)

    def paint_data(self, painter: QPainter) -> None:
        """A mark on one channel is a thin bar along the top of that channel."""
        super().paint_data(painter)
        document, area, start = self.document, self.area, self.span[0]
        tops = {self.traces[index].channel.name: box.top() + 1 for index, box in self.lanes()}
        left, per_second = area.left(), area.width() / self.xsize
        bars = {
            (
                row.channel,
                row.type,
                row.status,
                int(left + max(row.start - start, 0) * per_second),
                int(left + min(row.end - start, self.xsize) * per_second),
            )
            for rows in (document.stored, document.review.open)
            for row in rows.between(*self.span)
            if row.channel in tops and row.status != REJECTED
        }
        for channel, kind, status, x0, x1 in sorted(bars):
            color = qcolor(
                BAD_COLOR if status == BAD else document.color_of(kind),
                0.45 if status == PROPOSED else 1,
            )
            painter.fillRect(QRectF(x0 - 1, tops[channel], x1 - x0 + 2, 3 if x1 > x0 else 7), color)

    def marked_trains(self) -> Sequence[Train]:
        return self.document.dataset.activity.trains


class RaucView(TraceView):
    def __init__(self, name: str, document: Document) -> None:
        areas = {channel.name: channel for channel in document.dataset.rauc}
        traces = [
            Trace(area, trace.label, f"{trace.units}*s" if trace.units else "s", color=trace.color)
            for trace in document.dataset.traces
            if (area := areas.get(trace.channel.name))
        ]
        super().__init__(name, document, traces)


class RateView(TraceView):
    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document, [])
        document.activity_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.traces = [
            Trace(rate, rate.name, "Hz", color=self.document.color_of(rate.name))
            for rate in self.document.dataset.activity.rates
        ]
        self.update()
