"""The video frame that belongs to the time."""

import numpy as np
from PyQt5.QtCore import QRect, QSize, Qt
from PyQt5.QtGui import QImage, QPainter, QPaintEvent

from neurotic_like.gui.docks.drawing import CENTRE
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document
from neurotic_like.gui.theme import qcolor
from neurotic_like.gui.worker import Worker

_NEARLY_CURRENT = 0.25  # s; a frame further than this from the right one is dimmed


class VideoView(View):
    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        assert document.dataset.video is not None
        self._video, self._clock = document.dataset.video, document.dataset.clock
        self.shown: tuple[int, QImage] | None = None  # a frame's index, and its picture
        self._asked: int | None = None
        self._failed = False
        self._worker = Worker(self)
        self._worker.failed.connect(self._on_failure)
        self.setMinimumSize(160, 100)

    @property
    def wanted(self) -> int | None:
        time = self._clock.video_time(self.t)
        return self._video.index_at(time) if self._video.covers(time) else None

    def sizeHint(self) -> QSize:
        return QSize(480, 300)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, wanted, line = self.document.look.theme, self.wanted, self.fontMetrics().height()
        if wanted is not None and wanted != self._asked:
            self._asked, self._failed = wanted, False
            self._worker.submit(lambda _: (wanted, self._decode(wanted)), self._take)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), qcolor(theme.plot))
            painter.setPen(qcolor(theme.faint))
            if wanted is None or self._failed or self.shown is None:
                painter.drawText(self.rect(), CENTRE, self._excuse())
                return
            index, image = self.shown
            room = self.rect().adjusted(0, 0, 0, -line - 2)
            place = QRect(
                room.topLeft(), image.size().scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio)
            )
            place.moveCenter(room.center())
            if abs(self._video.times[index] - self._video.times[wanted]) > _NEARLY_CURRENT:
                painter.setOpacity(0.25)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(place, image)
            painter.setOpacity(1.0)
            caption = f"Frame {index}  ·  {self._video.times[index]:.3f} s into the video"
            painter.drawText(QRect(0, place.bottom() + 2, self.width(), line), CENTRE, caption)

    def _excuse(self) -> str:
        if self.wanted is not None:
            return "This frame cannot be read" if self._failed else "Loading…"
        start, stop = self.document.dataset.video_span or (0, 0)
        return f"No video at this time\nIt covers {start:.6g} to {stop:.6g} s"

    def _decode(self, index: int) -> QImage:
        rgb = np.ascontiguousarray(self._video.frame(index))
        height, width, _ = rgb.shape
        image = QImage(rgb.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888)
        return image.convertToFormat(QImage.Format.Format_RGB32)

    def _take(self, shown: tuple[int, QImage]) -> None:
        self.shown, self._failed = shown, False
        self.update()

    def _on_failure(self, error: Exception) -> None:
        self._failed = True
        self.document.report(error)
        self.update()
