"""A plot of named rows, which scrolls when they do not all fit."""

from collections.abc import Iterator, Sequence

from PyQt5.QtCore import QEvent, QPoint, QRectF, QSize, Qt
from PyQt5.QtGui import QHelpEvent, QPainter, QPaintEvent
from PyQt5.QtWidgets import QScrollBar

from neurotic_like.gui.docks.readout import show_tip
from neurotic_like.gui.docks.time_view import RIGHT_MARGIN, TimeView
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import draw_elided
from neurotic_like.gui.theme import qcolor


class LaneView(TimeView):
    """The base of the plots of time that are divided into named rows, called lanes."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.lanes_wanted: int | None = None  # in view; None: as many as can be named
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self.scroll_bar.valueChanged.connect(self.refresh)
        self.scroll_bar.hide()

    def lane_names(self) -> Sequence[str]:
        raise NotImplementedError

    def lanes(self) -> Iterator[tuple[int, QRectF]]:
        """The index and the place of each lane in view."""
        area, count = self.area, self._lanes_in_view()
        first = min(self.scroll_bar.value(), len(self.lane_names()) - count)
        for row in range(count):
            height = area.height() / count
            yield first + row, QRectF(area.left(), row * height, area.width(), height)

    def lane_at(self, y: float) -> int | None:
        return next((index for index, box in self.lanes() if box.top() <= y < box.bottom()), None)

    def _lanes_in_view(self) -> int:
        most = self.lanes_wanted or int(self.area.height() / self.line_height)
        return min(len(self.lane_names()), max(most, 1))

    def resize_lanes(self, factor: float) -> None:
        self.lanes_wanted = max(
            min(round(self._lanes_in_view() * factor), len(self.lane_names())), 1
        )
        self.update()

    def page_lanes(self, direction: int) -> None:
        self.scroll_bar.setValue(self.scroll_bar.value() + direction * self._lanes_in_view())

    def sizeHint(self) -> QSize:
        return QSize(600, (self.line_height + 4) * (max(len(self.lane_names()), 1) + 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        hidden = len(self.lane_names()) - self._lanes_in_view()
        self.scroll_bar.setRange(0, hidden)
        self.scroll_bar.setPageStep(self._lanes_in_view())
        self.scroll_bar.setGeometry(
            self.width() - RIGHT_MARGIN, 0, RIGHT_MARGIN, int(self.area.height())
        )
        self.scroll_bar.setVisible(hidden > 0)
        super().paintEvent(event)

    def paint_labels(self, painter: QPainter) -> None:
        names = self.lane_names()
        for index, box in self.lanes():
            self.paint_name(
                painter, QRectF(6, box.top(), box.left() - 10, box.height()), names[index]
            )

    def paint_name(self, painter: QPainter, box: QRectF, name: str) -> None:
        swatch = QRectF(box.left(), box.center().y() - 4, 4, 8)
        painter.fillRect(swatch, qcolor(self.document.color_of(name)))
        painter.setPen(qcolor(self.document.look.theme.text))
        draw_elided(painter, box.adjusted(8, 0, 0, 0), self.title_of(name))

    def title_of(self, name: str) -> str:
        return name

    def tip_at(self, at: QPoint) -> str:
        """Over a name, which may be cut short, all of it."""
        lane = self.lane_at(at.y())
        if lane is None or at.x() >= self.area.left():
            return ""
        return self.title_of(self.lane_names()[lane])

    def answer_rest(self, at: QPoint, on_screen: QPoint) -> bool:
        """Show the tip for a pointer at rest. Gives whether there is one."""
        if text := self.tip_at(at):
            show_tip(on_screen, text)
        return bool(text)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            return self.answer_rest(event.pos(), QPoint(event.globalPos())) or super().event(event)
        return bool(super().event(event))
