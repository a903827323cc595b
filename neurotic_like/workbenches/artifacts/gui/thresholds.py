"""Shows a histogram of a detector's values on one channel, with a threshold to drag."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5.QtCore import Qt, QTimer, pyqtSignal
from PyQt5.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QSizePolicy, QWidget

from neurotic_like.annotations.model import REJECTED, Annotation, Edit
from neurotic_like.base import units
from neurotic_like.base.cells import decimal_mark, parse_number
from neurotic_like.base.errors import InputError, counted
from neurotic_like.gui import pickers
from neurotic_like.gui.application import plain_label
from neurotic_like.gui.controls import choice_box, menu_button, small_button
from neurotic_like.gui.docks.graphs import dress, label_logarithms
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.theme import qcolor
from neurotic_like.workbenches.artifacts.detection import DetectorRun, runs_of
from neurotic_like.workbenches.artifacts.gui.dialogs import ask_for_detector
from neurotic_like.workbenches.artifacts.keys import DETECTORS, POWER
from neurotic_like.workbenches.artifacts.labels import artifacts_of
from neurotic_like.workbenches.artifacts.learning.model import what_to_install
from neurotic_like.workbenches.artifacts.tables import export_windows

_BINS = 80


class ThresholdPage(QWidget):
    """The page on which the detectors of one method, power or model, are set up and tuned."""

    changed = pyqtSignal()

    def __init__(self, document: Document, method: str) -> None:
        super().__init__()
        self._document, self._method, self._is_power = document, method, method == POWER
        self._drawn: object = None
        self.detectors = choice_box([], lambda _: self.changed.emit(), characters=9)
        self.channels = choice_box([], lambda _: self.changed.emit(), characters=9)
        self.typed = QLineEdit()
        self.typed.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.typed.setMaximumWidth(self.channels.sizeHint().width())
        self.typed.editingFinished.connect(self._on_typed)
        noun = "detector" if self._is_power else "model"
        self.buttons = {
            "detector": menu_button(
                noun.capitalize(),
                self,
                {
                    "New…" if self._is_power else "Use a saved model…": partial(
                        self.ask, is_new=True
                    ),
                    "Edit…": partial(self.ask, is_new=False),
                    "Remove": self._remove,
                    "Export its windows…": self._ask_to_export,
                },
            ),
            "automatic": small_button(
                "Automatic" if self._is_power else "The model's",
                lambda: self._set(None),
                self,
                "Forget the threshold that you set for this channel",
            ),
            "cursor": small_button(
                "From the cursor",
                self._from_cursor,
                self,
                "Take the value of the window at the cursor as the threshold",
            ),
            "mark": small_button(
                "Mark the selection as an artifact",
                self._mark,
                self,
                "Shift + drag selects on all channels, and Ctrl + drag on one",
            ),
        }
        self.plot = pyqtgraph.PlotWidget()
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.line = pyqtgraph.InfiniteLine(movable=True)
        self.line.setCursor(Qt.CursorShape.SizeHorCursor)
        self.line.sigPositionChangeFinished.connect(lambda: QTimer.singleShot(0, self._on_dragged))
        grid, row = QGridLayout(), QHBoxLayout(self)
        grid.setVerticalSpacing(2)
        for i, pair in enumerate(
            [
                (self.buttons["detector"], self.detectors),
                (plain_label(" Channel"), self.channels),
                (plain_label(" Threshold"), self.typed),
                (self.buttons["automatic"], self.buttons["cursor"]),
            ]
        ):
            for k, widget in enumerate(pair):
                grid.addWidget(widget, i, k)
        grid.addWidget(self.buttons["mark"], 4, 0, 1, 2)
        grid.setRowStretch(5, 1)
        row.setContentsMargins(0, 0, 0, 0)
        row.addLayout(grid)
        row.addWidget(self.plot, 1)

    @property
    def run(self) -> DetectorRun:
        name = self.detectors.currentText()
        if found := next((r for r in runs_of(self._document.dataset) if r.keys.name == name), None):
            return found
        raise InputError("There is no detector here yet. Add one with the menu beside its name.")

    def draw(self) -> str:
        """Gives a line of status."""
        document, theme = self._document, self._document.look.theme
        runs = [run for run in runs_of(document.dataset) if run.keys.method == self._method]
        _refill(self.detectors, [run.keys.name for run in runs])
        _refill(self.channels, list(self.run.measured) if runs else [])
        measured = self.run.measured.get(self.channels.currentText()) if runs else None
        for widget in [self.typed, *list(self.buttons.values())[1:]]:
            widget.setEnabled(measured is not None)
        self.plot.setBackground(qcolor(theme.plot))
        for side in ("left", "bottom"):
            self.plot.showAxis(side, measured is not None)
        if measured is None:
            self._drawn = None
            self.plot.clear()
            if self._is_power:
                return "Detector > New… marks the windows of unusual power."
            return what_to_install() or "Train a model, or choose Model > Use a saved model…"
        run, name = self.run, measured.channel.name
        threshold = run.thresholds[name]
        if self._drawn != (drawn := (measured, threshold, theme)):
            self._drawn = drawn
            self.typed.setText(f"{threshold:.6g}")
            self._histogram(
                measured.telling if self._is_power else measured.values,
                threshold,
                measured.channel.units,
            )
        above, total = int((measured.values >= threshold).sum()), len(measured.values)
        how = "" if name in run.given or run.keys.threshold or run.model else ", which is automatic"
        own = (run.keys.name, name, REJECTED)
        rejected = sum((row.source, row.channel, row.status) == own for row in document.stored)
        hidden = f" You have rejected {counted(rejected, 'span')}." * bool(rejected)
        return f"{above:,} of {counted(total, 'window')} reach the threshold{how}.{hidden}"

    def ask(self, *, is_new: bool) -> None:
        ask_for_detector(
            self, self._document, self._method, None if is_new else int(self.run.place[1])
        )

    def _histogram(self, values: Any, threshold: float, unit: str) -> None:
        theme, plot = self._document.look.theme, self.plot
        plot.clear()
        title = (
            f"Window power, Σx² ({units.pretty(unit) or 'unit'}²)" if self._is_power else "Score"
        )
        dress(plot.getPlotItem(), theme, title, "Windows")
        if not np.isfinite(threshold):
            return
        values = values[np.isfinite(values)]
        values, at = (
            (np.log10(values), np.log10(threshold)) if self._is_power else (values, threshold)
        )
        limits = (
            (values.min(initial=at) - 0.1, values.max(initial=at) + 0.1)
            if self._is_power
            else (0, 1)
        )
        counts, edges = np.histogram(values, _BINS, limits)
        color = self._document.color_of(self.run.keys.name)
        brushes = [
            qcolor(color if edge > at else theme.faint, 0.9 if edge > at else 0.5)
            for edge in edges[1:]
        ]
        # The rare windows are the ones that matter, so counts are on a logarithmic scale.
        heights = np.log10(np.maximum(counts, 0.5) * 2)
        plot.addItem(
            pyqtgraph.BarGraphItem(
                x0=edges[:-1],
                x1=edges[1:],
                height=heights,
                brushes=brushes,
                pen=pyqtgraph.mkPen(None),
            )
        )
        plot.getAxis("left").setTicks([[(np.log10(2 * 10**k), f"{10**k:,}") for k in range(9)]])
        if self._is_power:
            label_logarithms(plot.getAxis("bottom"), *limits)
        self.line.setPen(pyqtgraph.mkPen(qcolor(theme.cursor), width=2))
        self.line.setBounds((None, None) if self._is_power else (0.001, 1))
        self.line.setValue(at)
        plot.addItem(self.line)
        plot.setRange(xRange=limits, yRange=(0, heights.max() + 0.3), padding=0.01)

    def _set(self, threshold: float | None) -> None:
        tuning, run, name = self._document.tuning, self.run, self.channels.currentText()
        items, given = tuning.items(DETECTORS), dict(run.given)
        item = items[run.place[1]]
        if item.pop("threshold", None):  # the other channels keep it
            given = run.thresholds | given
        given = {k: v for k, v in (given | {name: threshold}).items() if v}
        item.pop("thresholds", None)
        item |= {"thresholds": given} if given else {}
        self._drawn = None
        tuning.change({DETECTORS: items})

    def _try(self, text: str) -> None:
        try:
            threshold = parse_number(text, decimal_mark([text], ",", "Threshold"))
            if not threshold or threshold < 0:
                raise InputError("A threshold is a number above 0, such as 2.5e6.")
            self._set(threshold)
        except InputError as error:
            self._drawn = None
            self._document.said.emit(str(error))
            self.changed.emit()

    def _on_typed(self) -> None:
        is_new = self.typed.isModified()
        self.typed.setModified(False)
        if is_new:
            self._try(self.typed.text())
        self.typed.clearFocus()

    def _on_dragged(self) -> None:
        at = min(self.line.value(), 300)
        self._try(f"{10**at if self._is_power else at:.2e}")

    def _from_cursor(self) -> None:
        if not (value := self.run.measured[self.channels.currentText()].at(self._document.time)):
            raise InputError(
                "There is no whole window with a signal at the cursor. Move it into one."
            )
        self._set(value)

    def _mark(self) -> None:
        document, name = self._document, self.run.keys.name
        if document.range is None or document.dataset.store is None:
            raise InputError(
                "First select the artifact: Shift + drag over the signals, or Ctrl + drag over one."
            )
        row = Annotation(*document.range[:2], name, channel=document.range.channel)
        document.edit(Edit(added=(row,)), f'Marked "{name}"')

    def _remove(self) -> None:
        dataset, name = self._document.dataset, self.run.keys.name
        steps = dataset.settings.cleaning or ()
        if any(name in step.types for step in steps) and name not in dataset.mark_types:
            raise InputError(f'A step under "4. Clean" uses "{name}". Remove that step first.')
        items = self._document.tuning.items(DETECTORS)
        del items[self.run.place[1]]
        self._document.tuning.change({DETECTORS: items})

    def _ask_to_export(self) -> None:
        document = self._document
        document.require_results()
        dataset, run = document.dataset, self.run
        stem = Path(dataset.settings.data_file or dataset.entry.name).stem

        def export(values: Values) -> None:
            suggested = dataset.entry.data_dir / f"{stem} windows{values['format']}"
            if path := pickers.ask_to_save(
                self, "Export windows", suggested, {values["format"]: "Windows"}
            ):
                dataset.protect(path)
                rows = artifacts_of(dataset, [run.keys.name])
                document.start(
                    "Exporting",
                    lambda job: export_windows(
                        run, rows, stem, path, job, with_samples=values["samples"]
                    ),
                    lambda _: document.said.emit(f"Exported to {path.name}."),
                )

        fields = [
            Field("format", "As", "choice", ".csv", {"CSV": ".csv", "MAT": ".mat"}),
            Field("samples", "With the samples of each window", "flag", False),
        ]
        Form(
            self,
            "Export windows",
            fields,
            export,
            "Export…",
            "One row for each window, with its label after your review.",
        )


def _refill(box: Any, names: list[str]) -> None:
    """A name that is new is chosen."""
    before = [box.itemText(i) for i in range(box.count())]
    if names != before:
        chosen = next((name for name in names if name not in before), box.currentText())
        box.clear()
        box.addItems(names)
        box.setCurrentText(chosen)
