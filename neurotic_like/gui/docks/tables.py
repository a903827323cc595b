"""Annotations as lists. Choosing a row goes to its time."""

from collections.abc import Callable
from typing import Any

from PyQt5.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt5.QtWidgets import QHeaderView, QTableView, QVBoxLayout

from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.table import END, LABEL, START, TYPE, columns_for, texts_of
from neurotic_like.gui.controls import choice_box
from neurotic_like.gui.docks.drawing import LEFT, RIGHT
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document

_DURATION = "Duration (s)"
_TIMES: dict[str, Callable[[Annotation], float]] = {
    START: lambda row: row.start,
    END: lambda row: row.end,
    _DURATION: lambda row: row.end - row.start,
}


def _value(row: Annotation, column: str) -> Any:
    return _TIMES[column](row) if column in _TIMES else texts_of(row).get(column, "")


class RowsModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Annotation] = []
        self.columns: list[str] = []
        self._sorted_by, self._descending = START, False

    def show(self, rows: list[Annotation], columns: list[str]) -> None:
        self.beginResetModel()
        self.rows, self.columns = rows, columns
        rows.sort(key=lambda row: _value(row, self._sorted_by), reverse=self._descending)
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if 0 <= column < len(self.columns):
            self._sorted_by = self.columns[column]
            self._descending = order == Qt.SortOrder.DescendingOrder
            self.show(self.rows, self.columns)

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.columns)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        column = self.columns[index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            value = _value(self.rows[index.row()], column)
            return f"{value:.3f}" if column in _TIMES else value
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return RIGHT if column in _TIMES else LEFT
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_title = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.columns[section] if is_title and section < len(self.columns) else None


class AnnotationTable(View):
    """Every annotation with every column."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.model, self.table = RowsModel(), QTableView()
        self.types = choice_box([], lambda _: self._fill(), characters=12)
        self.table.setModel(self.model)
        self.table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.table.setShowGrid(False)
        self.table.setWordWrap(False)
        self.table.setAlternatingRowColors(True)
        self.table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.table.setSortingEnabled(True)
        self.table.clicked.connect(self._go)
        down, across, chosen = (
            self.table.verticalHeader(),
            self.table.horizontalHeader(),
            self.table.selectionModel(),
        )
        assert down is not None and across is not None and chosen is not None
        down.hide()
        down.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        down.setMinimumSectionSize(1)
        across.setStretchLastSection(True)
        across.setHighlightSections(False)
        across.setResizeContentsPrecision(100)
        chosen.currentRowChanged.connect(self._on_key)
        self._row_heights = down
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 2, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.types)
        layout.addWidget(self.table)
        for changed in (document.edited, document.activity_changed, document.look.changed):
            changed.connect(self._fill)
        self._fill()

    def columns(self, rows: list[Annotation]) -> list[str]:
        return [START, END, _DURATION, *columns_for(rows, [LABEL])[2:]]

    def refresh(self) -> None:
        """The lists do not depend on the time."""

    def _fill(self) -> None:
        rows = list(self.document.all_rows())
        chosen = self.types.currentText() if self.types.currentIndex() > 0 else None
        names = sorted({row.type for row in rows})
        self.types.clear()
        self.types.addItems(["All types", *names])
        if chosen in names:
            self.types.setCurrentIndex(names.index(chosen) + 1)
            rows = [row for row in rows if row.type == chosen]
        self.model.show(rows, self.columns(rows))
        self._row_heights.setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.table.resizeColumnsToContents()

    def _on_key(self, index: QModelIndex, before: QModelIndex) -> None:
        if before.isValid():  # not when Qt picks a first row as the list takes the focus
            self._go(index)

    def _go(self, index: QModelIndex) -> None:
        if index.isValid():
            row = self.model.rows[index.row()]
            self.document.select(row)
            self.time_changed.emit(row.start)


class EventList(AnnotationTable):
    """Only what is needed to find a moment."""

    def columns(self, rows: list[Annotation]) -> list[str]:
        return [START, TYPE, LABEL]
