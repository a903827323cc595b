"""Shows one camera's picture, which the mouse zooms, pans and draws a box on."""

import numpy as np
from PyQt5.QtCore import QPointF, QRectF, QSizeF, Qt
from PyQt5.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PyQt5.QtWidgets import QWidget

from neurotic_like.descriptor import Key
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import CENTRE, draw_elided
from neurotic_like.gui.theme import qcolor
from neurotic_like.gui.worker import Worker
from neurotic_like.video.camera import Camera
from neurotic_like.video.levels import Levels

MAX_ZOOM = 32

_NEARLY_CURRENT = 0.25  # s; a frame further than this from the right one is dimmed


class CameraPane(QWidget):
    """The widget that fetches and paints one camera's frame for the present time."""

    def __init__(self, document: Document, key: Key, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._key = document, key
        self.shown: tuple[int, QImage] | None = None  # a frame's index, and its picture
        self.zoom, self.centre = 1.0, (0.5, 0.5)  # the centre is in shares of the picture
        self._asked: tuple[int, tuple[int, int], Levels | None] | None = None
        self._failed = False
        self._pressed_at: QPointF | None = None
        self._box: QRectF | None = None  # in shares of the picture, while it is being drawn
        self._worker = Worker(self)
        self._worker.failed.connect(self._on_failure)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        document.cameras_changed.connect(self.update)

    @property
    def camera(self) -> Camera:
        return self._document.dataset.cameras[self._key]

    @property
    def wanted(self) -> int | None:
        return self.camera.frame_at(self._document.time)

    @property
    def _room(self) -> QRectF:
        return QRectF(self.rect().adjusted(1, 0, -1, -self.fontMetrics().height() - 2))

    @property
    def place(self) -> QRectF:
        """Of the whole picture; when zoomed in, it is larger than the pane."""
        video = self.camera.locate(self.shown[0] if self.shown else 0)[0]
        size = (
            QSizeF(*video.shown_size).scaled(self._room.size(), Qt.AspectRatioMode.KeepAspectRatio)
            * self.zoom
        )
        corner = self._room.center() - QPointF(
            self.centre[0] * size.width(), self.centre[1] * size.height()
        )
        return QRectF(corner, size)

    def look_at(self, zoom: float, centre: tuple[float, float]) -> None:
        self.zoom = min(max(zoom, 1.0), MAX_ZOOM)
        place, room = self.place, self._room
        halves = [
            min(a / max(b, 1) / 2, 0.5)
            for a, b in [(room.width(), place.width()), (room.height(), place.height())]
        ]
        x, y = (min(max(share, half), 1 - half) for share, half in zip(centre, halves, strict=True))
        self.centre = x, y
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, wanted, place = self._document.look.theme, self.wanted, self.place
        if wanted is not None:
            self._ask(wanted, place)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), qcolor(theme.plot))
            painter.setPen(qcolor(theme.faint))
            if wanted is None or self._failed or self.shown is None:
                painter.drawText(
                    self.rect(), CENTRE | int(Qt.TextFlag.TextWordWrap), self._excuse()
                )
                return
            index, image = self.shown
            seen = place & self._room
            is_chosen = (
                len(self._document.dataset.cameras) > 1 and self._document.camera is self.camera
            )
            painter.setPen(qcolor(theme.text if is_chosen else theme.faint))
            line = QRectF(0, seen.bottom() + 1, self.width(), self.fontMetrics().height())
            draw_elided(painter, line, self._caption(index), CENTRE)
            painter.setClipRect(seen)
            if abs(self.camera.times[index] - self.camera.times[wanted]) > _NEARLY_CURRENT:
                painter.setOpacity(0.25)
            painter.drawImage(place, image)
            if box := self._box:
                painter.setPen(QPen(qcolor("#ffd400"), 2))
                painter.drawRect(QRectF(self._point(box.topLeft()), self._point(box.bottomRight())))

    def _ask(self, wanted: int, place: QRectF) -> None:
        video, number = self.camera.locate(wanted)
        # Scaled as it is decoded, which is far quicker; zoomed in, the true pixels show.
        (width, height), levels = video.shown_size, self.camera.levels
        scale = place.width() * self.devicePixelRatioF() / width
        scale = min(scale, 1.0) if self.zoom > 1 else scale
        size = max(round(width * scale), 2), max(round(height * scale), 2)
        if (wanted, size, levels) != self._asked:
            self._asked, self._failed = (wanted, size, levels), False
            self._worker.submit(
                lambda _: (wanted, _image(video.picture(number, size, levels))), self._take
            )

    def _caption(self, index: int) -> str:
        video, number = self.camera.locate(index)
        many = len(self._document.dataset.cameras) > 1
        name = video.path.name if len(self.camera.videos) > 1 else self.camera.name if many else ""
        parts = [
            name,
            f"Frame {number}",
            f"{video.times[number]:.3f} s" * video.has_rate,
            "frame rate unknown" * (not video.has_rate and self.camera.stamps is None),
            f"{self.zoom:.2g}×" * (self.zoom > 1),
        ]
        return " · ".join(filter(None, parts))

    def _excuse(self) -> str:
        if self.wanted is not None:
            return "This frame cannot be read" if self._failed else "Loading…"
        start, stop = self.camera.span
        return f"No video at this time\n{self.camera.name} covers {start:.6g} to {stop:.6g} s"

    def _take(self, shown: tuple[int, QImage]) -> None:
        self.shown, self._failed = shown, False
        self.update()

    def _on_failure(self, error: Exception) -> None:
        self._failed = True
        self._document.report(error)
        self.update()

    def _share(self, point: QPointF) -> QPointF:
        place = self.place
        return QPointF(
            (point.x() - place.left()) / place.width(), (point.y() - place.top()) / place.height()
        )

    def _point(self, share: QPointF) -> QPointF:
        place = self.place
        return place.topLeft() + QPointF(share.x() * place.width(), share.y() * place.height())

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            held, before = self._share(event.position()), self.zoom
            zoom = min(max(before * 1.25 ** (event.angleDelta().y() / 120), 1.0), MAX_ZOOM)
            centre = held + (QPointF(*self.centre) - held) * (before / zoom)
            self.look_at(zoom, (centre.x(), centre.y()))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event:
            self._pressed_at = event.localPos()
            self._document.choose_camera(self._key)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is None or self._pressed_at is None:
            return
        before, now = self._share(self._pressed_at), self._share(event.localPos())
        if self._document.is_box_wanted:
            self._box = QRectF(before, now).normalized() & QRectF(0, 0, 1, 1)
            self.update()
        else:
            self._pressed_at, centre = event.localPos(), QPointF(*self.centre) + before - now
            self.look_at(self.zoom, (centre.x(), centre.y()))

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        box, self._box, self._pressed_at = self._box, None, None
        if box and self._document.is_box_wanted:
            self._document.box_drawn.emit((box.left(), box.top(), box.right(), box.bottom()))
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        self.look_at(1.0, (0.5, 0.5))


def _image(rgb: np.ndarray) -> QImage:
    height, width, _ = rgb.shape
    image = QImage(
        np.ascontiguousarray(rgb).tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888
    )
    return image.convertToFormat(QImage.Format.Format_RGB32)
