"""A plot whose horizontal axis is the clock. All of them line up and answer the mouse alike."""

import time
from collections.abc import Callable, Hashable
from typing import Any

from PyQt5.QtCore import QLineF, QPoint, QRectF, Qt, QTimer
from PyQt5.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent

from neurotic_like.base.job import Job
from neurotic_like.base.ticks import ticks
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document, Range
from neurotic_like.gui.drawing import CENTRE, RIGHT, draw_uprights
from neurotic_like.gui.theme import qcolor
from neurotic_like.gui.worker import Worker

RIGHT_MARGIN = 14  # room for a scroll bar, kept in all plots so that their times line up
PATIENCE = 0.15  # s after which long reading shows what it has so far

_SLOW = 0.25  # s of waiting after which the plot says that it is not up to date


class TimeView(View):
    """The base of the plots of time. It pans, zooms, selects, and fetches data in a worker."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.xsize = 1.0
        self._worker = Worker(self)
        self._worker.failed.connect(document.report)
        self._asked: tuple[Hashable, float, float] | None = None
        self._waiting_since: float | None = None
        self._reminder = QTimer(self)
        self._reminder.setSingleShot(True)
        self._reminder.timeout.connect(lambda: self.update() if self._waiting_since else None)
        self._worker.failed.connect(self._stop_waiting)
        self._painted_area: QRectF | None = None  # each call into Qt has to win back the GIL
        self._dragged_from: QPoint | None = None
        self._selecting: Range | None = None  # where the drag that selects began
        document.selection_changed.connect(self.refresh)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(300, 40)

    @property
    def span(self) -> tuple[float, float]:
        start = self.t - self.document.dataset.settings.past_fraction * self.xsize
        return start, start + self.xsize

    @property
    def line_height(self) -> int:
        return self.fontMetrics().height()

    @property
    def area(self) -> QRectF:
        """Where the data go: right of the labels and above the time axis."""
        if self._painted_area is not None:
            return self._painted_area
        left = min(self.fontMetrics().horizontalAdvance("0" * self.document.name_room), 260)
        width, height = self.width() - left - RIGHT_MARGIN, self.height() - self.line_height - 3
        return QRectF(left, 0, max(width, 2), max(height, 2))

    @property
    def seconds_per_pixel(self) -> float:
        return self.xsize / (self.area.width() * self.devicePixelRatioF())

    @property
    def blur(self) -> float:
        """The time within which crowded marks need not be told apart."""
        return 3 * self.xsize / self.area.width()

    def _stop_waiting(self) -> None:
        self._waiting_since = None

    def x_of(self, moment: Any) -> Any:
        area = self.area
        return area.left() + (moment - self.span[0]) * (area.width() / self.xsize)

    def time_at(self, x: float) -> float:
        area = self.area
        return self.span[0] + (x - area.left()) * self.xsize / area.width()

    def set_xsize(self, xsize: float) -> None:
        self.xsize = xsize
        self.update()

    def fetch(
        self, what: Hashable, work: Callable[[Job], Any], show: Callable[[Any], bool | None]
    ) -> None:
        """Have `work` done off the GUI thread, unless it was last asked for `what` in this span.

        Call this while painting: then a dock that cannot be seen reads nothing. `show` gives
        False if the result is only a part.
        """
        what = what, self.seconds_per_pixel
        if self._asked == (what, *self.span):
            return
        # Work on a nearby span is left to finish, or nothing would ever show during playback.
        if self._asked and (
            self._asked[0] != what or abs(self._asked[1] - self.span[0]) > self.xsize
        ):
            self._worker.cancel()
        self._asked = (what, *self.span)
        self._waiting_since = self._waiting_since or time.monotonic()
        self._reminder.start(int(1000 * _SLOW) + 20)

        def finish(result: Any) -> None:
            if show(result) is False:
                self._asked = None  # the next painting asks for more
            else:
                self._waiting_since = time.monotonic() if self._worker.is_busy else None
            self.update()

        self._worker.submit(work, finish)

    def paint_data(self, painter: QPainter) -> None:
        """Paint within `area`."""
        raise NotImplementedError

    def paint_labels(self, painter: QPainter) -> None:
        """Paint left of `area`."""
        raise NotImplementedError

    def scale(self, factor: float, at: QPoint) -> None:
        """Answer the mouse wheel. Plots with a vertical scale change that instead."""
        self.width_requested.emit(self.xsize / factor)

    def paintEvent(self, event: QPaintEvent) -> None:
        self._painted_area = self.area
        try:
            self._paint()
        finally:
            self._painted_area = None

    def _paint(self) -> None:
        theme, area = self.document.look.theme, self.area
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), qcolor(theme.plot))
            self._paint_axis(painter)
            for paint, left, width in [
                (self.paint_data, area.left(), area.width()),
                (self.paint_labels, 0, area.left()),
            ]:
                painter.save()
                painter.setClipRect(QRectF(left, 0, width, area.height()))
                paint(painter)
                painter.restore()
            self._paint_selection(painter)
            if self._waiting_since and time.monotonic() - self._waiting_since > _SLOW:
                badge = QRectF(
                    area.right() - 6 * self.line_height,
                    2,
                    6 * self.line_height - 2,
                    self.line_height + 2,
                )
                painter.fillRect(badge, qcolor(theme.window))
                painter.setPen(qcolor(theme.text))
                painter.drawText(badge, CENTRE, "Reading…")
            painter.setPen(QPen(qcolor(theme.cursor), 1))
            painter.drawLine(QLineF(self.x_of(self.t), 0, self.x_of(self.t), area.bottom()))

    def channel_at(self, y: float) -> str:
        return ""

    def boxes_of(self, channel: str) -> list[QRectF]:
        """Where to shade a selection on this channel, or on all if it is empty."""
        return [self.area]

    def _paint_selection(self, painter: QPainter) -> None:
        row = self.document.selected
        if chosen := self.document.range or (row and Range(row.start, row.end, row.channel)):
            color = qcolor(self.document.look.theme.accent, 0.16 if self.document.range else 0.09)
            left, right = (min(max(self.x_of(t), -1), self.width()) for t in chosen[:2])
            for box in self.boxes_of(chosen.channel):
                painter.fillRect(
                    QRectF(left - 1, box.top(), right - left + 2, box.height()) & box, color
                )

    def _paint_axis(self, painter: QPainter) -> None:
        theme, area, line = self.document.look.theme, self.area, self.line_height
        marks = ticks(*self.span, area.width() / (4.5 * line))
        painter.setPen(qcolor(theme.grid))
        draw_uprights(painter, [self.x_of(t) for t, _ in marks], 0, area.bottom() + 3)
        painter.drawRect(area.adjusted(-1, -1, 0, 0))
        painter.setPen(qcolor(theme.faint))
        top = area.bottom() + 2
        painter.drawText(QRectF(0, top, area.left() - 2 * line, line), RIGHT, "Time (s)")
        for tick, text in marks:
            half = self.fontMetrics().horizontalAdvance(text) / 2 + 1
            if area.left() - 1.7 * line + half < self.x_of(tick) < self.width() - half:
                painter.drawText(QRectF(self.x_of(tick) - half, top, 2 * half, line), CENTRE, text)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, keys = event.angleDelta(), event.modifiers()
        if abs(turn.x()) > abs(turn.y()) or keys & Qt.KeyboardModifier.ShiftModifier:
            self.time_changed.emit(self.t - (turn.x() or turn.y()) / 1200 * self.xsize)
        elif keys & Qt.KeyboardModifier.ControlModifier:
            TimeView.scale(self, 1.2 ** (turn.y() / 120), event.pos())
        else:
            self.scale(1.2 ** (turn.y() / 120), event.pos())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        keys, moment = event.modifiers(), self.time_at(event.x())
        on_channel = bool(keys & Qt.KeyboardModifier.ControlModifier)
        if on_channel or keys & Qt.KeyboardModifier.ShiftModifier:
            self._selecting = Range(
                moment, moment, self.channel_at(event.y()) if on_channel else ""
            )
        else:
            self._dragged_from = event.pos()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._selecting:
            start, stop = sorted((self._selecting.start, self.time_at(event.x())))
            self.document.select_range(Range(start, stop, self._selecting.channel))
        if self._dragged_from is None:
            return
        moved, self._dragged_from = event.x() - self._dragged_from.x(), event.pos()
        if event.buttons() & Qt.MouseButton.RightButton:
            self.width_requested.emit(self.xsize * 0.99**moved)
        else:
            self.time_changed.emit(self.t - moved * self.xsize / self.area.width())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._selecting and (chosen := self.document.range):
            where = f" on {chosen.channel}" if chosen.channel else ""
            self.document.said.emit(
                f"{chosen.stop - chosen.start:.4g} s selected{where}. A label's number marks it."
            )
        self._dragged_from = self._selecting = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.x() >= self.area.left():
            self.time_changed.emit(self.time_at(event.x()))
