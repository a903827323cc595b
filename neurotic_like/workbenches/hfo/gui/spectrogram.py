"""Draws the Gabor spectrogram of the chosen channel, with its profile at the chosen time."""

import numpy as np
from PyQt5.QtCore import QLineF, QPoint, QRectF, Qt
from PyQt5.QtGui import QImage, QMouseEvent, QPainter

from neurotic_like.analysis.damage import flat_mask, is_noisy, stray_samples
from neurotic_like.base.job import Job
from neurotic_like.base.ticks import ticks
from neurotic_like.core.intervals import runs, touches, united
from neurotic_like.core.signal import Signal
from neurotic_like.gui.docks.spectrogram import colored, paint_hertz
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import CENTRE, draw_line
from neurotic_like.gui.theme import qcolor
from neurotic_like.workbenches.hfo.gabor import Gabor, gabor
from neurotic_like.workbenches.hfo.gui.marker import Marker
from neurotic_like.workbenches.hfo.gui.panes import ClickableView, paint_events

MAX_SECONDS = 30.0
_MOST_SWEEPS = 8


def largest_magnitude(part: Gabor, signal: Signal) -> float:
    """Away from stray samples and the edges of flat stretches, which ring at every frequency."""
    reach = 15 / part.hertz[0]  # five SDs of the longest wavelet
    first = signal.index_from(part.times[0] - reach)
    samples = signal.read(first, signal.index_from(part.times[-1] + reach))
    is_fault, magnitudes = (
        flat_mask(samples, samples, max(round(0.02 * signal.rate), 16)),
        part.magnitudes,
    )
    if is_noisy(live := samples[~is_fault & np.isfinite(samples)]):
        low, high = np.percentile(live, [1, 99])
        if low < high:
            is_fault |= stray_samples(samples, (low, high))
        faults = united(signal.time_of(first + runs(is_fault)) + np.array([-reach, reach]))
        if not (is_near := touches(faults, part.times, part.times)).all():
            magnitudes = magnitudes[:, ~is_near]
    return float(magnitudes.max())


class GaborPane(ClickableView):
    """The spectrogram pane of the HFO dock, in which a click on a hot spot chooses a band."""

    def __init__(self, document: Document, marker: Marker) -> None:
        super().__init__("", document)
        self._marker = marker
        self.parts: list[Gabor] = []
        self._pictures: list[QImage] = []
        self._top, self._gain = 1.0, 1.0  # the colours reach the first divided by the second
        for changed in (marker.changed, document.edited, document.activity_changed):
            changed.connect(self.refresh)

    def y_of(self, hz: float) -> float:
        low, high = self._marker.keys.spectrogram
        return self.area.bottom() * (high - hz) / (high - low)

    def auto_scale(self) -> None:
        self.scale(1 / self._gain, QPoint())

    def scale(self, factor: float, at: QPoint) -> None:
        self._gain *= factor
        self._take(self.parts)
        self.update()

    def _take_page(self, page: tuple[list[Gabor], float]) -> None:
        self._top = page[1]
        self._take(page[0])

    def _take(self, parts: list[Gabor]) -> None:
        self.parts = parts

        def picture(part: Gabor) -> QImage:
            columns = np.arange(0, len(part.times), max(len(part.times) // self.width(), 1))
            return colored(
                np.maximum.reduceat(part.magnitudes, columns, 1) * (self._gain / self._top)
            )

        self._pictures = [picture(part) for part in parts]

    def _part_at(self, time: float) -> Gabor | None:
        return next((p for p in self.parts if p.times[0] <= time <= p.times[-1]), None)

    def paint_data(self, painter: QPainter) -> None:
        marker, span, area = self._marker, self.span, self.area
        channel = self.document.dataset.recording.channels.get(marker.channel)
        pieces, (low, high) = channel.between(*span) if channel else (), marker.keys.spectrogram
        if self.xsize > MAX_SECONDS or len(pieces) > _MOST_SWEEPS:
            self._take([])
            painter.setPen(qcolor(self.document.look.theme.faint))
            painter.drawText(area, CENTRE, "Zoom in to see the spectrogram")
            return

        def compute(_: Job) -> tuple[list[Gabor], float]:
            found = [(part, piece) for piece in pieces if (part := gabor(piece, *span, low, high))]
            top = max((largest_magnitude(*pair) for pair in found), default=0)
            return [part for part, _ in found], top or 1.0

        self.fetch((channel, low, high, self.xsize), compute, self._take_page)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for part, picture in zip(self.parts, self._pictures, strict=True):
            (left, right), top = self.x_of(part.times[[0, -1]]), self.y_of(part.hertz[-1])
            painter.drawImage(QRectF(left, top, right - left, area.bottom() - top), picture)
        paint_events(self, painter, marker, {marker.channel: area}, 0)

    def paint_labels(self, painter: QPainter) -> None:
        area, line, marker, theme = (
            self.area,
            self.line_height,
            self._marker,
            self.document.look.theme,
        )
        painter.setPen(qcolor(theme.faint))
        low, high = marker.keys.spectrogram
        for hz, text in ticks(low, high, area.height() / line / 2):
            paint_hertz(painter, area, line, self.y_of(hz), text)
        if part := self._part_at(marker.pointer or self.t) or self._part_at(self.t):
            time = marker.pointer if marker.pointer and self._part_at(marker.pointer) else self.t
            profile = part.profile(time, marker.keys.hot_spot_time)
            room = area.left() - self.fontMetrics().horizontalAdvance("0000 Hz") - 8
            painter.drawLine(QLineF(6, 0, 6, area.bottom()))
            xs, ys = (
                6 + profile / (profile.max() or 1) * room,
                np.array([*map(self.y_of, part.hertz)]),
            )
            draw_line(painter, xs, ys, qcolor(theme.accent), thick=True)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        marker, time = self._marker, self.time_at(event.x())
        if not self.is_click(event):
            return
        if event.button() == Qt.MouseButton.RightButton:
            marker.drop(marker.channel, time, self.blur)
        elif part := self._part_at(time):
            low, high = marker.keys.spectrogram
            marker.click_hot_spot(part, time, high - event.y() / self.area.bottom() * (high - low))
