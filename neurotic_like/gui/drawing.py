"""Small pieces of painting that the plots share."""

from collections.abc import Iterable

import numpy as np
from PyQt5.QtCore import QLineF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPen, QPolygonF
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf

from neurotic_like.core.signal import Floats

LEFT = int(Qt.AlignmentFlag.AlignLeft) | int(Qt.AlignmentFlag.AlignVCenter)
RIGHT = int(Qt.AlignmentFlag.AlignRight) | int(Qt.AlignmentFlag.AlignVCenter)
CENTRE = int(Qt.AlignmentFlag.AlignCenter)


def polygon(xs: Floats, ys: Floats) -> QPolygonF:
    points = create_qpolygonf(len(xs))
    memory = ndarray_from_qpolygonf(points)
    # Qt's rasterizer overflows, or crawls, on coordinates far outside the picture.
    memory[:, 0], memory[:, 1] = np.clip(xs, -3e4, 3e4), np.clip(ys, -3e4, 3e4)
    return points


def draw_line(painter: QPainter, xs: Floats, ys: Floats, color: QColor, *, thick: bool) -> None:
    """A line through the points, broken where one is missing."""
    painter.setPen(QPen(color, 0))
    # Qt is many times slower with any pen but a hairline, so a thick line is several of them.
    ratio = painter.device().devicePixelRatioF()  # type: ignore[union-attr]
    pixels = max(round(ratio * (2 if thick else 1)), 1)
    shifts = [(0.0, 0.0)] + [
        s for i in range(1, pixels) for s in ((i / ratio, 0.0), (0.0, i / ratio))
    ]
    edges = np.flatnonzero(np.diff(np.isfinite(ys), prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        line = polygon(xs[start:stop], ys[start:stop])
        for dx, dy in shifts:
            if stop - start == 1:
                painter.drawPoints(line.translated(dx, dy))
            else:
                painter.drawPolyline(line.translated(dx, dy))


def draw_uprights(painter: QPainter, xs: Iterable[float], top: float, bottom: float) -> None:
    painter.drawLines([QLineF(x, top, x, bottom) for x in xs])  # type: ignore[call-overload]


def draw_elided(painter: QPainter, box: QRectF, text: str, align: int = LEFT) -> None:
    text = " ".join(text.split())
    fitted = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(box.width()))
    painter.drawText(box, align | int(Qt.TextFlag.TextDontClip), fitted)
