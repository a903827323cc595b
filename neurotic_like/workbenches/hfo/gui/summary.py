"""Shows the rate of HFOs on each channel, as bars with their numbers."""

from collections.abc import Sequence
from typing import Any

from PyQt5.QtCore import QModelIndex, QRectF, Qt
from PyQt5.QtGui import QPainter
from PyQt5.QtWidgets import (
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from neurotic_like.base.errors import counted
from neurotic_like.base.files import write_atomically
from neurotic_like.gui import pickers
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.controls import choice_box, menu_button
from neurotic_like.gui.docks.computed import ComputedDock
from neurotic_like.gui.document import Document
from neurotic_like.gui.theme import qcolor
from neurotic_like.pipeline import step
from neurotic_like.workbenches.hfo.exchange import read_summary
from neurotic_like.workbenches.hfo.gui.dock import MENU
from neurotic_like.workbenches.hfo.gui.files import sources_of
from neurotic_like.workbenches.hfo.summary import ChannelRate, as_csv, channel_rates

_BAR = Qt.ItemDataRole.UserRole


_as_given = step()(lambda _, rates: rates)  # of a file that the user has opened


class _Bars(QStyledItemDelegate):
    """Paints a bar behind the number in a cell of the table."""

    def paint(
        self, painter: QPainter | None, option: QStyleOptionViewItem, index: QModelIndex
    ) -> None:
        if painter and (bar := index.data(_BAR)):
            box = QRectF(option.rect).adjusted(1, 2, -1, -2)
            box.setWidth(box.width() * bar[0])
            painter.fillRect(box, qcolor(bar[1], 0.5))
        super().paint(painter, option, index)


class SummaryDock(ComputedDock):
    """The dock that lists the count, duration and rate of events on each channel."""

    doing = "Counting"

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self._files: dict[str, list[ChannelRate]] = {}

    def install(self, actions: ActionTable) -> None:
        actions.add(
            [
                Action("hfo.summary", "Rates by channel", MENU, self.summoned.emit).with_tip(
                    "Counts and rates of the oscillations on each channel"
                )
            ]
        )

    def build(self) -> tuple[Sequence[QWidget], QWidget]:
        self.sources = choice_box([], self.follow, characters=12)
        self.table = QTableWidget(0, 4)
        self.table.setHorizontalHeaderLabels(["Channel", "N", "Total (s)", "Per minute"])
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setItemDelegateForColumn(3, _Bars(self.table))
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.setShowGrid(False)
        across: Any = self.table.horizontalHeader()
        down: Any = self.table.verticalHeader()
        across.setStretchLastSection(True)
        self.table.setColumnWidth(3, 2 * self.fontMetrics().height())  # and stretched from there
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        down.hide()
        down.setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.menu = menu_button(
            "File", self, {"Save as CSV…": self._save, "Open HFOApp's summary…": self._open}
        )
        return [self.sources, self.menu], self.table

    def request(self) -> tuple[Any, ...]:
        dataset, chosen = self.document.dataset, self.sources.currentText()
        sources = sources_of(dataset)
        self.sources.clear()
        self.sources.addItems([*sources, *self._files])
        self.sources.setCurrentText(chosen)
        if (title := self.sources.currentText()) in self._files:
            return _as_given, self._files[title]
        return channel_rates, sources[title]

    def draw(self) -> None:
        if self.result is None:
            return
        lines: list[ChannelRate] = self.result
        kinds = list(dict.fromkeys(line.kind for line in lines))
        top = max((line.rate for line in lines if line.seconds), default=0) or 1
        self.table.setRowCount(len(lines))
        for row, line in enumerate(lines):
            rate = f"{line.rate:.3g}" if line.seconds else "not searched"
            texts = [
                line.channel,
                str(line.events),
                f"{line.duration:.3f}",
                rate + f" {line.kind}" * bool(kinds[1:]),
            ]
            for column, text in enumerate(texts):
                self.table.setItem(row, column, item := QTableWidgetItem(text))
            if line.seconds:
                item.setData(_BAR, (line.rate / top, self.document.color_of(line.kind)))
        for column in range(3):
            self.table.resizeColumnToContents(column)
        self.status.say(
            ", ".join(counted(sum(n.events for n in lines if n.kind == k), k) for k in kinds)
        )

    def _open(self) -> None:
        folder = self.document.dataset.entry.data_dir
        for path in pickers.ask_to_open(self, "Open a summary", folder, "HFOApp (*.txt)"):
            self._files[path.name] = read_summary(path)
            self.follow()
            self.sources.setCurrentText(path.name)
        self.follow()

    def _save(self) -> None:
        dataset = self.document.dataset
        self.document.require_results()
        suggested = dataset.entry.data_dir / "hfo_summary.csv"
        if self.result and (
            path := pickers.ask_to_save(self, "Save the rates", suggested, {".csv": "CSV"})
        ):
            dataset.protect(path)
            write_atomically(path, as_csv({self.sources.currentText(): self.result}))
