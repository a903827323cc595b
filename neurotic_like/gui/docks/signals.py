"""The Signals dock: traces with their spikes and marks, and the bounds of the unit being tuned."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from PyQt5.QtCore import QLineF, QPoint, QRectF, Qt
from PyQt5.QtGui import QBrush, QMouseEvent, QPainter, QPen

from neurotic_like.annotations.model import BAD, PROPOSED, REJECTED
from neurotic_like.base import units
from neurotic_like.core.recording import SpikeTrain
from neurotic_like.dataset.channels import raw_channel
from neurotic_like.dataset.events import detectors
from neurotic_like.dataset.exclusions import changed_spans
from neurotic_like.dataset.traces import Trace
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.docks.traces import TraceView
from neurotic_like.gui.document import Document
from neurotic_like.gui.theme import BAD_COLOR, qcolor
from neurotic_like.signals.reference import recorded_names

_GRIP = 5  # pixels


class SignalView(TraceView):
    """The plot of the dataset's traces, on which a discriminator's bounds can be dragged."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.shows_raw = False
        self._held: int | None = None  # which of the two bounds is being dragged
        self._has_moved = False
        self.setMouseTracking(True)
        document.signals_changed.connect(self._follow)
        for changed in (document.activity_changed, document.edited, document.tuning.changed):
            changed.connect(self.refresh)
        self._follow()

    def install(self, actions: ActionTable) -> None:
        def toggle_raw() -> None:
            self.shows_raw = not self.shows_raw
            self._follow()

        def front() -> TraceView:
            return self.document.lanes_in_front or self

        def many() -> bool:
            return len(self.traces) > 1

        actions.add(
            [
                Action(
                    "raw",
                    "Raw beside filtered",
                    "Process",
                    toggle_raw,
                    "R",
                    checked=lambda: self.shows_raw,
                ).with_tip("Show the recorded signal above each changed one"),
                Action(
                    "more_lanes",
                    "More channels",
                    "View",
                    lambda: front().resize_lanes(2),
                    "Ctrl+-",
                    many,
                ),
                Action(
                    "fewer_lanes",
                    "Fewer channels",
                    "View",
                    lambda: front().resize_lanes(0.5),
                    "Ctrl++; Ctrl+=",
                    many,
                ),
                Action(
                    "lanes_up",
                    "Channels above",
                    "View",
                    lambda: front().page_lanes(-1),
                    "Ctrl+PgUp",
                    many,
                ),
                Action(
                    "lanes_down",
                    "Channels below",
                    "View",
                    lambda: front().page_lanes(1),
                    "Ctrl+PgDown",
                    many,
                ),
            ]
        )

    def marked_trains(self) -> Sequence[SpikeTrain]:
        return self.document.dataset.activity.trains

    def _follow(self) -> None:
        dataset, traces = self.document.dataset, []
        for trace in dataset.traces:
            if self.shows_raw and (raw := raw_channel(dataset, trace.channel)):
                traces.append(
                    replace(trace, channel=raw, label=f"{raw.name} raw", limits=None, is_raw=True)
                )
            traces.append(trace)
        self.show_traces([*traces, *self.document.extra_traces.values()], rescale=True)

    def paint_data(self, painter: QPainter) -> None:
        super().paint_data(painter)
        self.document.show_channels([self.traces[index].channel for index, _ in self.lanes()])
        self._paint_marks(painter)
        if discriminator := self.document.tuning.window:
            painter.setPen(
                QPen(qcolor(self.document.color_of(discriminator.name)), 1.5, Qt.PenStyle.DashLine)
            )
            for _, y, _, box in self._bounds():
                painter.drawLine(QLineF(box.left(), y, box.right(), y))

    def _paint_marks(self, painter: QPainter) -> None:
        """A mark on one channel is a thin bar along the top of that channel."""
        self._shade_artifacts(painter)
        document, area, start = self.document, self.area, self.span[0]
        tops = {self.traces[index].channel.name: box.top() + 1 for index, box in self.lanes()}
        left, per_second = area.left(), area.width() / self.xsize
        for rows in (document.review.open, document.stored):
            for row in rows.between(*self.span, blur=self.blur, channels=tops.keys()):
                if row.status != REJECTED:
                    x0, x1 = (
                        left + min(max(t - start, 0), self.xsize) * per_second for t in row[:2]
                    )
                    color = BAD_COLOR if row.status == BAD else document.color_of(row.type)
                    bar = QRectF(x0 - 1, tops[row.channel], x1 - x0 + 2, 7 if row.is_instant else 3)
                    painter.fillRect(bar, qcolor(color, 0.45 if row.status == PROPOSED else 1))

    def _shade_artifacts(self, painter: QPainter) -> None:
        """Artifacts are tinted, and what cleaning has made up is hatched."""
        document, dataset = self.document, self.document.dataset
        changed = dataset.get(changed_spans)
        shaded = [name for name, own in dataset.get(detectors).items() if own[0].is_shaded]
        lanes = [(self.traces[index], box) for index, box in self.lanes()]
        boxes = {"": [self.area]}
        for trace, box in lanes:
            for name in {trace.channel.name, *recorded_names(trace.channel.pieces[0])}:
                boxes.setdefault(name, []).append(box)
        hatch = QBrush(qcolor(document.look.theme.faint, 0.5), Qt.BrushStyle.BDiagPattern)
        marked = [document.review.open, document.stored] * bool(shaded)
        for rows in [*marked, changed]:
            for row in rows.between(*self.span, blur=self.blur, channels=boxes.keys()):
                is_artifact = row.type in shaded and row.status != REJECTED
                if is_artifact or rows is changed:
                    tint = (
                        qcolor(document.color_of(row.type), 0.16 if row.status == PROPOSED else 0.3)
                        if is_artifact
                        else None
                    )
                    left, right = (min(max(self.x_of(t), 0), self.width()) for t in row[:2])
                    for box in boxes[row.channel]:
                        painter.fillRect(
                            QRectF(left, box.top(), max(right - left, 1), box.height()),
                            tint or hatch,
                        )

    def _bounds(self) -> Iterator[tuple[int, float, Trace, QRectF]]:
        """Each bound of the unit that is being tuned, with its height, held within its lane."""
        discriminator = self.document.tuning.window
        for index, box in self.lanes() if discriminator else ():
            trace = self.traces[index]
            if discriminator and trace.channel.name == discriminator.channel and not trace.is_raw:
                scale = units.factor(discriminator.units or "", trace.units) or 1.0
                for which, bound in enumerate(discriminator.amplitude):
                    y = float(self.y_of(bound * scale, trace, box))
                    yield which, min(max(y, box.top() + 1), box.bottom() - 1), trace, box

    def _bound_at(self, at: QPoint) -> int | None:
        near = [
            (abs(y - at.y()), which)
            for which, y, _, _ in self._bounds()
            if abs(y - at.y()) <= _GRIP
        ]
        return min(near)[1] if near and at.x() >= self.area.left() else None

    def _drag_bound(self, y: float, *, is_final: bool) -> None:
        discriminator, lane = self.document.tuning.window, next(self._bounds(), None)
        if discriminator and lane and self._held is not None:
            _, _, trace, box = lane
            low, high = self.scales.of(trace) or (0, 1)
            value = low + (box.bottom() - y) / box.height() * (high - low)
            bounds = list(discriminator.amplitude)
            scale = units.factor(trace.units, discriminator.units or "") or 1
            pixel = abs(high - low) / box.height() * scale
            bounds[self._held] = float(round(value * scale, -math.floor(math.log10(pixel))))
            self.document.tuning.move_bounds(bounds, None if is_final else self.span)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        is_plain = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
        self._held = self._bound_at(event.pos()) if is_plain else None
        self._has_moved = False
        if self._held is None:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is not None:
            self._has_moved = True
            self._drag_bound(event.y(), is_final=False)
            return
        super().mouseMoveEvent(event)
        is_on_bound = self._bound_at(event.pos()) is not None
        self.setCursor(Qt.CursorShape.SizeVerCursor if is_on_bound else Qt.CursorShape.ArrowCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._has_moved:
            self._drag_bound(event.y(), is_final=True)
        self._held = None
        super().mouseReleaseEvent(event)
