"""Paints a band of minima and maxima as one picture: its cost depends on pixels alone."""

from collections.abc import Sequence

import numpy as np
from PyQt5.QtCore import QRectF
from PyQt5.QtGui import QColor, QImage, QPainter

from neurotic_like.core.signal import Floats
from neurotic_like.signals.envelope import MinMaxBand, per_column

OVERHANG = 1.5  # lanes by which a trace may run into its neighbours


def paint_band(
    painter: QPainter,
    area: QRectF,
    band: MinMaxBand,
    view: tuple[float, float],
    lanes: Floats,
    colors: Sequence[QColor],
    *,
    thick: bool = False,
    overhang: float = OVERHANG,
) -> None:
    """`view` is the time at the left edge and the time that a pixel covers.

    `lanes` has a row for each channel of the band: its top and height, and the values at its bottom
    and top. A row of NaN is not painted.
    """
    ratio = painter.device().devicePixelRatioF()  # type: ignore[union-attr]
    left, lows, highs = _on_pixels(band, *view, round(area.width() * ratio))
    if not len(lows):
        return
    rows = round(area.height() * ratio)
    top, height, low, high = (lanes * [ratio, ratio, 1, 1]).astype(np.float32).T[..., np.newaxis]
    reach = np.maximum(overhang * height, 12)
    with np.errstate(all="ignore"):
        ends = [top + (high - values.T) * (height / (high - low)) for values in (highs, lows)]
    uppers, lowers = np.minimum(*ends), np.maximum(*ends)
    is_missing = np.isnan(uppers)
    # Each column reaches back to the one before, or a steep line would fall apart.
    before = uppers[:, :-1].copy()
    np.fmin(uppers[:, 1:], lowers[:, :-1] + 1, out=uppers[:, 1:])
    np.fmax(lowers[:, 1:], before - 1, out=lowers[:, 1:])
    least, most = np.maximum(top - reach, 0), np.minimum(top + height + reach, rows - 1)
    weight = max(round(ratio * (2 if thick else 1)), 1) - 1
    uppers = np.where(is_missing, rows, np.clip(uppers, least, most)).astype(np.int16)
    lowers = np.where(is_missing, -1, np.clip(lowers, least, most) + weight).astype(np.int16)

    table = [0, *dict.fromkeys(color.rgba() for color in colors)][:256]
    inks = {rgba: np.uint8(i) for i, rgba in enumerate(table)}
    canvas, ys = (
        np.zeros((rows, len(lows)), np.uint8),
        np.arange(rows, dtype=np.int16)[:, np.newaxis],
    )
    spans = zip(uppers.min(axis=1).tolist(), lowers.max(axis=1).tolist(), strict=True)
    for (first, last), upper, lower, color in zip(spans, uppers, lowers, colors, strict=True):
        if first <= last:
            part, y = canvas[first : last + 1], ys[first : last + 1]
            np.maximum(
                part,
                ((y >= upper) & (y <= lower)).view(np.uint8)
                * inks.get(color.rgba(), inks[table[-1]]),
                out=part,
            )
    for _ in range(weight):
        np.maximum(canvas[:, 1:], canvas[:, :-1].copy(), out=canvas[:, 1:])
    image = QImage(canvas.tobytes(), len(lows), rows, len(lows), QImage.Format.Format_Indexed8)
    image.setColorTable(table)
    painter.drawImage(
        QRectF(area.left() + left / ratio, area.top(), len(lows) / ratio, rows / ratio), image
    )


def _on_pixels(
    band: MinMaxBand, start: float, step: float, width: int
) -> tuple[int, np.ndarray, np.ndarray]:
    """The first pixel that the band covers, and its columns from there. Its view may be older."""
    if band.step == step:
        shift = band.first - round(start / step)
        seen = slice(max(-shift, 0), max(width - shift, 0))
        return max(shift, 0), band.lows[seen], band.highs[seen]
    edges = (
        np.floor((start + np.arange(width + 1) * step) / band.step).astype(np.int64) - band.first
    )
    pixels = np.flatnonzero((edges[1:] >= 0) & (edges[:-1] < len(band.lows)))
    if not pixels.size:
        return 0, band.lows[:0], band.highs[:0]
    edges = edges[pixels[0] : pixels[-1] + 2].clip(0, len(band.lows))
    return (
        int(pixels[0]),
        per_column(band.lows, edges, np.fmin),
        per_column(band.highs, edges, np.fmax),
    )


def paint_pending(
    painter: QPainter, area: QRectF, band: MinMaxBand, span: tuple[float, float], color: QColor
) -> None:
    """Shade the times whose overview is still being built."""
    edges = np.flatnonzero(np.diff(band.is_pending, prepend=False, append=False))
    xs = (
        area.left()
        + ((band.first + edges) * band.step - span[0]) / (span[1] - span[0]) * area.width()
    )
    for left, right in xs.clip(area.left(), area.right()).reshape(-1, 2).tolist():
        painter.fillRect(QRectF(left, area.top(), right - left, area.height()), color)
