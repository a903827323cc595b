"""Raw or band-passed traces on which events are outlined and clicked."""

from collections.abc import Mapping
from typing import Any

from PyQt5.QtCore import QLineF, QPoint, QRectF, Qt, pyqtSignal
from PyQt5.QtGui import QMouseEvent, QPainter, QPen

from neurotic_like.annotations.model import BAD, PROPOSED, REJECTED, Annotation
from neurotic_like.dataset.trace_data import TraceData
from neurotic_like.gui.docks.time_view import TimeView
from neurotic_like.gui.docks.traces import TraceView
from neurotic_like.gui.document import Document
from neurotic_like.gui.theme import BAD_COLOR, qcolor
from neurotic_like.workbenches.hfo.event_types import kinds_of
from neurotic_like.workbenches.hfo.gui.marker import Band, Marker, describe

_OUTLINE = "#e5484d"
_STILL = 4  # pixels that the mouse may move in a click


class ClickableView(TimeView):
    """A plot of time that tells a click from a drag, and pans only for a drag."""

    _click_at = QPoint()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._click_at = event.pos()
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._is_drag(event):
            super().mouseMoveEvent(event)

    def is_click(self, event: QMouseEvent) -> bool:
        is_inside = self.area.contains(event.pos())
        return is_inside and not self._is_drag(event) and not event.modifiers()

    def _is_drag(self, event: QMouseEvent) -> bool:
        if (event.pos() - self._click_at).manhattanLength() > _STILL:
            self._click_at = QPoint(-99, -99)
        return self._click_at.x() < 0


def events_on(document: Document, channels: Any, *span: float, blur: float = 0) -> list[Annotation]:
    sets = (document.read_only, document.review.open, document.stored)
    rows = (row for own in sets for row in own.between(*span, blur=blur, channels=channels))
    return [row for row in rows if row.status != REJECTED and kinds_of(row)]


def paint_events(
    plot: TimeView, painter: QPainter, marker: Marker, boxes: Mapping[str, QRectF], shade: float
) -> None:
    """A mark has a solid frame, a proposal none, and an outline a dashed red one."""
    document = plot.document

    def place(row: Annotation) -> QRectF:
        left, right = (min(max(plot.x_of(time), -9), plot.width() + 9) for time in row[:2])
        box = boxes[row.channel]
        return QRectF(left, box.top() + 1, max(right - left, 1), box.height() - 2)

    painter.setBrush(Qt.BrushStyle.NoBrush)
    for row in events_on(document, boxes.keys(), *plot.span, blur=plot.blur):
        color = BAD_COLOR if row.status == BAD else document.color_of(row.type)
        painter.fillRect(place(row), qcolor(color, shade))
        if row.status != PROPOSED or not shade:
            painter.setPen(qcolor(color))
            painter.drawRect(place(row))
    painter.setPen(QPen(qcolor(_OUTLINE), 1.5, Qt.PenStyle.DashLine))
    for row in marker.outlined:
        if row.channel in boxes:
            painter.drawRect(place(row))
    if box := boxes.get(marker.channel):
        accent = document.look.theme.accent
        for time, color in [(marker.pointer, accent), *((t, _OUTLINE) for t in marker.edges)]:
            if time is not None and plot.span[0] <= time <= plot.span[1]:
                painter.setPen(qcolor(color))
                painter.drawLine(QLineF(plot.x_of(time), box.top(), plot.x_of(time), box.bottom()))


class TracePane(ClickableView, TraceView):
    """The pane of the HFO dock that shows the channels raw, or in one band."""

    lanes_resized = pyqtSignal(int)

    def __init__(self, document: Document, marker: Marker, band: Band) -> None:
        super().__init__("", document)
        self.band, self._marker = band, marker
        for changed in (marker.changed, document.edited, document.activity_changed):
            changed.connect(self.refresh)

    def shown(self) -> dict[str, QRectF]:
        return {self.traces[index].channel.name: box for index, box in self.lanes()}

    def resize_lanes(self, factor: float) -> None:
        super().resize_lanes(factor)
        self.lanes_resized.emit(self.lanes_wanted)

    def _take(self, drawn: TraceData) -> bool:
        if self.band is None:  # slow waves wander, so each page is fitted afresh
            self.scales.forget_data()
        return super()._take(drawn)

    def paint_data(self, painter: QPainter) -> None:
        boxes = self.shown()
        if box := boxes.get(self._marker.channel):
            painter.fillRect(box, qcolor(self.document.look.theme.accent, 0.06))
        super().paint_data(painter)
        paint_events(self, painter, self._marker, boxes, 0.2)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if not (self.is_click(event) and (channel := self.channel_at(event.y()))):
            return
        time = self.time_at(event.x())
        if event.button() == Qt.MouseButton.RightButton:
            self._marker.drop(channel, time, self.blur)
            return
        hit = events_on(self.document, [channel], time - self.blur, time + self.blur)
        self.document.select(*hit[-1:])
        self._marker.click(channel, time, self.band, self.span)
        self.document.said.emit(f"{hit[-1].type}: {describe(hit[-1])}" if hit else "")
