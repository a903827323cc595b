"""The dock that shows the spectrogram of one channel."""

import time
from dataclasses import replace
from functools import cache

import numpy as np
from PyQt5.QtCore import QLineF, QPoint, QRectF
from PyQt5.QtGui import QImage, QPainter

from neurotic_like.analysis.spectrogram import Spectrogram, spectrogram
from neurotic_like.base import units
from neurotic_like.base.job import Job
from neurotic_like.base.ticks import ticks
from neurotic_like.core.intervals import covered, runs, touches, united
from neurotic_like.core.signal import Floats
from neurotic_like.gui.application import plain_label
from neurotic_like.gui.controls import NumberBox, choice_box, refill
from neurotic_like.gui.docks.time_view import PATIENCE, TimeView
from neurotic_like.gui.docks.view import ViewWithBar
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import LEFT, RIGHT
from neurotic_like.gui.theme import qcolor

_SILENT = -250  # dB; only rounding errors are below it
_CLICK = 25  # dB above the usual level, at most frequencies


@cache
def _viridis() -> list[int]:
    from matplotlib import colormaps

    colors = colormaps["viridis"](np.linspace(0, 1, 255), bytes=True).tolist()
    return [0xFF000000 | r << 16 | g << 8 | b for r, g, b, _ in colors] + [0]  # last: no value


def colored(shares: Floats) -> QImage:
    """Values from 0 to 1 as a picture with row 0 at the bottom."""
    levels = np.nan_to_num(shares[::-1].clip(0, 1) * 254, nan=255).astype(np.uint8)
    height, width = levels.shape
    image = QImage(levels.tobytes(), width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable(_viridis())
    return image.convertToFormat(QImage.Format.Format_ARGB32)


def decibel_range(levels: Floats) -> tuple[float, float] | None:
    """The levels to colour, of frequencies × times in dB. None if the signal is flat throughout.

    Flat stretches have no power, and a stray sample or the edge of a rail is a brief, loud click.
    """
    levels = levels[:, np.isfinite(levels).all(axis=0)]
    loudness = np.median(levels, axis=0)
    if not (is_live := loudness > _SILENT).any():
        return None
    above = loudness - np.median(loudness[is_live])
    # The windows that overlap a fault go with it.
    unusual = united(runs(np.abs(above) > 3) + np.array([-2, 2]), 1)
    faults = unusual[touches(runs(~is_live | (above > _CLICK)), *unusual.T)]
    is_sound = ~covered(faults, 0, len(above))
    is_live = is_sound if is_sound.sum() > is_live.sum() / 2 else is_live
    low, high = np.percentile(levels[:, is_live], [5, 99.9])
    return float(min(max(low, high - 80), high - 10)), float(high)


def paint_hertz(painter: QPainter, area: QRectF, line: int, y: float, text: str) -> None:
    """A tick of the frequency axis. Its label stays within the height of `area`."""
    top = min(max(y - line / 2, 0), area.bottom() - line)
    painter.drawLine(QLineF(area.left() - 4, y, area.left(), y))
    painter.drawText(QRectF(0, top, area.left() - 6, line), RIGHT, f"{text} Hz")


class SpectrogramPlot(TimeView):
    """The image of one channel's power, by time and frequency."""

    def __init__(self, document: Document) -> None:
        super().__init__("", document)
        self.choose(0)

    def choose(self, index: int) -> None:
        self.trace = self.document.dataset.traces[index]
        self.nyquist = self.trace.channel.pieces[0].rate / 2
        # Far above a low-pass filter there is nothing to see.
        steps = [
            f
            for f in self.document.dataset.settings.filters or ()
            if {self.trace.channel.name, "all"} & set(f.names)
        ]
        cutoffs = [2 * f.lowpass for f in steps if f.lowpass and f.lowpass > (f.highpass or 0)]
        self.top_hz = min([self.nyquist, *cutoffs])
        self._worker.cancel()  # the former channel's power must not set this one's colours
        self._asked = None
        self.parts: list[Spectrogram] = []
        self._decibels: tuple[float, float] | None = None
        self.update()

    def auto_scale(self) -> None:
        self._decibels = None
        self._take(self.parts)
        self.update()

    def scale(self, factor: float, at: QPoint) -> None:
        if self._decibels:
            low, high = self._decibels
            self._decibels = high - (high - low) / factor, high
            self.update()

    def _levels(self, part: Spectrogram) -> Floats:
        return 10 * np.log10(np.maximum(part.power, 1e-30))

    def _take(self, parts: list[Spectrogram]) -> bool:
        self.parts = parts
        if parts and not self._decibels:
            rows = min(len(part.power) for part in parts)
            self._decibels = decibel_range(np.hstack([self._levels(p)[:rows] for p in parts]))
        return all(part.is_complete for part in parts)

    def paint_data(self, painter: QPainter) -> None:
        channel, span, top_hz, area = self.trace.channel, self.span, self.top_hz, self.area
        unit = self.trace.units

        def compute(job: Job) -> list[Spectrogram]:
            columns, deadline = int(area.width()), time.monotonic() + PATIENCE
            return [
                replace(part, power=part.power * (units.factor(piece.units, unit) or 1.0) ** 2)
                for piece in channel.between(*span)
                if (part := spectrogram(piece, *span, top_hz, columns, job, deadline))
            ]

        self.fetch((channel, top_hz), compute, self._take)
        low, high = self._decibels or (0, 1)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for part in self.parts:
            per_row = part.step_hz / top_hz * area.height()
            left, height = self.x_of(part.start), len(part.power) * per_row
            top = area.bottom() + per_row / 2 - height
            place = QRectF(left, top, self.x_of(part.stop) - left, height)
            painter.drawImage(place, colored((self._levels(part) - low) / (high - low)))

    def paint_labels(self, painter: QPainter) -> None:
        area, line = self.area, self.line_height
        painter.setPen(qcolor(self.document.look.theme.faint))
        for hz, text in ticks(0, self.top_hz, area.height() / line / 2.5):
            paint_hertz(painter, area, line, area.bottom() * (1 - hz / self.top_hz), text)
        if self._decibels:
            bar = QRectF(6, line * 1.5, 10, area.height() - 3 * line)
            painter.drawImage(bar, colored(np.linspace(0, 1, 255)[:, np.newaxis]))
            for level, y in zip(self._decibels, (bar.bottom() - line, bar.top()), strict=True):
                text = f"{level:.0f} dB".replace("-", "−")
                painter.drawText(QRectF(bar.right() + 3, y, 4 * line, line), LEFT, text)


class SpectrogramDock(ViewWithBar):
    """The dock that holds the spectrogram, with the choice of channel and top frequency."""

    plot: SpectrogramPlot

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document, SpectrogramPlot(document))
        labels = [trace.label for trace in document.dataset.traces]
        self.channel_box = choice_box(labels, self._choose, characters=14)
        self.top_box = NumberBox((0.01, 1e9), " Hz", 6, self._set_top)
        self._reference = plain_label()
        self.fill_bar([self.channel_box, plain_label("  up to"), self.top_box])
        self.bar.addStretch()
        self.bar.addWidget(self._reference)
        self._choose(0)
        document.signals_changed.connect(self._follow)

    def _follow(self) -> None:
        """A reference can rename channels, and leave fewer."""
        labels, box = [trace.label for trace in self.document.dataset.traces], self.channel_box
        near = min(box.currentIndex(), len(labels) - 1)
        refill(
            box, labels, labels.index(box.currentText()) if box.currentText() in labels else near
        )
        self._choose(box.currentIndex())

    def _choose(self, index: int) -> None:
        self.plot.choose(index)
        self.top_box.show_value(self.plot.top_hz)
        self._reference.setText(f"0 dB = 1 {units.pretty(self.plot.trace.units) or 'unit'}²/Hz")

    def _set_top(self, hz: float) -> None:
        self.plot.top_hz = min(hz, self.plot.nyquist)
        self.top_box.show_value(self.plot.top_hz)
        self.plot.update()
