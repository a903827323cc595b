"""The lanes of the epoch encoder, in which marks are drawn, moved and resized with the mouse."""

from collections.abc import Iterable
from dataclasses import dataclass

from PyQt5.QtCore import QPoint, QRectF, Qt
from PyQt5.QtGui import QMouseEvent, QPainter

from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.store import AnnotationStore
from neurotic_like.base.errors import InputError
from neurotic_like.gui.application import show_error
from neurotic_like.gui.docks.drawing import RIGHT
from neurotic_like.gui.docks.epochs import BarView
from neurotic_like.gui.document import Document
from neurotic_like.gui.theme import qcolor

KEYS = "1234567890"

_FIRST_LABEL = "Epoch"  # so that there is a lane to draw in before any label is named
_GRIP = 4  # pixels around an edge that take hold of it


@dataclass
class _Drag:
    row: Annotation
    part: str  # "new", "start", "end" or "whole"
    held_at: float  # s
    pressed_x: int
    now: Annotation | None = None  # None until the mouse has really moved

    def follow(self, time: float) -> None:
        start, end, by = self.row.start, self.row.end, time - self.held_at
        start += by if self.part in ("start", "whole") else 0
        end += by if self.part != "start" else 0
        self.now = self.row._replace(start=min(start, end), end=max(start, end))


class EncoderPlot(BarView):
    def __init__(self, document: Document, store: AnnotationStore) -> None:
        super().__init__("", document)
        self.store = store
        named = document.dataset.settings.epoch_encoder_possible_labels
        self.labels = list(dict.fromkeys([*named, *sorted(store.rows.types)])) or [_FIRST_LABEL]
        self.begun: dict[str, float] = {}  # marks that a key has started, by label
        self._drag: _Drag | None = None
        self.setMouseTracking(True)

    def lane_names(self) -> list[str]:
        return self.labels

    def rows_in_view(self) -> Iterable[Annotation]:
        rows = self.store.rows.between(*self.span)
        if self._drag and self._drag.now:
            rows = [*(row for row in rows if row != self._drag.row), self._drag.now]
        growing = [
            Annotation(min(t, self.t), max(t, self.t), label) for label, t in self.begun.items()
        ]
        return rows + growing

    def paint_name(self, painter: QPainter, box: QRectF, name: str) -> None:
        super().paint_name(painter, box.adjusted(0, 0, -self.line_height, 0), name)
        painter.setPen(qcolor(self.document.look.theme.faint))
        painter.drawText(box, RIGHT, KEYS[self.labels.index(name) :][:1])

    def _grab_at(self, at: QPoint) -> _Drag | None:
        lane, time = self.lane_at(at.y()), self.time_at(at.x())
        if lane is None or at.x() < self.area.left():
            return None
        near = self.store.rows.between(self.time_at(at.x() - _GRIP), self.time_at(at.x() + _GRIP))
        near = [row for row in near if row.type == self.labels[lane]]
        if not near:
            return _Drag(Annotation(time, time, self.labels[lane]), "new", time, at.x())
        row = min(near, key=lambda row: (row != self.document.selected, row.end - row.start))
        distance, edge = min(
            (abs(self.x_of(getattr(row, e)) - at.x()), e) for e in ("start", "end")
        )
        return _Drag(
            row, edge if distance <= _GRIP and not row.is_instant else "whole", time, at.x()
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._drag = (
            self._grab_at(event.pos()) if event.button() == Qt.MouseButton.LeftButton else None
        )
        if self._drag:
            self.document.select(None if self._drag.part == "new" else self._drag.row)
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            super().mouseMoveEvent(event)
            under, shape = self._grab_at(event.pos()), Qt.CursorShape
            shapes = {
                "": shape.ArrowCursor,
                "new": shape.CrossCursor,
                "whole": shape.OpenHandCursor,
            }
            self.setCursor(shapes.get(under.part if under else "", shape.SizeHorCursor))
        elif self._drag.now or abs(event.x() - self._drag.pressed_x) >= _GRIP:
            self._drag.follow(self.time_at(event.x()))
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if self._drag:
            self.mouseMoveEvent(event)
        drag, self._drag = self._drag, None
        if drag and drag.now:
            try:
                self.store.edit([] if drag.part == "new" else [drag.row], [drag.now])
                self.document.select(drag.now.rounded())
            except InputError as error:
                show_error(self, error)
        self.update()
