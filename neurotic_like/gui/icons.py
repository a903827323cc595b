"""Draws small icons in the colour of the theme's text."""

from PyQt5.QtCore import QPointF, Qt
from PyQt5.QtGui import QColor, QIcon, QPainter, QPixmap, QPolygonF

Polygon = list[tuple[float, float]]


def _box(left: float, top: float, right: float, bottom: float) -> Polygon:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


# On a grid of 16 × 16.
_SHAPES: dict[str, list[Polygon]] = {
    "play": [[(4, 2), (14, 8), (4, 14)]],
    "pause": [_box(3, 2, 7, 14), _box(9, 2, 13, 14)],
    "back": [_box(3, 4, 5, 12), [(12, 4), (5, 8), (12, 12)]],
    "forward": [_box(11, 4, 13, 12), [(4, 4), (11, 8), (4, 12)]],
    "plus": [_box(3, 7, 13, 9), _box(7, 3, 9, 13)],
    "minus": [_box(3, 7, 13, 9)],
}


def icon(name: str, color: str) -> QIcon:
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(color))
        for polygon in _SHAPES[name]:
            painter.drawPolygon(QPolygonF([QPointF(4 * x, 4 * y) for x, y in polygon]))
    return QIcon(pixmap)
