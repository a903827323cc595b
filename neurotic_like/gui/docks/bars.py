"""Draws annotations as bars in lanes, which the mouse selects, moves, resizes and adds."""

from dataclasses import dataclass

from PyQt5.QtCore import QPoint, QPointF, QRectF, Qt
from PyQt5.QtGui import QBrush, QMouseEvent, QPainter, QPen

from neurotic_like.annotations.editing import reshaped
from neurotic_like.annotations.model import BAD, NOTE, PALE, PROPOSED, REJECTED, Annotation, Edit
from neurotic_like.base.errors import InputError
from neurotic_like.gui.application import show_error
from neurotic_like.gui.docks.lanes import LaneView
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import draw_elided
from neurotic_like.gui.theme import BAD_COLOR, qcolor

_GRIP = 4  # pixels around an edge that take hold of it, and within which an edge snaps


@dataclass
class _Drag:
    """A drag of the mouse that is under way, with the edit that it would make."""

    row: Annotation
    part: str  # "new", "start", "end" or "whole"
    pressed_at: QPoint
    held_at: float  # s
    edit: Edit | None = None  # None until the mouse has really moved


class BarView(LaneView):
    """The base of the plots that show annotations as bars, with a lane for each type."""

    can_draw = False

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self._drag: _Drag | None = None
        self.setMouseTracking(True)
        for signal in (document.edited, document.activity_changed, document.settings_changed):
            signal.connect(self.refresh)
        document.selection_changed.connect(self._reveal_selection)

    def rows_between(self, start: float, stop: float, blur: float = 0.0) -> list[Annotation]:
        raise NotImplementedError

    def rows_to_paint(self) -> list[Annotation]:
        rows = self.rows_between(*self.span, self.blur)
        if self._drag and (edit := self._drag.edit):
            rows = [*(row for row in rows if row not in edit.removed), *edit.added]
        return rows

    def paint_data(self, painter: QPainter) -> None:
        names, area, start = self.lane_names(), self.area, self.span[0]
        lanes = {names[index]: box for index, box in self.lanes()}
        left, right, per_second = area.left(), area.right(), area.width() / self.xsize
        selection = set(self.document.selection)
        bars = {}  # rows that fall on the same pixels are painted once
        for row in self.rows_to_paint():
            x0 = int(max(left + (row.start - start) * per_second, left - 2))
            x1 = int(min(left + (row.end - start) * per_second, right + 2))
            bars[row in selection, row.type, x0, x1] = row
        for (is_selected, kind, x0, x1), row in sorted(bars.items()):
            if lane := lanes.get(kind):
                self._paint_bar(
                    painter,
                    row,
                    QRectF(x0, lane.top() + 2, x1 - x0, lane.height() - 5),
                    is_selected,
                )

    def _paint_bar(
        self, painter: QPainter, row: Annotation, bar: QRectF, is_selected: bool
    ) -> None:
        """Proposed is pale, accepted solid, bad red and hatched, and rejected a grey outline."""
        theme = self.document.look.theme
        color = {BAD: BAD_COLOR, REJECTED: theme.faint}.get(row.status) or self.document.color_of(
            row.type
        )
        pen = QPen(qcolor(theme.text), 2) if is_selected else QPen(qcolor(color), 1)
        pen.setStyle(Qt.PenStyle.DotLine if row.status == REJECTED else Qt.PenStyle.SolidLine)
        fill = {PROPOSED: PALE, REJECTED: 0.0, BAD: 1.0}.get(
            row.status, 1.0 if row.is_instant else 0.55
        )
        is_hatched = row.status == BAD and not row.is_instant
        painter.setPen(pen)
        painter.setBrush(
            QBrush(
                qcolor(color, fill),
                Qt.BrushStyle.BDiagPattern if is_hatched else Qt.BrushStyle.SolidPattern,
            )
        )
        painter.drawRect(bar)
        if row.is_instant:
            tip = bar.topLeft()
            painter.drawPolygon(tip + QPointF(-4, 0), tip + QPointF(4, 0), tip + QPointF(0, 6))
        elif bar.width() > 3 * self.line_height and (
            text := row.label or dict(row.extra).get(NOTE)
        ):
            painter.setPen(qcolor(theme.text))
            draw_elided(painter, bar.adjusted(6, 0, -2, 0), text)

    def _reveal_selection(self) -> None:
        row, names = self.document.selected, list(self.lane_names())
        if row and row.type in names and names.index(row.type) not in dict(self.lanes()):
            self.scroll_bar.setValue(names.index(row.type))

    def _grab_at(self, at: QPoint) -> _Drag | None:
        lane, time = self.lane_at(at.y()), self.time_at(at.x())
        if lane is None or at.x() < self.area.left():
            return None
        kind = self.lane_names()[lane]
        near = [
            r
            for r in self.rows_between(self.time_at(at.x() - _GRIP), self.time_at(at.x() + _GRIP))
            if r.type == kind
        ]
        if not near:
            return _Drag(Annotation(time, time, kind), "new", at, time) if self.can_draw else None
        row = min(
            near,
            key=lambda r: (
                r != self.document.selected,
                not (r.is_instant or r.start <= time <= r.end),
                r.end - r.start,
            ),
        )
        distance, edge = min(
            (abs(self.x_of(getattr(row, e)) - at.x()), e) for e in ("start", "end")
        )
        return _Drag(row, edge if distance <= _GRIP and not row.is_instant else "whole", at, time)

    def _snap(self, times: list[float], ignored: set[float]) -> tuple[int, float] | None:
        """Which of `times` is near the cursor or another mark's edge, and that place."""
        reach = _GRIP * self.xsize / self.area.width()
        found = [
            (abs(place - time), i, place)
            for i, time in enumerate(times)
            for place in [
                self.t,
                *(
                    edge
                    for row in self.rows_between(time - reach, time + reach)
                    for edge in row[:2]
                ),
            ]
            if abs(place - time) <= reach and place not in ignored
        ]
        return min(found)[1:] if found else None

    def _dragged(self, drag: _Drag, x: int, is_free: bool) -> Edit:
        row, by = drag.row, self.time_at(x) - drag.held_at
        edges = [
            row.start + by * (drag.part in ("start", "whole")),
            row.end + by * (drag.part != "start"),
        ]
        moving = {"start": [0], "end": [1], "new": [0, 1], "whole": []}[drag.part]
        if not is_free:
            own = set() if drag.part == "new" else set(row[:2])
            for i in moving:
                edges[i] = (self._snap([edges[i]], own) or (0, edges[i]))[1]
            if drag.part == "whole" and (snap := self._snap(edges, own)):
                i, place = snap
                edges[i], edges[1 - i] = place, place + (row.end - row.start) * (1 - 2 * i)
        if drag.part == "new":
            return Edit(added=(row._replace(start=min(edges), end=max(edges)),))
        near = (
            []
            if is_free
            else [r for r in self.rows_between(row.start, row.end) if self.document.is_editable(r)]
        )
        return reshaped(row, edges[0], edges[1], near)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        keys, document = event.modifiers(), self.document
        is_plain = (
            event.button() == Qt.MouseButton.LeftButton
            and not keys & Qt.KeyboardModifier.ShiftModifier
        )
        drag = self._grab_at(event.pos()) if is_plain else None
        if drag and drag.part != "new" and keys & Qt.KeyboardModifier.ControlModifier:
            document.select(*sorted({*document.selection} ^ {drag.row}))
            return
        if drag:
            document.select(*([] if drag.part == "new" else [drag.row]))
        if drag and (drag.part == "new" or document.is_editable(drag.row)):
            self._drag = drag
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            super().mouseMoveEvent(event)
            under, shape = self._grab_at(event.pos()), Qt.CursorShape
            part = (
                under.part
                if under and (under.part == "new" or self.document.is_editable(under.row))
                else ""
            )
            shapes = {
                "": shape.ArrowCursor,
                "new": shape.CrossCursor,
                "whole": shape.OpenHandCursor,
            }
            self.setCursor(shapes.get(part, shape.SizeHorCursor))
        elif self._drag.edit or abs(event.x() - self._drag.pressed_at.x()) >= _GRIP:
            is_free = bool(event.modifiers() & Qt.KeyboardModifier.AltModifier)
            self._drag.edit = self._dragged(self._drag, event.x(), is_free)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if self._drag:
            self.mouseMoveEvent(event)
        drag, self._drag = self._drag, None
        if drag and drag.edit:
            try:
                self.document.edit(
                    drag.edit, f'Marked "{drag.row.type}"' if drag.part == "new" else "Moved"
                )
            except InputError as error:
                show_error(self, error)
        self.update()
