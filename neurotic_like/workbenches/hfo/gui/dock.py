"""The HFO dock: raw traces, band-passed ones and the spectrogram, each of which can float."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PyQt5.QtCore import QByteArray, Qt
from PyQt5.QtWidgets import QDockWidget, QHBoxLayout, QMainWindow, QVBoxLayout

from neurotic_like.base.errors import InputError
from neurotic_like.dataset.traces import Trace
from neurotic_like.gui.actions import Action, ActionTable, menu_text
from neurotic_like.gui.controls import (
    Hint,
    add_revert_and_save,
    button_for,
    choice_box,
    menu_button,
)
from neurotic_like.gui.docks.time_view import TimeView
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document
from neurotic_like.workbenches.hfo.bandpassed import bandpassed
from neurotic_like.workbenches.hfo.event_types import KINDS
from neurotic_like.workbenches.hfo.gui import dialogs, files
from neurotic_like.workbenches.hfo.gui.marker import MODES, Marker
from neurotic_like.workbenches.hfo.gui.panes import TracePane
from neurotic_like.workbenches.hfo.gui.spectrogram import GaborPane
from neurotic_like.workbenches.hfo.keys import MARKING
from neurotic_like.workbenches.hfo.marks import revised

MENU = "Process/High-frequency oscillations"

_RAW, _SPECTROGRAM = "Raw", "Spectrogram"
_LANES = 6
_PAGE = 1.0  # s, at which HFOs are usually marked
_HELP = "F: next page.  D: detect on it.  A: add the outlined.  By hand: click, S, click, E."


class HfoDock(View):
    """The dock for marking HFOs by eye, a page at a time."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.marker = Marker(document)
        self.panes: dict[str, Any] = {}
        self.is_seen, self._xsize = False, _PAGE
        self._shown: object = None  # what the panes were made for
        self._saved: dict[str, Any] = {}
        self._on_seen: Callable[[], None] = lambda: None
        self._frames: dict[str, QDockWidget] = {}
        self._stack = QMainWindow()
        self._stack.setWindowFlags(Qt.WindowType.Widget)
        self._stack.setDockNestingEnabled(True)
        self._stack.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.modes = choice_box(list(MODES), lambda i: setattr(self.marker, "mode", MODES[i]))
        self.modes.setToolTip(
            "Assisted: a click detects. Snapped: S and E move to the onset threshold."
        )
        self.kinds = choice_box(["Type by band", *KINDS], self._set_kind)
        self.status = Hint(_HELP)
        self.status.setMinimumHeight(self.fontMetrics().height())
        self._bar, self._bottom, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        self._bottom.addWidget(self.status, 1)
        column.setContentsMargins(0, 1, 0, 0)
        column.setSpacing(1)
        for row in (self._bar, self._bottom):
            row.setContentsMargins(4, 0, 4, 0)
        column.addLayout(self._bar)
        column.addWidget(self._stack, 1)
        column.addLayout(self._bottom)
        self.marker.said.connect(lambda text: self.status.say(text or _HELP))
        self.marker.changed.connect(self._name_spectrogram)
        document.tuning.changed.connect(self._follow)
        document.selection_changed.connect(self._show_selected)
        document.escaped.connect(self.marker.stop)
        document.revisers.append(lambda edit: revised(document.dataset, edit))

    @property
    def page(self) -> tuple[float, float]:
        start = self.t - self.document.dataset.settings.past_fraction * self._xsize
        return start, start + self._xsize

    def install(self, actions: ActionTable) -> None:
        document, marker = self.document, self.marker

        def can_mark() -> bool:
            is_floating = any(f.isFloating() and f.isVisible() for f in self._frames.values())
            return (self.is_seen or is_floating) and document.dataset.store is not None

        def key(id: str, title: str, run: Callable[[], object], shortcut: str) -> Action:
            return Action(
                f"hfo.{id}", title, MENU, run, shortcut, can_mark, starts_group=id == "forward"
            )

        def detect_all() -> None:
            dialogs.ask_for_detector(self, document, self._summon)

        keys = [
            key("forward", "Next page", self._forward, "F"),
            key(
                "detect",
                "Detect on this page",
                lambda: marker.detect(self._in_view(), self.page),
                "D",
            ),
            key("add", "Add the outlined", marker.add, "A"),
            key("start", "Start here", lambda: marker.set_edge(0, self.page), "S"),
            key("end", "End here", lambda: marker.set_edge(1, self.page), "E"),
        ]
        actions.add(
            [
                Action("hfo", "Mark by eye", MENU, self._summon).with_tip(
                    "Raw and band-passed traces with a spectrogram, to mark ripples"
                ),
                Action("hfo.detector", "Detect automatically…", MENU, detect_all).with_tip(
                    "Search the whole recording with one of five detectors"
                ),
                Action(
                    "hfo.tests", "Tests…", MENU, lambda: dialogs.ask_for_tests(self, document)
                ).with_tip("The thresholds that an oscillation must pass"),
                *keys,
                *files.actions(self, document, MENU),
            ]
        )
        self._on_seen = actions.refresh
        self.views = menu_button(
            "Views",
            self,
            {
                "Channels and bands…": lambda: dialogs.ask_for_views(self, document),
                "Spectrogram…": lambda: dialogs.ask_for_spectrogram(self, document),
                "Bipolar montage…": lambda: dialogs.ask_for_montage(self, document),
                "Show and dock all views": self._dock_all,
            },
        )
        for id, text in [
            ("forward", "Next"),
            ("detect", "Detect"),
            ("add", "Add"),
            ("tests", "Tests…"),
            ("detector", "Automatic…"),
        ]:
            actions[f"hfo.{id}"].setIconText(text)
        buttons = [button_for(actions[f"hfo.{id}"]) for id in ("forward", "detect", "add", "tests")]
        for widget in (self.modes, self.kinds, *buttons, self.views):
            self._bar.addWidget(widget)
        self._bar.addStretch()
        self._bar.addWidget(button_for(actions["hfo.detector"]))
        add_revert_and_save(self._bottom, actions)

    def set_seen(self, is_seen: bool) -> None:
        self.is_seen = is_seen
        self._follow()
        if is_seen or self.document.lanes_in_front in self.panes.values():
            self.document.lanes_in_front = self.panes.get(_RAW) if is_seen else None
        if is_seen:
            self._on_seen()

    def refresh(self) -> None:
        for pane in self.panes.values():
            pane.seek(self.t)

    def set_xsize(self, xsize: float) -> None:
        self._xsize = xsize
        for pane in self.panes.values():
            pane.set_xsize(xsize)

    def auto_scale(self) -> None:
        for pane in self.panes.values():
            pane.auto_scale()

    def get_settings(self) -> dict[str, Any]:
        layout = self._stack.saveState().toBase64().data().decode()
        return {"mode": self.marker.mode, "layout": layout} if self.panes else self._saved

    def set_settings(self, value: dict[str, Any]) -> None:
        self._saved, self.marker.mode = value, MODES[MODES.index(value["mode"])]
        self.modes.setCurrentText(self.marker.mode)
        if self.panes:
            self._restore_layout()

    def _restore_layout(self) -> None:
        if layout := self._saved.pop("layout", None):
            self._stack.restoreState(QByteArray.fromBase64(layout.encode()))

    def _summon(self) -> None:
        self.summoned.emit()
        if self._xsize > 2 * _PAGE:
            self.width_requested.emit(_PAGE)

    def _forward(self) -> None:
        self.marker.turn_page()
        self.time_changed.emit(self.t + self._xsize)

    def _set_kind(self, index: int) -> None:
        self.document.tuning.update(MARKING, {"type": KINDS[index - 1] if index else None})

    def _in_view(self) -> list[str]:
        panes = [pane for pane in self._trace_panes() if pane.isVisible()]
        return list(dict.fromkeys(name for pane in panes for name in pane.shown())) or [
            self.marker.channel
        ]

    def _traces(self) -> list[Trace]:
        dataset, names = self.document.dataset, self.marker.keys.channels
        drawn = {trace.channel: replace(trace, limits=None) for trace in dataset.traces}
        chosen = filter(None, (dataset.recording.channel(name) for name in names or ()))
        return [drawn.get(c) or Trace(c, c.name, c.units) for c in chosen] or list(drawn.values())

    def _follow(self) -> None:
        if not (self.is_seen or self.panes):
            return
        keys, traces = self.marker.keys, self._traces()
        kinds = keys.type or []
        self.kinds.setCurrentIndex(-1 if kinds[1:] else KINDS.index(kinds[0]) + 1 if kinds else 0)
        if (shown := (traces, keys.bands, keys.filter, keys.notch)) == self._shown:
            self.refresh()
            return
        self._shown, is_first = shown, not self.panes
        bands = {"{:g}–{:g} Hz".format(*band): band for band in keys.bands}
        titles = [_RAW, *bands, _SPECTROGRAM]
        if titles != list(self.panes):
            self._make_panes(titles, bands)
        self.panes[_RAW].show_traces(traces, rescale=True)
        for title, band in bands.items():
            self.panes[title].show_traces(self._in_band(traces, band), rescale=True)
        names = [trace.channel.name for trace in traces]
        self.marker.band = keys.bands[0] if keys.bands else None
        self.marker.choose(
            self.marker.channel if self.marker.channel in names else next(iter(names), "")
        )
        self.marker.stop()
        if is_first:
            self._restore_layout()

    def _in_band(self, traces: list[Trace], band: list[float]) -> list[Trace]:
        try:
            channels = bandpassed([trace.channel for trace in traces], band, self.marker.keys)
        except InputError as error:
            self.document.report(error)
            return []
        made = [replace(t, channel=c) for t, c in zip(traces, channels, strict=True) if c.pieces]
        if len(made) < len(traces):
            self.document.noticed.emit(
                f"{band[0]:g}–{band[1]:g} Hz is above half the sampling rate of "
                f"{len(traces) - len(made)} of the channels, so that view leaves them out."
            )
        return made

    def _make_panes(self, titles: list[str], bands: dict[str, list[float]]) -> None:
        for title in self.panes.keys() - titles:
            self._frames[title].hide()  # and kept, since its worker may be running
        for title in [title for title in titles if title not in self._frames]:
            pane: TimeView
            if title == _SPECTROGRAM:
                pane = GaborPane(self.document, self.marker)
            else:
                pane = TracePane(self.document, self.marker, bands.get(title))
                pane.lanes_wanted = self.panes[_RAW].lanes_wanted if self.panes else _LANES
                pane.scroll_bar.valueChanged.connect(self._scroll_all)
                pane.lanes_resized.connect(self._resize_all)
            pane.time_changed.connect(self.time_changed)
            pane.width_requested.connect(self.width_requested)
            self._frames[title] = frame = QDockWidget(title, self._stack)
            frame.setObjectName(title)
            frame.setWidget(pane)
        self.panes = {title: self._frames[title].widget() for title in titles}
        self.set_xsize(self._xsize)
        self.refresh()
        self._dock_all()

    def _dock_all(self) -> None:
        for frame in self._frames.values():
            frame.setFloating(False)
            self._stack.removeDockWidget(frame)
        frames = [self._frames[title] for title in self.panes]
        for frame in frames:
            self._stack.addDockWidget(
                Qt.DockWidgetArea.LeftDockWidgetArea, frame, Qt.Orientation.Vertical
            )
            frame.show()
        self._stack.resizeDocks(frames, [400] * (len(frames) - 1) + [300], Qt.Orientation.Vertical)

    def _trace_panes(self) -> list[TracePane]:
        return [pane for pane in self.panes.values() if isinstance(pane, TracePane)]

    def _scroll_all(self, first: int) -> None:
        for pane in self._trace_panes():
            pane.scroll_bar.setMaximum(max(pane.scroll_bar.maximum(), first))
            pane.scroll_bar.setValue(first)

    def _resize_all(self, count: int) -> None:
        for pane in self._trace_panes():
            pane.lanes_wanted = count
            pane.update()

    def _name_spectrogram(self) -> None:
        if frame := self._frames.get(_SPECTROGRAM):
            frame.setWindowTitle(menu_text(f"{_SPECTROGRAM} of {self.marker.channel} (magnitude)"))

    def _show_selected(self) -> None:
        """The review flow goes from channel to channel."""
        row, raw = self.document.selected, self.panes.get(_RAW)
        names = [trace.channel.name for trace in raw.traces] if raw else []
        if raw and row and row.channel in names:
            self.marker.choose(row.channel)
            if row.channel not in raw.shown():
                self._scroll_all(min(names.index(row.channel), len(names) - len(raw.shown())))
