"""Agreement between raters, with their disagreements as a list to step through."""

import math
from pathlib import Path

from PyQt5.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
)

from neurotic_like.annotations import columns as c
from neurotic_like.annotations.agreement import SUBJECT, Agreement, compare
from neurotic_like.annotations.importing import read_table
from neurotic_like.annotations.model import Annotation
from neurotic_like.base.job import Job
from neurotic_like.core.recording import distinct
from neurotic_like.gui import pickers
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.annotations.exchange_commands import TABLES
from neurotic_like.gui.application import plain_label
from neurotic_like.gui.controls import NumberBox
from neurotic_like.gui.docks.rows_table import RowsTable
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document, Range
from neurotic_like.gui.worker import Worker

_ME = "me"
_WHO = "Who marked it"


class AgreementView(View):
    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self._paths: list[Path] = []
        self._span = document.dataset.span
        self._worker = Worker(self)
        self._worker.failed.connect(document.report)
        choose = QPushButton("Raters' files…")
        choose.clicked.connect(self._choose)
        self.with_mine = QCheckBox("and me")
        self.with_mine.toggled.connect(self._compare)
        self.by_label = QCheckBox("Same label")
        self.by_label.setToolTip(
            "Marks agree only if their labels are equal, as when they name the animal"
        )
        self.by_label.clicked.connect(self._choose_labels)
        self._by_label: bool | None = None  # None until the user says
        self.tolerance = NumberBox((0, 1e6), " s", 4, lambda _: self._compare())
        self.tolerance.show_value(0.1)
        self.summary = plain_label(
            "Choose the files of two or more raters, or one to compare with your marks."
        )
        self.summary.setWordWrap(True)
        self.scores = QTableWidget(0, 4)
        self.scores.setHorizontalHeaderLabels(["Type", "Cohen's κ", "Fleiss' κ", "Event F1"])
        self.scores.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.scores.verticalHeader().hide()  # type: ignore[union-attr]
        self.differences = RowsTable()
        self.differences.rows.derived[_WHO] = lambda row: row.label
        self.differences.chosen.connect(self._go)
        bar, layout = QHBoxLayout(), QVBoxLayout(self)
        tolerance = plain_label("Tolerance"), self.tolerance
        for widget in (choose, self.with_mine, self.by_label, None, *tolerance):
            bar.addWidget(widget) if widget else bar.addStretch()
        layout.setContentsMargins(2, 2, 2, 0)
        layout.setSpacing(2)
        layout.addLayout(bar)
        for part in (self.summary, self.scores, self.differences):
            layout.addWidget(part, int(part is not self.summary))
        document.edited.connect(lambda: self._compare() if self.with_mine.isChecked() else None)

    def install(self, actions: ActionTable) -> None:
        actions.add(
            [
                Action(
                    "agreement",
                    "Compare raters…",
                    "Review",
                    self._choose,
                    starts_group=True,
                    tip="Kappa and F1 between people's marks",
                )
            ]
        )

    def refresh(self) -> None:
        """The scores do not depend on the time."""

    def _choose(self) -> None:
        document = self.document
        if paths := pickers.ask_to_open(
            self, "Raters' files", document.dataset.entry.data_dir, TABLES
        ):
            self._paths, self._by_label = paths, None
            self._span = document.range[:2] if document.range else document.dataset.span
            self.with_mine.setChecked(len(paths) == 1)
            self.summoned.emit()
            self._compare()

    def _choose_labels(self, by_label: bool) -> None:
        self._by_label = by_label
        self._compare()

    def _compare(self) -> None:
        paths, span, tolerance = self._paths, self._span, self.tolerance.value()
        mine = self.document.stored.copy() if self.with_mine.isChecked() else None
        by_label = self._by_label
        if len(paths) + (mine is not None) < 2:
            return
        same_stem = len({path.stem for path in paths}) < len(paths)
        names = distinct([_ME, *(path.parent.name if same_stem else path.stem for path in paths)])[
            1:
        ]

        def work(_: Job) -> tuple[Agreement, list[str]]:
            tables = [read_table(path) for path in paths]
            raters = {name: table.rows for name, table in zip(names, tables, strict=True)}
            raters |= {} if mine is None else {_ME: list(mine)}
            lines = [f"{', '.join(raters)}, from {span[0]:.6g} to {span[1]:.6g} s."]
            for name, rows in raters.items():
                if outside := sum(row.end < span[0] or row.start > span[1] for row in rows):
                    lines.append(f"{outside} marks of {name} lie outside that.")
            agreement = compare(raters, span, tolerance, by_label)
            if names_used := " and ".join(agreement.told_apart).lower():
                lines.append(f"Marks agree only with the same {names_used}.")
            lines += [
                f"Not every rater gives a {name.lower()}, so that is ignored."
                for name in agreement.ignored
            ]
            return agreement, lines + [n for table in tables for n in table.notices][:2]

        self._worker.submit(work, self._show)

    def _show(self, result: tuple[Agreement, list[str]]) -> None:
        agreement, lines = result
        self.summary.setText(" ".join(lines))
        self.by_label.setChecked(c.LABEL in agreement.told_apart)
        self.scores.setRowCount(len(agreement.scores))
        for i, scores in enumerate(agreement.scores[-1:] + agreement.scores[:-1]):
            numbers = (
                "–" if math.isnan(x) else f"{x:.3f}"
                for x in (scores.cohen, scores.fleiss, scores.f1)
            )
            for column, text in enumerate([scores.type, *numbers]):
                self.scores.setItem(i, column, QTableWidgetItem(text))
            self.scores.setRowHeight(i, self.fontMetrics().height() + 5)
        self.scores.resizeColumnsToContents()
        where = dict.fromkeys(SUBJECT if name == c.LABEL else name for name in agreement.told_apart)
        columns = [c.START, c.DURATION, c.TYPE, *where, _WHO]
        self.differences.show_rows(agreement.disagreements, columns)

    def _go(self, rows: list[Annotation]) -> None:
        if rows:
            self.document.select_range(Range(rows[0].start, rows[0].end))
            self.time_changed.emit(rows[0].start)
