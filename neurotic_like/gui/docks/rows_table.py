"""A sortable table of annotations, which follows an edit without being rebuilt."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

from PyQt5.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal
from PyQt5.QtWidgets import QHeaderView, QTableView

from neurotic_like.annotations.columns import DURATION, END, START, texts_of
from neurotic_like.annotations.model import Annotation, Edit
from neurotic_like.base.cells import parse_number
from neurotic_like.gui.drawing import LEFT, RIGHT

_TIMES: dict[str, Callable[[Annotation], float]] = {
    START: lambda row: row.start,
    END: lambda row: row.end,
    DURATION: lambda row: row.end - row.start,
}


class RowsModel(QAbstractTableModel):
    """The Qt model that keeps annotations sorted, and gives the text of their cells."""

    def __init__(self) -> None:
        super().__init__()
        self.columns: list[str] = []
        self.derived: dict[str, Callable[[Annotation], str]] = {}  # columns that no row holds
        self._rows: list[Annotation] = []  # always ascending; a descending table reads it backwards
        self._sorted_by, self._is_descending = START, False

    def row_at(self, position: int) -> Annotation:
        return self._rows[-1 - position if self._is_descending else position]

    def position_of(self, row: Annotation) -> int | None:
        at = bisect_left(self._rows, self._key(row), key=self._key)
        if self._rows[at : at + 1] != [row]:
            return None
        return len(self._rows) - 1 - at if self._is_descending else at

    def show(self, rows: list[Annotation], columns: list[str]) -> None:
        self.beginResetModel()
        self._rows, self.columns = sorted(rows, key=self._key), columns
        self.endResetModel()

    def apply(self, edit: Edit) -> None:
        for row in edit.removed:
            if (position := self.position_of(row)) is not None:
                self.beginRemoveRows(QModelIndex(), position, position)
                del self._rows[-1 - position if self._is_descending else position]
                self.endRemoveRows()
        for row in edit.added:
            at = bisect_left(self._rows, self._key(row), key=self._key)
            position = len(self._rows) - at if self._is_descending else at
            self.beginInsertRows(QModelIndex(), position, position)
            self._rows.insert(at, row)
            self.endInsertRows()

    def text(self, row: Annotation, column: str) -> str:
        if column in _TIMES:
            return f"{_TIMES[column](row):.3f}"
        return (
            self.derived[column](row) if column in self.derived else texts_of(row).get(column, "")
        )

    def _key(self, row: Annotation) -> Any:
        if self._sorted_by == START:
            return row
        if self._sorted_by in _TIMES:
            return _TIMES[self._sorted_by](row), row
        text = self.text(row, self._sorted_by)
        number = parse_number(text)
        return number is None, number or 0.0, text.casefold(), row

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if 0 <= column < len(self.columns):
            self._sorted_by, self._is_descending = (
                self.columns[column],
                order == Qt.SortOrder.DescendingOrder,
            )
            self.show(self._rows, self.columns)

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self._rows)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.columns)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self.text(self.row_at(index.row()), self.columns[index.column()])
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return RIGHT if self.columns[index.column()] in _TIMES else LEFT
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_title = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.columns[section] if is_title and section < len(self.columns) else None


class RowsTable(QTableView):
    """The table that shows a `RowsModel`, and reports the rows that the user chooses."""

    chosen = pyqtSignal(list)  # the rows that the user has selected, by mouse or by keys

    def __init__(self) -> None:
        super().__init__()
        self.rows = RowsModel()
        self.setModel(self.rows)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        down, across = self.verticalHeader(), self.horizontalHeader()
        assert down is not None and across is not None
        down.hide()
        down.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        down.setMinimumSectionSize(1)
        across.setStretchLastSection(True)
        across.setDefaultSectionSize(40)  # the least that the last column is stretched from
        across.setHighlightSections(False)
        across.setResizeContentsPrecision(100)
        across.setMaximumSectionSize(400)
        self._down = down

    def show_rows(self, rows: list[Annotation], columns: list[str]) -> None:
        self.rows.show(rows, columns)
        self._down.setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.resizeColumnsToContents()

    def sizeHintForColumn(self, column: int) -> int:
        return super().sizeHintForColumn(column) + 6

    def mouseReleaseEvent(self, event: Any) -> None:
        super().mouseReleaseEvent(event)
        self._tell()

    def keyPressEvent(self, event: Any) -> None:
        before = self.currentIndex().row()
        super().keyPressEvent(event)
        if self.currentIndex().row() != before:
            self._tell()

    def keyboardSearch(self, search: str | None) -> None:
        """Letters are the window's shortcuts, not a way to jump."""

    def _tell(self) -> None:
        selection = self.selectionModel()
        assert selection is not None
        ranges = [selection.selection()[i] for i in range(len(selection.selection()))]
        positions = sorted({i for part in ranges for i in range(part.top(), part.bottom() + 1)})
        self.chosen.emit([self.rows.row_at(position) for position in positions])
