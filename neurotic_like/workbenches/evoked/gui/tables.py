"""Lists the measures, and the sweeps and channels that were left out."""

import math
from collections.abc import Sequence

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QListWidget, QListWidgetItem, QTableWidget, QTableWidgetItem

from neurotic_like.workbenches.evoked.gui.plots import label_of
from neurotic_like.workbenches.evoked.measures import MEASURES, WindowMeasures
from neurotic_like.workbenches.evoked.results import EvokedResult, Rejection

MOST_LISTED = 2000  # the export has them all


class MeasureTable(QTableWidget):
    """The table of a measurement window's values in each recording."""

    def __init__(self) -> None:
        super().__init__()
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)

    def list(self, rows: Sequence[WindowMeasures], value_units: str) -> None:
        titles = [*MEASURES, "Unit", "Sweeps", "Remark"]
        self.setRowCount(len(titles))
        self.setColumnCount(len(rows))
        self.setVerticalHeaderLabels(titles)
        self.setHorizontalHeaderLabels([label_of(m.recording, value_units) or " " for m in rows])
        for column, one in enumerate(rows):
            texts = ["" if math.isnan(value) else f"{value:.4g}" for value in one.values.values()]
            for row, text in enumerate([*texts, one.units, str(one.sweeps), one.remark]):
                self.setItem(row, column, QTableWidgetItem(text))
        self.resizeColumnsToContents()
        self.resizeRowsToContents()


class FindingList(QListWidget):
    """The list of doubtful sweeps and channels, in which a tick leaves one out."""

    overruled = pyqtSignal(object, bool)  # the finding, and whether to use it

    def __init__(self) -> None:
        super().__init__()
        self.findings: Sequence[Rejection] = ()
        self.setWordWrap(True)
        self.itemChanged.connect(self._on_tick)

    def list(self, analysis: EvokedResult | None, value_units: str) -> None:
        findings = analysis.findings if analysis else ()
        if findings is self.findings:
            return
        self.findings, recordings = findings, analysis.recordings if analysis else []
        labels = {one.number: label_of(one, value_units) for one in recordings}
        complete = {(one.number, sweep) for one in recordings for sweep in one.times}
        self.clear()
        for one in findings[:MOST_LISTED]:
            place = [
                labels.get(one.recording or 0),
                one.sweep and f"sweep {one.sweep}",
                one.channel,
            ]
            item = QListWidgetItem(
                f"{', '.join(str(part) for part in place if part)}: {one.reason}"
            )
            if one.sweep is None or (one.recording, one.sweep) in complete:
                item.setCheckState(
                    Qt.CheckState.Unchecked if one.is_used else Qt.CheckState.Checked
                )
            self.addItem(item)

    def _on_tick(self, item: QListWidgetItem) -> None:
        is_used = item.checkState() == Qt.CheckState.Unchecked
        self.overruled.emit(self.findings[self.row(item)], is_used)
