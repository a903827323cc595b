"""Draws the waveforms of a unit's spikes over each other."""

import numpy as np
from PyQt5.QtCore import QLineF, QRectF, Qt
from PyQt5.QtGui import QPainter, QPaintEvent, QPen
from PyQt5.QtWidgets import QWidget

from neurotic_like.analysis.perievent import Aligner
from neurotic_like.base import units
from neurotic_like.base.job import Job
from neurotic_like.base.ticks import ticks
from neurotic_like.core.signal import Floats
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import CENTRE, LEFT, RIGHT, draw_line
from neurotic_like.gui.theme import qcolor
from neurotic_like.gui.worker import Worker

MOST = 100  # the spikes nearest to the cursor

_REACH, _LEAST_SAMPLES = 0.002, 30  # on each side of the peak


def usual_extent(waves: Floats) -> tuple[float, float]:
    """The range of spikes × samples, without those that a rail or a stray sample makes huge."""
    waves = waves[np.isfinite(waves).any(axis=1)]
    lows, highs = np.nanmin(waves, axis=1), np.nanmax(waves, axis=1)
    is_usual = highs - lows <= 10 * np.median(highs - lows)
    return float(lows[is_usual].min()), float(highs[is_usual].max())


class WaveformPlot(QWidget):
    """The plot of the chosen unit's spikes near the present time, with its bounds."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.shown: tuple[Floats, Floats] | None = None  # lags in ms, and spikes × samples
        self._asked: object = None
        self._worker = Worker(self)
        self._worker.failed.connect(document.report)
        self.setMinimumSize(160, 80)

    def _ask(self) -> None:
        dataset, discriminator = self._document.dataset, self._document.tuning.window
        train = next(
            (t for t in dataset.activity.trains if discriminator and t.name == discriminator.name),
            None,
        )
        if not (discriminator and train and (channel := dataset.channel(discriminator.channel))):
            self.shown = self._asked = None
            return
        middle = int(np.searchsorted(train.times, self._document.time)) // 10 * 10
        first = max(min(middle - MOST // 2, len(train.times) - MOST), 0)
        reach = max(_REACH, _LEAST_SAMPLES / (rate := channel.pieces[0].rate))
        aligner = Aligner([channel], rate, reach, reach, lambda _: discriminator.units or "")

        def cut(job: Job) -> tuple[Floats, Floats]:
            times = train.times[first : first + MOST].tolist()
            return 1000 * aligner.lags, aligner.cut_each(times, job)[:, 0]

        if self._asked != (asked := (train, first, channel, discriminator.units)):
            self._asked = asked
            self._worker.submit(cut, self._take)

    def _take(self, shown: tuple[Floats, Floats]) -> None:
        self.shown = shown
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        self._ask()
        theme, discriminator, line = (
            self._document.look.theme,
            self._document.tuning.window,
            self.fontMetrics().height(),
        )
        area = QRectF(self.rect().adjusted(3 * line, line, -line, -line - 2))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), qcolor(theme.plot))
            painter.setPen(qcolor(theme.faint))
            if discriminator is None or self.shown is None or not np.isfinite(self.shown[1]).any():
                painter.drawText(self.rect(), CENTRE, "No spikes")
                return
            lags, waves = self.shown
            low, high = usual_extent(waves)
            low, high = low - 0.1 * (high - low) - 1e-12, high + 0.1 * (high - low) + 1e-12

            def y_of(values: Floats | float) -> Floats:
                return area.bottom() - (np.asarray(values) - low) / (high - low) * area.height()

            xs = np.linspace(area.left(), area.right(), len(lags))
            title = (
                f"{units.pretty(discriminator.units or '')} against ms: the {len(waves)} spikes "
                "nearest the cursor"
            )
            painter.drawText(QRectF(4, 0, self.width(), line), LEFT, title.strip())
            for value, text in ticks(low, high, area.height() / line / 1.5):
                painter.drawText(
                    QRectF(0, float(y_of(value)) - line / 2, area.left() - 4, line), RIGHT, text
                )
            for lag, text in ticks(lags[0], lags[-1], area.width() / line / 3):
                painter.drawText(
                    QRectF(float(np.interp(lag, lags, xs)) - 40, area.bottom() + 2, 80, line),
                    CENTRE,
                    text,
                )
            painter.setClipRect(area)
            color = self._document.color_of(discriminator.name)
            for wave in waves:
                draw_line(painter, xs, y_of(wave), qcolor(color, 0.3), thick=False)
            painter.setPen(QPen(qcolor(theme.faint), 1, Qt.PenStyle.DashLine))
            for y in y_of(np.array(discriminator.amplitude)).clip(-9, self.height() + 9).tolist():
                painter.drawLine(QLineF(area.left(), y, area.right(), y))
