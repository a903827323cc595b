"""Annotations as bars, one lane for each type."""

from collections.abc import Iterable

from PyQt5.QtCore import QPointF, QRectF
from PyQt5.QtGui import QPainter, QPen

from neurotic_like.annotations.model import Annotation
from neurotic_like.gui.docks.drawing import draw_elided
from neurotic_like.gui.docks.lanes import LaneView
from neurotic_like.gui.document import Document
from neurotic_like.gui.theme import qcolor


class BarView(LaneView):
    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        document.selection_changed.connect(self.refresh)

    def rows_in_view(self) -> Iterable[Annotation]:
        raise NotImplementedError

    def paint_data(self, painter: QPainter) -> None:
        names, area, start = self.lane_names(), self.area, self.span[0]
        lanes = {names[index]: box for index, box in self.lanes()}
        left, right, per_second = area.left(), area.right(), area.width() / self.xsize
        painted = set()  # rows that fall on the same pixels are painted once
        for row in self.rows_in_view():
            if lane := lanes.get(row.type):
                x0 = int(max(left + (row.start - start) * per_second, left - 2))
                x1 = int(min(left + (row.end - start) * per_second, right + 2))
                if (row.type, x0, x1) not in painted or row == self.document.selected:
                    painted.add((row.type, x0, x1))
                    self._paint_bar(
                        painter, row, QRectF(x0, lane.top() + 2, x1 - x0, lane.height() - 5)
                    )

    def _paint_bar(self, painter: QPainter, row: Annotation, bar: QRectF) -> None:
        theme, color = self.document.look.theme, self.document.color_of(row.type)
        is_selected = row == self.document.selected
        painter.setPen(QPen(qcolor(theme.text), 2) if is_selected else QPen(qcolor(color), 1))
        painter.setBrush(qcolor(color, 1.0 if row.is_instant else 0.45))
        painter.drawRect(bar)
        if row.is_instant:
            tip = bar.topLeft()
            painter.drawPolygon(tip + QPointF(-3, 0), tip + QPointF(3, 0), tip + QPointF(0, 5))
        elif row.label and bar.width() > 3 * self.line_height:
            painter.setPen(qcolor(theme.text))
            draw_elided(painter, bar.adjusted(6, 0, -2, 0), row.label)


class EpochView(BarView):
    """Bursts, and the annotations that are only read."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        document.activity_changed.connect(self.refresh)

    def lane_names(self) -> list[str]:
        bursts = self.document.dataset.activity.bursts
        return [*bursts, *sorted(set(self.document.read_only.types) - set(bursts))]

    def rows_in_view(self) -> Iterable[Annotation]:
        return self.document.read_only.between(*self.span)
