"""Plots how far each matched moment is from the fitted clock, in frames."""

import numpy as np
from PyQt5.QtCore import QLineF, QRectF, Qt
from PyQt5.QtGui import QPainter, QPaintEvent, QPen
from PyQt5.QtWidgets import QWidget

from neurotic_like.base.ticks import ticks
from neurotic_like.gui.drawing import CENTRE, LEFT, RIGHT, draw_uprights, polygon
from neurotic_like.gui.theme import Look, qcolor
from neurotic_like.video.alignment import ClockFit


class ResidualPlot(QWidget):
    """The small plot of a clock fit's residuals, in the synchronization assistant."""

    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self._shown: tuple[ClockFit, float] | None = None
        self.setMinimumSize(180, 70)

    def show_fit(self, alignment: ClockFit | None, frame: float) -> None:
        self._shown = (alignment, frame) if alignment else None
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, line = self._look.theme, self.fontMetrics().height()
        area = QRectF(self.rect().adjusted(2 * line, line + 2, -line, -line - 2))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), qcolor(theme.plot))
            painter.setPen(qcolor(theme.faint))
            painter.drawText(
                QRectF(4, 0, self.width(), line), LEFT, "Error (frames) against time (s)"
            )
            if self._shown is None:
                return
            alignment, frame = self._shown
            errors = alignment.residuals / frame
            top = max(float(np.ceil(np.abs(errors).max())), 1.0)
            margin = max(float(np.ptp(alignment.times)) * 0.03, 1.0)
            start, stop = alignment.times[0] - margin, alignment.times[-1] + margin

            def x_of(time: float | np.ndarray) -> np.ndarray:
                return area.left() + (np.asarray(time) - start) / (stop - start) * area.width()

            for value, y in [(top, area.top()), (0, area.center().y()), (-top, area.bottom())]:
                painter.setPen(qcolor(theme.faint))
                painter.drawText(
                    QRectF(0, y - line / 2, area.left() - 4, line),
                    RIGHT,
                    f"{value:g}".replace("-", "−"),
                )
                painter.setPen(qcolor(theme.grid))
                painter.drawLine(QLineF(area.left(), y, area.right(), y))
            painter.setPen(qcolor(theme.faint))
            for time, text in ticks(start, stop, area.width() / line / 5):
                painter.drawText(
                    QRectF(float(x_of(time)) - 50, area.bottom() + 2, 100, line), CENTRE, text
                )
            painter.setPen(QPen(qcolor(theme.cursor), 1, Qt.PenStyle.DashLine))
            draw_uprights(
                painter,
                [float(x_of(at)) for at, _ in alignment.clock.jumps],
                area.top(),
                area.bottom(),
            )
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(
                QPen(qcolor(theme.accent), 4, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
            )
            painter.drawPoints(
                polygon(x_of(alignment.times), area.center().y() - errors / top * area.height() / 2)
            )
