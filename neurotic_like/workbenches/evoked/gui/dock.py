"""The Evoked responses dock, in which sweeps are chosen and checked, and windows are set."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph
from PyQt5.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from neurotic_like.base.job import Job
from neurotic_like.export.results import files_of, write_files
from neurotic_like.gui import pickers
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.controls import choice_box, menu_button, refill, small_button
from neurotic_like.gui.docks.computed import ComputedDock
from neurotic_like.gui.docks.readout import LineReadout
from neurotic_like.gui.document import Document
from neurotic_like.gui.worker import Worker
from neurotic_like.workbenches.evoked import reports
from neurotic_like.workbenches.evoked.gui import dialogs
from neurotic_like.workbenches.evoked.gui.editor import ResponseEditor
from neurotic_like.workbenches.evoked.gui.plots import AveragePlot, draw_curve
from neurotic_like.workbenches.evoked.gui.tables import FindingList, MeasureTable
from neurotic_like.workbenches.evoked.keys import CSD, MeasureWindow
from neurotic_like.workbenches.evoked.measures import MEASURES, measured
from neurotic_like.workbenches.evoked.results import EvokedResult, Rejection
from neurotic_like.workbenches.probe import probe as probe_step


class EvokedDock(ComputedDock):
    """The dock that shows a response's averages, measures and rejected sweeps."""

    result: EvokedResult | None

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.editor = ResponseEditor(document)
        self._channel, self._variable = "", "lfp"
        self._reader = Worker(self)
        self._reader.failed.connect(document.report)
        self._look_at(self.editor.window)

    def install(self, actions: ActionTable) -> None:
        super().install(actions)
        actions.add(
            [
                Action("evoked", "Evoked responses…", "Process", self._summon).with_tip(
                    "Average around stimuli, and measure the responses"
                )
            ]
        )

    def build(self) -> tuple[Sequence[QWidget], QWidget]:
        editor = self.editor
        self.response_box = choice_box([], self._choose_response, characters=8)
        self.window_box = choice_box([], self._choose_window, characters=7)
        self.channel_box = choice_box([], self._choose_trace, characters=7)
        self.variable_box = choice_box(list(dialogs.VARIABLES), self._choose_trace)
        self.measure_box = choice_box(list(MEASURES), self.follow)
        self.buttons = {
            "1. Sweeps": menu_button(
                "1. Sweeps",
                self,
                {
                    "Edit…": lambda: self._ask_for_sweeps(is_new=not editor.response),
                    "New response…": lambda: self._ask_for_sweeps(is_new=True),
                    "Remove this response": editor.remove_response,
                },
            ),
            "2. Windows": menu_button(
                "2. Windows",
                self,
                {
                    "New…": lambda: self._ask_for_window(is_new=True),
                    "Edit…": lambda: self._ask_for_window(is_new=not editor.window),
                    "Remove": lambda: editor.put_window(editor.window_index, None),
                    "Take those of another experiment…": self._reuse,
                },
            ),
            "3. Export…": small_button(
                "3. Export…", self._export, self, "Write the averages and their measures as tables"
            ),
        }
        self.leave_button = small_button("Leave out another…", self._ask_to_leave_out, self)
        self.averages, self.curve = AveragePlot(), pyqtgraph.PlotWidget()
        LineReadout(self.curve)
        self.table, self.findings = MeasureTable(), FindingList()
        self.averages.window_moved.connect(
            lambda i, start, end: self.soon(lambda: editor.move_window(i, start, end))
        )
        self.findings.overruled.connect(
            lambda one, use: self.soon(lambda: editor.overrule(one, use))
        )
        self.findings.currentRowChanged.connect(self._show_finding)
        self.tabs, body = QTabWidget(), QSplitter()
        self.tabs.addTab(_column(self.measure_box, self.curve), "Curve")
        self.tabs.addTab(self.table, "Measures")
        self.tabs.addTab(_column(self.findings, self.leave_button), "Left out")
        body.addWidget(self.averages)
        body.addWidget(self.tabs)
        body.setSizes([6000, 4000])
        sweeps, windows, export = self.buttons.values()
        boxes = self.response_box, self.variable_box, self.channel_box
        return [sweeps, *boxes, windows, self.window_box, export], body

    def request(self) -> tuple[Any, ...] | None:
        return (reports.evoked_result, self.editor.index) if self.editor.response else None

    def draw(self) -> None:
        editor, analysis, theme = self.editor, self.result, self.document.look.theme
        units, window = self.document.dataset.settings.value_units or "", editor.window
        self._reader.cancel()
        self._fill_bar()
        part = analysis.part_with(self._channel) if analysis and analysis.names else None
        row = part.names.index(self._channel) if part else 0
        self.averages.draw(part, row, self._variable == CSD, units, theme)
        for i, one in enumerate(editor.windows if analysis else ()):
            if one.variable == self._variable and one.channel in (None, self._channel):
                self.averages.add_window(i, one, one is window, theme)
        here = (
            [window.model_copy(update={"channel": window.channel or self._channel})]
            if window
            else []
        )
        rows = list(measured(analysis, here)) if analysis else []
        draw_curve(self.curve, rows, self.measure_box.currentText(), units, theme)
        self.table.list(rows, units)
        self.findings.list(analysis, units)
        if analysis:
            left_out = sum(not finding.is_used for finding in analysis.findings)
            self.tabs.setTabText(2, f"Left out ({left_out})")
            step = "Drag a window, or its edges." if window else "Now add a window to measure in."
            remarks = dict.fromkeys(f"{m.window.name}: {m.remark}." for m in rows if m.remark)
            self.status.say(" ".join([*analysis.messages, *remarks]) or step)
        elif not editor.response:
            self.status.say("Begin with the sweeps.")

    def _fill_bar(self) -> None:
        editor, analysis = self.editor, self.result
        refill(self.response_box, [response.name for response in editor.responses], editor.index)
        refill(self.window_box, [window.name for window in editor.windows], editor.window_index)
        if self.document.dataset.get(probe_step) is None:
            self._variable = "lfp"
        self.variable_box.setCurrentIndex(list(dialogs.VARIABLES.values()).index(self._variable))
        self.variable_box.setEnabled(self.document.dataset.get(probe_step) is not None)
        if analysis and analysis.names:
            names, middle = analysis.all_names, analysis.names[len(analysis.names) // 2]
            self._channel = self._channel if self._channel in names else middle
            refill(self.channel_box, names, names.index(self._channel))
        for button in (self.buttons["2. Windows"], self.buttons["3. Export…"], self.leave_button):
            button.setEnabled(bool(analysis and analysis.recordings))

    def _look_at(self, window: MeasureWindow | None) -> None:
        if window:
            self._channel, self._variable = window.channel or self._channel, window.variable
        self.follow()

    def _choose_response(self, index: int) -> None:
        self.editor.index = index
        self._choose_window(0)

    def _choose_window(self, index: int) -> None:
        self.editor.window_index = index
        self._look_at(self.editor.window)

    def _choose_trace(self, _: int) -> None:
        self._channel = self.channel_box.currentText()
        self._variable = dialogs.VARIABLES[self.variable_box.currentText()]
        self.follow()

    def _show_finding(self, index: int) -> None:
        """Its channel, with the sweep in question laid over the averages."""
        if not (analysis := self.result) or index < 0:
            return
        finding: Rejection = analysis.findings[index]
        self._channel, self._variable = finding.channel or self._channel, "lfp"
        self.draw()
        part, theme = analysis.part_with(self._channel), self.document.look.theme
        row = part.names.index(self._channel)
        one = next((one for one in part.recordings if one.number == finding.recording), None)
        if one and finding.sweep in one.times:
            time, aligner, name = one.times[finding.sweep], one.aligner, f"sweep {finding.sweep}"
            self._reader.submit(
                lambda _: aligner.cut(time)[row],
                lambda values: self.averages.add_sweep(aligner.lags, values, name, theme),
            )

    def _summon(self) -> None:
        self.summoned.emit()
        if not self.editor.response:
            self._ask_for_sweeps(is_new=True)

    def _ask_for_sweeps(self, *, is_new: bool) -> None:
        editor = self.editor
        old, then = (None, editor.add_response) if is_new else (editor.response, editor.change)
        dialogs.ask_for_sweeps(self, self.document.dataset, old, then)

    def _ask_for_window(self, *, is_new: bool) -> None:
        assert self.result is not None
        editor, after = self.editor, self.result.recordings[0].aligner.after
        index = len(editor.windows) if is_new else editor.window_index
        fresh = {
            "variable": self._variable,
            "channel": self._channel,
            "start": after / 20,
            "end": after / 4,
        }
        now = (
            MeasureWindow(name=f"Window {index + 1}", **fresh) if is_new else editor.windows[index]  # type: ignore[arg-type]
        )

        def put(keys: dict[str, Any]) -> None:
            editor.put_window(index, keys)
            self._choose_window(index)

        dialogs.ask_for_window(self, now, self.result.all_names, put)

    def _ask_to_leave_out(self) -> None:
        assert self.result is not None
        dialogs.ask_to_leave_out(
            self,
            self.result,
            lambda keys: self.editor.overrule(Rejection(**keys, reason="", is_used=True), False),
        )

    def _reuse(self) -> None:
        folder = self.document.dataset.entry.folder
        for path in pickers.ask_to_open(
            self, "Take the windows of", folder, "Descriptors (*.yml *.yaml)"
        ):
            self.editor.add_windows(dialogs.windows_in(path))
            self._look_at(self.editor.window)

    def _export(self) -> None:
        dataset = self.document.as_it_stands()
        if folder := pickers.ask_for_folder(
            self, "Export the results into", dataset.entry.data_dir
        ):

            def work(job: Job) -> None:
                write_files(dataset, folder, files_of(dataset, reports.WRITTEN, job))

            said = f"Wrote evoked.csv, evoked.mat and the two reports into {folder}."
            self.document.start("Exporting", work, lambda _: self.document.said.emit(said))


def _column(*widgets: QWidget) -> QWidget:
    layout = QVBoxLayout(holder := QWidget())
    layout.setContentsMargins(0, 2, 0, 0)
    layout.setSpacing(2)
    for widget in widgets:
        layout.addWidget(widget)
    return holder
