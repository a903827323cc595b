"""Lists annotations in tables that the user can filter, sort and jump through."""

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QHBoxLayout, QLineEdit, QVBoxLayout

from neurotic_like.annotations import columns as c
from neurotic_like.annotations.model import PERIOD, REJECTED, STATUSES, Annotation, Edit
from neurotic_like.gui.controls import choice_box, refill
from neurotic_like.gui.docks.rows_table import RowsTable
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document

_DETAILS = "Details"
_FEW = 100  # rows of an edit that are followed one by one; more, and the list is made anew


class AnnotationTable(View):
    """The dock that lists every annotation with all its columns."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.table = RowsTable()
        self.table.rows.derived[PERIOD] = lambda row: (
            "" if row.type == PERIOD else document.periods_at(row.start)
        )
        self.table.chosen.connect(self._go)
        self.types = choice_box([], lambda _: self._fill(), characters=8)
        self.statuses = choice_box(
            ["Not rejected", *(s.capitalize() for s in STATUSES)], lambda _: self._fill()
        )
        self.words = QLineEdit()
        self.words.setPlaceholderText("Filter")
        self.words.setClearButtonEnabled(True)
        self.words.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        typing = QTimer(self)
        typing.setSingleShot(True)
        typing.timeout.connect(self._fill)
        self.words.textChanged.connect(lambda: typing.start(200))
        self.words.returnPressed.connect(self.table.setFocus)
        filters, layout = QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.types, self.statuses, self.words):
            filters.addWidget(widget, 1)
        layout.setContentsMargins(0, 2, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(filters)
        layout.addWidget(self.table)
        self._types: list[str] = []
        self._wanted: tuple[str | None, str | None, str] = None, None, ""
        self._is_stale = True
        document.edited.connect(self._follow)
        document.selection_changed.connect(self._show_selection)
        for changed in (document.activity_changed, document.look.changed):
            changed.connect(self._fill)

    def columns(self, rows: list[Annotation]) -> list[str]:
        periods = [PERIOD] if PERIOD in self._types else []
        return list(
            dict.fromkeys(
                [c.START, c.END, c.DURATION, *c.columns_for(rows, [c.LABEL])[2:], *periods]
            )
        )

    def refresh(self) -> None:
        """The lists do not depend on the time."""

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_stale:
            self._fill()

    def _passes(self, row: Annotation) -> bool:
        kind, status, words = self._wanted
        if kind not in (None, row.type) or (
            row.status != status if status else row.status == REJECTED
        ):
            return False
        return not words or any(
            words in text.casefold()
            for text in [*c.texts_of(row).values(), self.document.periods_at(row.start)]
        )

    def _list_types(self) -> None:
        chosen = self.types.currentText() if self.types.currentIndex() > 0 else None
        self._types = sorted({*self.document.types(), *filter(None, [chosen])})
        refill(self.types, ["All types", *self._types], [None, *self._types].index(chosen))

    def _fill(self) -> None:
        self._is_stale = not self.isVisible()
        if self._is_stale:
            return
        self._list_types()
        kind, status = (
            [None, *self._types][self.types.currentIndex()],
            [None, *STATUSES][self.statuses.currentIndex()],
        )
        self._wanted = kind, status, self.words.text().strip().casefold()
        rows = list(filter(self._passes, self.document.all_rows()))
        self.table.show_rows(rows, self.columns(rows))
        self._show_selection()

    def _follow(self, edit: Edit) -> None:
        added = list(filter(self._passes, edit.added))
        is_new = not set(self.columns(added)) <= set(self.table.rows.columns) or any(
            r.type == PERIOD for r in edit.rows
        )
        if self._is_stale or is_new or len(edit.rows) > _FEW or not self.table.rows.rowCount():
            self._fill()
            return
        self.table.rows.apply(Edit(edit.removed, tuple(added)))
        if any(row.type not in self._types for row in edit.added):
            self._list_types()
            self.table.resizeColumnsToContents()

    def _show_selection(self) -> None:
        if len(self.document.selection) < 2 and not self._is_stale:
            row = self.document.selected
            position = self.table.rows.position_of(row) if row else None
            self.table.clearSelection()
            if position is not None:
                self.table.selectRow(position)

    def _go(self, rows: list[Annotation]) -> None:
        self.document.select(*rows)
        if len(rows) == 1:
            self.time_changed.emit(rows[0].start)


class EventList(AnnotationTable):
    """A narrow list of annotations, with only the columns needed to find a moment."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.table.rows.derived[_DETAILS] = lambda row: ": ".join(
            filter(None, [row.channel, row.label])
        )
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def columns(self, rows: list[Annotation]) -> list[str]:
        return [c.START, c.TYPE, *{c.STATUS} & set(c.columns_for(rows)), _DETAILS]
