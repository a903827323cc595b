"""Trains a classifier in the background, and shows its scores beside a power threshold's."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QSlider, QVBoxLayout, QWidget

from neurotic_like.base.errors import InputError, explain
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.gui import pickers
from neurotic_like.gui.application import plain_label
from neurotic_like.gui.controls import small_button
from neurotic_like.gui.docks.graphs import add_line, dress, label_logarithms
from neurotic_like.gui.document import Document
from neurotic_like.gui.theme import SERIES, qcolor
from neurotic_like.gui.worker import Worker
from neurotic_like.workbenches.artifacts.gui.dialogs import ask_for_recipe, unused_name
from neurotic_like.workbenches.artifacts.keys import DETECTORS, MODEL
from neurotic_like.workbenches.artifacts.labels import artifacts_of
from neurotic_like.workbenches.artifacts.learning.model import SUFFIX, what_to_install, write_model
from neurotic_like.workbenches.artifacts.learning.recipe import (
    TrainingEpoch,
    TrainingOptions,
    TrainingResult,
)

_ROWS = (
    "Clean: kept / flagged",
    "Artifact: missed / found",
    "Accuracy",
    "Balanced accuracy",
    "F1",
    "ROC area",
)
_STEPS = 1000


class TrainPage(QWidget):
    """The page that starts the training, draws its curves, and saves the model."""

    changed = pyqtSignal()
    saved = pyqtSignal()
    _stepped = pyqtSignal(object)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._worker, self._stop = document, Worker(self), threading.Event()
        self.history: list[TrainingEpoch] = []
        self._written: TrainingResult | None = None
        self.outcome: TrainingResult | None = None
        self._recipe, self._channels, self._trouble = TrainingOptions(), list[Channel](), ""
        self._worker.failed.connect(self._fail)
        self._stepped.connect(self._add_epoch)
        self.buttons = {
            "train": small_button(
                "Train…", self._ask, self, "Teach a network from the marked artifacts"
            ),
            "stop": small_button(
                "Stop", lambda: self._stop.set(), self, "End the training, and keep its best epoch"
            ),
            "save": small_button(
                "Save and use…",
                self._save,
                self,
                "Save the model, and classify this recording with it",
            ),
        }
        self.slider, self._threshold = QSlider(Qt.Orientation.Horizontal), plain_label()
        self.slider.setRange(1, _STEPS - 1)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.setToolTip("It starts at the best value for the validation part")
        self.slider.valueChanged.connect(lambda _: self.changed.emit())
        self.curves, self.roc = pyqtgraph.PlotWidget(), pyqtgraph.PlotWidget()
        self.advice = plain_label()
        self.advice.setWordWrap(True)
        self.advice.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._table = QWidget()
        self.cells = {(row, k): plain_label() for row in _ROWS for k in range(2)}
        grid, left, row = QGridLayout(self._table), QVBoxLayout(), QHBoxLayout(self)
        for k, title in enumerate(["On held-out time", "Network", "Power"]):
            grid.addWidget(label := plain_label(title), 0, k)
            label.setStyleSheet(f"font-weight: bold; {f'color: {SERIES[k - 1]}' * bool(k)}")
        for i, title in enumerate(_ROWS, 1):
            for k, label in enumerate(
                [plain_label(title), self.cells[title, 0], self.cells[title, 1]]
            ):
                grid.addWidget(label, i, k)
        for widget in (*self.buttons.values(), self._threshold, self.slider):
            left.addWidget(widget)
        left.addStretch()
        row.addLayout(left)
        row.addWidget(self.advice, 4)
        for plot, share in [(self.curves, 3), (self.roc, 2)]:
            plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            plot.setMouseEnabled(False, False)
            plot.hideButtons()
            row.addWidget(plot, share)
        row.addWidget(self._table)
        for layout in (grid, row, left):
            layout.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        grid.setHorizontalSpacing(10)
        left.setSpacing(2)

    @property
    def threshold(self) -> float:
        return self.slider.value() / _STEPS

    @property
    def is_unsaved(self) -> bool:
        return self.outcome is not None and self.outcome is not self._written

    def draw(self) -> str:
        is_busy, outcome = self._worker.is_busy, self.outcome
        advice = what_to_install() or self._trouble
        if not (advice or is_busy or outcome):
            advice = (
                "A network learns from the labelled windows. Labels that only a threshold made "
                "teach it that threshold, so first reject wrong ones and mark those that it missed."
            )
        self.advice.setText(advice)
        self.advice.setVisible(bool(advice))
        for widget in (self.curves, self.roc, self._table):
            widget.setVisible(not advice)
        for widget, is_on in [
            (self.buttons["train"], not is_busy),
            (self.buttons["stop"], is_busy),
            (self.buttons["save"], outcome),
            (self.slider, outcome),
        ]:
            widget.setEnabled(bool(is_on))
        self._threshold.setText(f" Threshold {f'{self.threshold:.3f}' * bool(outcome)}")
        self._draw_curves()
        self._draw_scores()
        if is_busy:
            last = self.history and f"Validation: {self.history[-1].validation_accuracy:.1%}"
            return last or "Reading the windows…"
        if not outcome:
            return ""
        if outcome.baseline.confusion(outcome.baseline_threshold).balanced_accuracy > 0.99:
            return "Power alone gives these labels, so a network adds nothing."
        accuracy = outcome.validation.confusion(self.threshold).balanced_accuracy
        return f"At this threshold, {accuracy:.1%} (balanced) on validation. Tune by that figure."

    def start(self, types: Sequence[str], channels: list[Channel], recipe: TrainingOptions) -> None:
        rows = artifacts_of(self._document.dataset, types)
        self._recipe, self._channels, self._stop = recipe, channels, threading.Event()
        self.history, self.outcome, self._trouble = [], None, ""

        def work(job: Job) -> TrainingResult:
            from neurotic_like.workbenches.artifacts.learning.training import train

            return train(channels, rows, recipe, job, self._stepped.emit, self._stop.is_set)

        self._worker.submit(work, self._finish)
        self.changed.emit()

    def _ask(self) -> None:
        if advice := what_to_install():
            raise InputError(advice)
        self._document.require_results()
        ask_for_recipe(self, self._document, self._recipe, self.start)

    def _add_epoch(self, epoch: TrainingEpoch) -> None:
        self.history.append(epoch)
        self.changed.emit()

    def _finish(self, outcome: TrainingResult) -> None:
        self.outcome = outcome
        self.slider.setValue(round(outcome.model.threshold * _STEPS))
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._trouble = explain(error)
        if not isinstance(error, InputError):
            self._document.report(error)
        self.changed.emit()

    def _blank(self, plot: Any, bottom: str, left: str) -> Any:
        theme = self._document.look.theme
        plot.clear()
        plot.setBackground(qcolor(theme.plot))
        return dress(plot.getPlotItem(), theme, bottom, left)

    def _draw_curves(self) -> None:
        plot, theme = self._blank(self.curves, "Epoch", "Loss"), self._document.look.theme
        plot.addLegend(offset=(-4, 2), labelTextColor=theme.faint, verSpacing=-8)
        # The first epochs' loss can be a thousand times that of the later ones.
        values = np.log10(np.array(self.history).reshape(-1, 3)[:, :2].clip(1e-6))
        if (finite := values[np.isfinite(values)]).size:
            label_logarithms(plot.getAxis("left"), finite.min(), finite.max())
        for k, (name, color) in enumerate([("training", theme.faint), ("validation", SERIES[0])]):
            add_line(plot, np.arange(len(values)) + 1, values[:, k], qcolor(color), name=name)

    def _draw_scores(self) -> None:
        plot, outcome = self._blank(self.roc, "False alarms", "Found"), self.outcome
        plot.setRange(xRange=(0, 1), yRange=(0, 1))
        for cell in self.cells.values():
            cell.clear()
        both = (
            [(outcome.test, self.threshold), (outcome.baseline, outcome.baseline_threshold)]
            if outcome
            else []
        )
        for k, (scored, threshold) in enumerate(both):
            found, (false, true, _) = scored.confusion(threshold), scored.roc()
            add_line(plot, false, true, qcolor(SERIES[k]))
            here = [found.false_alarms / sum(found[:2])], [found.found / sum(found[2:])]
            plot.plot(
                *here, symbol="o", symbolSize=6, symbolBrush=qcolor(SERIES[k]), symbolPen=None
            )
            texts = [
                "{} / {}".format(*found[:2]),
                "{} / {}".format(*found[2:]),
                f"{found.accuracy:.1%}",
            ]
            texts += [f"{found.balanced_accuracy:.1%}", f"{found.f1:.3f}", f"{scored.area:.3f}"]
            for row, text in zip(_ROWS, texts, strict=True):
                self.cells[row, k].setText(text)

    def _save(self) -> None:
        document, dataset = self._document, self._document.dataset
        name = unused_name(document, self._recipe.network)
        suggested = dataset.entry.data_dir / f"{name}{SUFFIX}"
        if not self.outcome or not (
            path := pickers.ask_to_save(self, "Save the model", suggested, {SUFFIX: "Model"})
        ):
            return
        items, file = document.tuning.items(DETECTORS), dataset.entry.name_for(path)
        is_used = any(item.get("model_file") == file for item in items)
        if not is_used:
            dataset.protect(path)
        write_model(self.outcome.at(self.threshold), path)
        self._written = self.outcome
        item: dict[str, Any] = {
            "name": unused_name(document, path.stem),
            "method": MODEL,
            "model_file": file,
        }
        if len(self._channels) < len(dataset.recording.channels):
            item["channels"] = [channel.name for channel in self._channels]
        document.tuning.change({DETECTORS: items + [item] * (not is_used)})
        self.saved.emit()
