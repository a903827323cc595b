"""Draws signals as lines, each in a lane with its own scale."""

import math
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PyQt5.QtCore import QEvent, QLineF, QPoint, QRectF, Qt
from PyQt5.QtGui import QPainter, QPen

from neurotic_like.base.job import Job
from neurotic_like.base.ticks import ticks
from neurotic_like.core.recording import SpikeTrain
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.extent import usual_ranges
from neurotic_like.dataset.trace_data import TraceData, read_traces
from neurotic_like.dataset.traces import Trace
from neurotic_like.gui.docks.bands import OVERHANG, paint_band, paint_pending
from neurotic_like.gui.docks.lanes import LaneView
from neurotic_like.gui.docks.readout import read_sample, show_tip
from neurotic_like.gui.docks.scales import Scales
from neurotic_like.gui.docks.time_view import PATIENCE
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import CENTRE, RIGHT, draw_elided, draw_line, polygon
from neurotic_like.gui.theme import qcolor
from neurotic_like.gui.worker import Worker


def _told_apart(traces: Sequence[Trace]) -> Iterator[Trace]:
    """Lanes and scales go by label and channel, so a trace that repeats both gets a number."""
    counts = Counter[tuple[str, str]]()
    for trace in traces:
        counts[key := (trace.label, trace.channel.name)] += 1
        yield replace(trace, label=f"{trace.label} ({counts[key]})") if counts[key] > 1 else trace


class TraceView(LaneView):
    """The base of the plots that show traces in lanes, with their scales and readouts."""

    overhang = OVERHANG

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.traces: Sequence[Trace] = ()
        self.drawn: TraceData | None = None
        self.scales = Scales()
        self._is_rescaled = False
        self._tip_reader = Worker(self)
        self._tip_reader.failed.connect(document.report)

    def show_traces(self, traces: Sequence[Trace], *, rescale: bool = False) -> None:
        """With `rescale`, the scales that come from the data start afresh with the next data."""
        self.traces, self._is_rescaled = list(_told_apart(traces)), self._is_rescaled or rescale
        self.update()

    def lane_names(self) -> list[str]:
        return [trace.label for trace in self.traces]

    def marked_trains(self) -> Sequence[SpikeTrain]:
        return ()

    def channel_at(self, y: float) -> str:
        lane = self.lane_at(y)
        return "" if lane is None else self.traces[lane].channel.name

    def _readout_at(self, at: QPoint) -> Callable[[], str] | None:
        for index, box in self.drawn_lanes():
            if box.contains(at):
                trace, pixel = self.traces[index], self.xsize / self.area.width()
                scaled, unit = (
                    replace(trace, limits=self.scales.of(trace)),
                    self.scales.label_units(trace),
                )
                return partial(read_sample, scaled, self.time_at(at.x()), pixel, *unit)
        return None

    def tip_at(self, at: QPoint) -> str:
        """In a lane, the sample at the pointer's time. It is read from the recording."""
        read = self._readout_at(at)
        return read() if read else super().tip_at(at)

    def answer_rest(self, at: QPoint, on_screen: QPoint) -> bool:
        if read := self._readout_at(at):
            self._tip_reader.submit(lambda _: read(), partial(show_tip, on_screen))
            return True
        return super().answer_rest(at, on_screen)

    def leaveEvent(self, event: QEvent | None) -> None:
        self._tip_reader.cancel()

    def boxes_of(self, channel: str) -> list[QRectF]:
        return [box for i, box in self.lanes() if self.traces[i].channel.name == channel] or [
            self.area
        ]

    def get_settings(self) -> dict[str, Any]:
        return {
            "scales": self.scales.saved(self.traces),
            "lanes": [self.scroll_bar.value(), self.lanes_wanted],
        }

    def set_settings(self, value: dict[str, Any]) -> None:
        self.scales.restore(self.traces, value["scales"])
        first, self.lanes_wanted = value["lanes"]
        self.scroll_bar.setMaximum(first)
        self.scroll_bar.setValue(first)

    def auto_scale(self) -> None:
        self.scales.fit(self.traces, self.drawn)
        self.update()

    def scale(self, factor: float, at: QPoint) -> None:
        """Over a name, that lane alone."""
        lane = self.lane_at(at.y()) if at.x() < self.area.left() else None
        for trace in self.traces if lane is None else [self.traces[lane]]:
            self.scales.zoom(trace, factor)
        self.update()

    def y_of(self, values: Floats | float, trace: Trace, box: QRectF) -> Floats:
        low, high = self.scales.of(trace) or (0, 1)
        return box.bottom() - (np.asarray(values) - low) * (box.height() / (high - low))

    def _take(self, drawn: TraceData) -> bool:
        if self._is_rescaled and {t.channel for t in drawn.traces} <= {
            t.channel for t in self.traces
        }:
            self._is_rescaled = False
            self.scales.forget_data()
        self.drawn = drawn
        self.scales.see(drawn)
        return not drawn.band.is_pending.any()

    def drawn_lanes(self) -> list[tuple[int, QRectF]]:
        return list(self.lanes())

    def request(self, traces: Sequence[Trace]) -> tuple[Hashable, Callable[[Job], TraceData]]:
        """What is to be drawn, and how to read it for the present view."""
        trains, span, step = self.marked_trains(), self.span, self.seconds_per_pixel

        def read(job: Job) -> TraceData:
            drawn = read_traces(traces, trains, span, step, job, time.monotonic() + PATIENCE)
            drawn.usual = usual_ranges(drawn)
            return drawn

        return (*((trace.channel, trace.units) for trace in traces), *trains), read

    def paint_data(self, painter: QPainter) -> None:
        lanes = [(self.traces[index], box) for index, box in self.drawn_lanes()]
        traces, span, theme = [trace for trace, _ in lanes], self.span, self.document.look.theme
        self.fetch(*self.request(traces), self._take)
        if not any(trace.channel.between(*span) for trace in traces):
            painter.setPen(qcolor(theme.faint))
            painter.drawText(self.area, CENTRE, "Nothing was recorded at this time")
        if self.drawn and self.drawn.traces:
            by_label = {(t.label, t.channel.name, t.units): (t, box) for t, box in lanes}
            self._paint_drawn(
                painter,
                self.drawn,
                [by_label.get((t.label, t.channel.name, t.units)) for t in self.drawn.traces],
            )

    def _paint_drawn(
        self, painter: QPainter, drawn: TraceData, lanes: list[tuple[Trace, QRectF] | None]
    ) -> None:
        look, places, colors = self.document.look, np.full((len(lanes), 4), np.nan), []
        for i, (old, lane) in enumerate(zip(drawn.traces, lanes, strict=True)):
            # A trace that was read before a filter changed is drawn faintly.
            is_current = lane is not None and lane[0].channel is old.channel
            colors.append(
                qcolor(
                    look.theme.faint if old.is_raw else old.color or look.theme.trace,
                    1 if is_current else 0.3,
                )
            )
            if lane and (limits := self.scales.of(lane[0])):
                places[i] = lane[1].top(), lane[1].height(), *limits
        thick, view = look.preferences.thick_traces, (self.span[0], self.seconds_per_pixel)
        paint_pending(painter, self.area, drawn.band, self.span, qcolor(look.theme.faint, 0.15))
        paint_band(
            painter,
            self.area,
            drawn.band,
            view,
            places,
            colors,
            thick=thick,
            overhang=self.overhang,
        )
        for i in drawn.lines.keys() | drawn.spikes.keys():
            if lane := lanes[i]:
                for points in drawn.lines.get(i, ()):
                    draw_line(
                        painter,
                        self.x_of(points[:, 0]),
                        self.y_of(points[:, 1], *lane),
                        colors[i],
                        thick=thick,
                    )
                self._paint_spikes(painter, drawn.spikes.get(i, []), *lane)

    def _paint_spikes(
        self, painter: QPainter, spikes: list[tuple[str, Floats]], trace: Trace, box: QRectF
    ) -> None:
        """One whose height is not known sits at the top of the lane."""
        painter.save()
        for name, points in spikes:
            is_few = len(points) < 500  # round dots are slow, and in a crowd look no different
            pen = QPen(
                qcolor(self.document.color_of(name)),
                min(self.line_height / 3, box.height() / 12 + 1),
            )
            pen.setCapStyle(Qt.PenCapStyle.RoundCap if is_few else Qt.PenCapStyle.SquareCap)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, is_few)
            painter.setPen(pen)
            ys = np.nan_to_num(self.y_of(points[:, 1], trace, box), nan=box.top() + 3)
            painter.drawPoints(polygon(self.x_of(points[:, 0]), ys))
        painter.restore()

    def paint_labels(self, painter: QPainter) -> None:
        theme, line, lanes = self.document.look.theme, self.line_height, list(self.lanes())
        for index, box in lanes[:: math.ceil(line / lanes[0][1].height() - 1e-6)] if lanes else ():
            trace = self.traces[index]
            unit, size = self.scales.label_units(trace)
            low, high = (limit / size for limit in self.scales.of(trace) or (0, 0))
            room = QRectF(6, max(box.center().y() - line / 2, 0), box.left() - 12, line)
            painter.setPen(qcolor(theme.faint))
            if box.height() < 2.8 * line:  # no room for an axis: say how much the lane spans
                extent = f"↕{float(f'{abs(high - low):.2g}'):g} {unit}" if high != low else ""
                painter.drawText(room, RIGHT, extent)
                used = self.fontMetrics().horizontalAdvance(extent)
            else:
                used = self._paint_ticks(painter, trace, box, size)
                draw_elided(painter, room.adjusted(0, line / 2, -used, line / 2), unit or "no unit")
                room.translate(0, -line / 2)
            painter.setPen(qcolor(theme.text))
            draw_elided(painter, room.adjusted(0, 0, -used - 2, 0), trace.label)

    def _paint_ticks(self, painter: QPainter, trace: Trace, box: QRectF, size: float) -> int:
        """Gives the width that they take."""
        line, (low, high) = self.line_height, self.scales.of(trace) or (0, 0)
        inset = (high - low) * 0.4 * line / box.height()  # keeps numbers clear of the next lane's
        limits, most = ((low + inset) / size, (high - inset) / size), box.height() / line / 2
        while len(marks := ticks(*limits, most)) < 2 and most < 8:  # one number is no scale
            most *= 1.3
        for value, text in marks:
            y = float(self.y_of(value * size, trace, box))
            painter.drawLine(QLineF(box.left() - 4, y, box.left(), y))
            if len(marks) * line < 1.05 * box.height() or value in (marks[0][0], marks[-1][0]):
                painter.drawText(QRectF(0, y - line / 2, box.left() - 6, line), RIGHT, text)
        return max((self.fontMetrics().horizontalAdvance(text) for _, text in marks), default=0)


class RaucView(TraceView):
    """The plot of each trace's rectified area under the curve (RAUC)."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        document.signals_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        areas = {channel.name: channel for channel in self.document.dataset.rauc}
        traces = [
            Trace(area, trace.label, f"{trace.units}*s" if trace.units else "s", color=trace.color)
            for trace in self.document.dataset.traces
            if (area := areas.get(trace.channel.name))
        ]
        self.show_traces(traces, rescale=True)


class RateView(TraceView):
    """The plot of the firing rates."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        document.activity_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        rates = self.document.dataset.activity.rates
        self.show_traces(
            [Trace(r, r.name, "Hz", color=self.document.color_of(r.name)) for r in rates]
        )
