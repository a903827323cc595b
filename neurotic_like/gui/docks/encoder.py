"""The epoch encoder, in which the user marks epochs and events."""

from PyQt5.QtCore import QRectF
from PyQt5.QtGui import QPainter

from neurotic_like.annotations.model import Annotation
from neurotic_like.gui.actions import ActionTable
from neurotic_like.gui.annotations.edit_commands import EditCommands
from neurotic_like.gui.annotations.mark_commands import KEYS, MarkCommands, own_rows
from neurotic_like.gui.controls import Hint, button_for
from neurotic_like.gui.docks.bars import BarView
from neurotic_like.gui.docks.view import ViewWithBar
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import RIGHT
from neurotic_like.gui.theme import qcolor

_HOW = "Drag in a row, or press its number at the start and at the end."


class EncoderPlot(BarView):
    """The plot of the user's own marks, with a lane for each label."""

    can_draw = True

    def __init__(self, document: Document, marking: MarkCommands) -> None:
        super().__init__("", document)
        self._marking = marking
        marking.changed.connect(self.refresh)

    def lane_names(self) -> list[str]:
        return self._marking.labels

    def rows_between(self, start: float, stop: float, blur: float = 0.0) -> list[Annotation]:
        return own_rows(self.document, start, stop, blur)

    def rows_to_paint(self) -> list[Annotation]:
        growing = [
            Annotation(min(t, self.t), max(t, self.t), label)
            for label, t in self._marking.begun.items()
        ]
        return super().rows_to_paint() + growing

    def paint_name(self, painter: QPainter, box: QRectF, name: str) -> None:
        super().paint_name(painter, box.adjusted(0, 0, -self.line_height, 0), name)
        painter.setPen(qcolor(self.document.look.theme.faint))
        painter.drawText(box, RIGHT, KEYS[self._marking.labels.index(name) :][:1])


class EncoderDock(ViewWithBar):
    """The dock that holds the encoder's plot, and the controls for marking."""

    def __init__(self, name: str, document: Document) -> None:
        self.marking = MarkCommands(document)
        super().__init__(name, document, EncoderPlot(document, self.marking))
        self.marking.label_added.connect(self._show_labels)

    def _show_labels(self) -> None:
        rows = min(len(self.marking.labels), 4) + 1  # and the time axis
        self.plot.setMinimumHeight(rows * (self.fontMetrics().height() + 4))
        self.summoned.emit()

    def install(self, actions: ActionTable) -> None:
        self.marking.install(actions, self)
        actions.add(EditCommands(self.document, self.marking, self).actions())
        actions["escape"].triggered.connect(self.marking.abandon)
        self.fill_bar(
            [button_for(actions[id]) for id in ("new_label", "details", "delete", "undo", "redo")]
        )
        self.bar.addSpacing(12)
        self.bar.addWidget(Hint(_HOW), 1)

    def finish(self) -> None:
        self.marking.end_all()
