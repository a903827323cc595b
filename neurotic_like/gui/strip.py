"""Shows the whole recording in one strip, in which the user sees and moves the position."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PyQt5.QtWidgets import QWidget

from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.dataset.trace_data import TraceData, read_traces
from neurotic_like.dataset.traces import Trace
from neurotic_like.gui.docks.bands import paint_band, paint_pending
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import draw_uprights
from neurotic_like.gui.theme import qcolor
from neurotic_like.gui.worker import Worker
from neurotic_like.signals.overview_builder import fill

_SMALL = 2**25  # samples; a snapshot waits for the overview of no more than this


class OverviewStrip(QWidget):
    """Draws the top channel in view. When idle, it builds overviews of the others in view."""

    def __init__(self, document: Document, clock: Any) -> None:
        super().__init__()
        self._document, self._clock = document, clock
        self.seconds_shown = 1.0
        self.drawn: TraceData | None = None
        self._channels: Sequence[Channel] = ()
        self._asked: object = None
        self._picture: QPixmap | None = None
        self._reader, self.filler = Worker(self), Worker(self, is_idle=True)
        self.filler.progressed.connect(self._reread)
        for worker in (self._reader, self.filler):
            worker.failed.connect(document.report)
        self.setToolTip("The whole recording. Click or drag to go there.")
        self.setFixedHeight(26)
        document.channels_shown.connect(self._follow)
        document.look.changed.connect(self._restyle)  # a lambda would outlive the window

    def _restyle(self) -> None:
        self._take(self.drawn)

    def _follow(self, channels: Sequence[Channel]) -> None:
        self._channels, time = channels, self._clock.t
        self.filler.cancel()
        self.filler.is_awaited = sum(piece.length for c in channels for piece in c.pieces) <= _SMALL

        def work(job: Job) -> None:
            fill(channels, time, job, lambda: self.filler.give_way(job))

        self.filler.submit(work, self._reread)
        self._reread()

    def _reread(self, *_: object) -> None:
        self._asked = None
        self.update()

    def _take(self, drawn: TraceData | None) -> None:
        self.drawn, self._picture = drawn, None
        self.update()

    def _x_of(self, time: Any) -> Any:
        return (
            (time - self._clock.t_start) / (self._clock.t_stop - self._clock.t_start) * self.width()
        )

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if not self._channels and (first := self._document.dataset.traces[:1]):
            self._follow([first[0].channel])  # no dock of traces has been seen yet
        theme, span, ratio = (
            self._document.look.theme,
            (self._clock.t_start, self._clock.t_stop),
            self.devicePixelRatioF(),
        )
        step = (span[1] - span[0]) / (self.width() * ratio)
        if self._asked != (span, step):
            self._asked, self._picture = (span, step), None
            traces = [Trace(channel, "", channel.units) for channel in self._channels[:1]]
            if traces:  # it takes what is built, and builds nothing
                coarse = max(step, 1.001 / traces[0].channel.pieces[0].rate)  # always a band
                self._reader.submit(
                    lambda job: read_traces(traces, (), span, coarse, job, 0.0), self._take
                )
        self._picture = self._picture or self._draw(span, step)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            start = (
                self._clock.t - self._document.dataset.settings.past_fraction * self.seconds_shown
            )
            left, right = (
                max(self._x_of(start), 0),
                min(self._x_of(start + self.seconds_shown), self.width() - 1),
            )
            painter.setPen(QPen(qcolor(theme.accent), 1))
            painter.setBrush(qcolor(theme.accent, 0.2))
            painter.drawRect(QRectF(left, 0, max(right - left, 3), self.height() - 1))
            painter.setPen(QPen(qcolor(theme.cursor), 1))
            draw_uprights(painter, [self._x_of(self._clock.t)], 0, self.height())

    def _draw(self, span: tuple[float, float], step: float) -> QPixmap:
        theme, area, ratio = (
            self._document.look.theme,
            QRectF(self.rect()),
            self.devicePixelRatioF(),
        )
        picture = QPixmap(self.size() * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(qcolor(theme.plot))
        with QPainter(picture) as painter:
            if (drawn := self.drawn) and not np.isnan(drawn.band.lows).all():
                # A single artifact must not flatten all the rest.
                low, high = (
                    np.nanpercentile(drawn.band.lows, 1),
                    np.nanpercentile(drawn.band.highs, 99),
                )
                lane = np.array([[2, area.height() - 4, low, high if high > low else low + 1]])
                paint_band(painter, area, drawn.band, (span[0], step), lane, [qcolor(theme.faint)])
            if drawn:
                paint_pending(painter, area, drawn.band, span, qcolor(theme.faint, 0.15))
            painter.setPen(qcolor(theme.grid))
            painter.drawRect(area.adjusted(0, 0, -1, -1))
        return picture

    def _time_at(self, x: float) -> float:
        return float(
            self._clock.t_start + x / self.width() * (self._clock.t_stop - self._clock.t_start)
        )

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self._clock.seek(self._time_at(event.x()))

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and event.buttons() & Qt.MouseButton.LeftButton:
            self._clock.seek(self._time_at(event.x()))
