"""The window of one dataset: docks that follow one clock."""

import logging
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from PyQt5.QtCore import QByteArray, Qt, QTimer, pyqtSignal
from PyQt5.QtGui import QCloseEvent, QShowEvent
from PyQt5.QtWidgets import QApplication, QToolBar, QVBoxLayout, QWidget

from neurotic_like import plugins
from neurotic_like.base.errors import InputError
from neurotic_like.dataset.state import DatasetState
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.annotations.exchange_commands import ExchangeCommands
from neurotic_like.gui.annotations.mark_saver import MarkSaver
from neurotic_like.gui.annotations.recovery_commands import RecoveryCommands
from neurotic_like.gui.application import NAME
from neurotic_like.gui.close_questions import may_close, may_discard, settle_tuning
from neurotic_like.gui.common_actions import help_actions, look_actions, reveal
from neurotic_like.gui.dock_window import DockWindow
from neurotic_like.gui.docks.arrangement import arrange, choose_fronts, complete, insert, share_room
from neurotic_like.gui.docks.catalog import DOCKS, DockSpec
from neurotic_like.gui.document import Document
from neurotic_like.gui.document_actions import selecting_actions, tuning_actions, undo_actions
from neurotic_like.gui.notices import NoticeBar
from neurotic_like.gui.session import restore_session, save_session
from neurotic_like.gui.sharing.export_commands import export_actions
from neurotic_like.gui.theme import Look
from neurotic_like.gui.transport import Transport
from neurotic_like.gui.video.audio import AudioPlayback
from neurotic_like.gui.worker import Worker

_NAVIGATION_PARTS = ("play", "step", "scroll_time", "spinbox", "global_xsize", "auto_scale")
_USUAL_WIDTH = 40.0  # s, as in neurotic
_USUAL_SAMPLES = 2e7  # the most that a first view should have to read

_RESTORED = (
    "Changed settings that were not saved last time are in use again. Keep them with "
    "Process > Changed settings > Save, or revert them there."
)

_log = logging.getLogger(__name__)


class DatasetWindow(DockWindow):
    """The window of one dataset.

    `shown` overrules which docks are open at first; those in `without` are not made. With
    `remembers`, it opens as it was left. A picture or a script's window does not.
    """

    closed = pyqtSignal()

    def __init__(
        self,
        dataset: DatasetState,
        look: Look,
        shown: Mapping[str, bool] | None = None,
        without: Collection[str] = (),
        *,
        remembers: bool = False,
    ) -> None:
        super().__init__(play_interval=1 / 60, **{f"show_{p}": False for p in _NAVIGATION_PARTS})
        self.setWindowTitle(" – ".join(filter(None, [dataset.entry.name, NAME])))
        self.removeDockWidget(self.navigation_dock)
        self.document = Document(dataset, look, self)
        self.navigation_toolbar.set_start_stop(*dataset.span)
        self.commands = ActionTable(
            self,
            ["File", "Edit", "Marks", "Review", "Process", "View", "Go", "Video", "Docks", "Help"],
        )
        self.commands.add(
            [
                Action(
                    "auto_scale",
                    "Auto scale",
                    "View",
                    self.auto_scale,
                    "Ctrl+A",
                    tip="Fit every channel to what is in view",
                )
            ]
        )
        self.transport = Transport(self.navigation_toolbar, self.document, self.commands)
        self.transport.width_changed.connect(self.on_xsize_changed)
        self.notices = NoticeBar(self.commands)
        document = self.document
        document.noticed.connect(self._notice)
        document.settled.connect(self.notices.withdraw)
        document.resolved.connect(self.notices.withdraw_naming)
        document.span_changed.connect(self.transport.follow_span)
        document.said.connect(self._log_deed)
        document.time_requested.connect(self.seek)
        document.dock_wanted.connect(self._summon)
        for changed in (
            document.edited,
            document.selection_changed,
            document.activity_changed,
            document.settings_changed,
            document.tuning.changed,
        ):
            changed.connect(self.commands.refresh)
        self._exchanging = ExchangeCommands(document, self)
        self.commands.add(
            [
                *self._exchanging.actions(),
                *undo_actions(document),
                *selecting_actions(document),
                *tuning_actions(document),
            ]
        )
        if dataset.store:
            self.commands.add(RecoveryCommands(document, dataset.store, self).actions())
        self._add_top_bar()

        self._specs = [s for s in DOCKS if s.key not in without and s.rule.is_available(dataset)]
        self._open_at_first = {s.key: s.rule.is_wanted(dataset) for s in self._specs} | dict(
            shown or {}
        )
        for spec in self._specs:
            self._add_dock(spec)
        self._without = without
        document.activity_changed.connect(self._add_new_docks)
        document.tuning.computed.connect(self._add_new_docks)
        self.commands.add(
            [*self._commands(), *look_actions(look), *help_actions(self, self.commands)]
        )
        for actions in plugins.hooks("actions") if dataset.is_live else ():
            self.commands.add(actions(self))
        self.audio = AudioPlayback(document, self.navigation_toolbar, self)
        self.commands.add(self.audio.actions())
        self._fit_screen()
        self.reset_layout()
        self._go_to_start()
        self._notice(*plugins.failures(), *(problem.brief for problem in document.problems))
        self._remembers, self._is_closed = remembers, False
        self._is_sized = remembers and restore_session(self)
        self.saver: MarkSaver | None = None
        self.transport.setFocus()
        if remembers and document.tuning.editor.restore_draft() and document.tuning.is_unsaved:
            self._notice(_RESTORED)
            document.tuning.changed.connect(self._withdraw_restored)
        document.tuning.refresh()

    @property
    def is_busy(self) -> bool:
        """Whether a dock still waits for its data."""
        workers = self.findChildren(Worker)
        return self.document.tuning.is_busy or any(w.is_busy and w.is_awaited for w in workers)

    def view(self, key: str) -> Any:
        return next(self.viewers[spec.title]["widget"] for spec in self._specs if spec.key == key)

    def reset_layout(self) -> None:
        arrange(self, self._docks(), self._open_at_first)
        share_room(self, self._docks())

    @property
    def unwanted(self) -> list[str]:
        """The titles of the docks that the dataset now gives no reason to open."""
        return [s.title for s in self._specs if not s.rule.is_wanted(self.document.dataset)]

    def restore_layout(
        self, layout: QByteArray, titles: Collection[str], unwanted: Collection[str]
    ) -> bool:
        """Docks that have gained something to show join it. Whether it has all their sizes."""
        if not self.restoreState(layout):
            return False
        self.removeDockWidget(self.navigation_dock)
        return not complete(self, self._docks(), self._open_at_first, titles, unwanted)

    def createPopupMenu(self) -> None:
        """None: Qt's own would offer to hide the transport."""

    def showEvent(self, event: QShowEvent) -> None:
        if not self._is_sized:  # docks have no sizes to share out before this
            self._is_sized = True
            choose_fronts(self._docks())
            share_room(self, self._docks())
        store = self.document.dataset.store
        is_watched = not self.testAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        if store and is_watched and not self.saver:  # a snapshot writes nothing
            self.saver = MarkSaver(self.document, store)
        super().showEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._is_closed:
            return
        self.navigation_toolbar.timer_play.stop()
        if not may_discard(self, (viewer["widget"] for viewer in self.viewers.values())):
            event.ignore()
            return
        for viewer in self.viewers.values():
            with suppress(InputError):  # asked about next
                getattr(viewer["widget"], "finish", lambda: None)()
        if self._remembers:
            save_session(self)
        if not settle_tuning(self, self.document) or not may_close(
            self, self.document, self._exchanging.ask_to_export
        ):
            event.ignore()
            return
        self._is_closed = True
        self.audio.close()
        if self.saver:
            self.saver.close()
        for timer in self.findChildren(QTimer):
            timer.stop()
        super().closeEvent(event)
        for worker in self.findChildren(Worker):
            worker.close()
        self.document.close()
        self.closed.emit()

    def _notice(self, *texts: str) -> None:
        for text in texts:
            _log.info("%s", text)
        self.notices.add(*texts)

    def _withdraw_restored(self) -> None:
        if not self.document.tuning.editor.unsaved:
            self.notices.withdraw(_RESTORED)

    def _log_deed(self, text: str) -> None:
        if text and "%" not in text:  # not each step of progress
            _log.info("%s", text)

    def _docks(self) -> list[tuple[DockSpec, Any]]:
        return [(spec, self.viewers[spec.title]["dock"]) for spec in self._specs]

    def _add_new_docks(self) -> None:
        """Such as the raster, once there is a first unit."""
        dataset = self.document.dataset
        for spec in DOCKS:
            if (
                spec not in self._specs
                and spec.key not in self._without
                and spec.rule.is_available(dataset)
            ):
                self._specs = [s for s in DOCKS if s in self._specs or s is spec]
                self._open_at_first[spec.key] = spec.rule.is_wanted(dataset)
                self._add_dock(spec)
                insert(self, self._docks(), spec, self._open_at_first[spec.key])
                if hasattr(self.view(spec.key), "set_xsize"):
                    self.view(spec.key).set_xsize(self.transport.seconds_shown)
                self.view(spec.key).seek(self.document.time)

    def _summon(self, key: str) -> None:
        if any(spec.key == key for spec in self._specs):
            QTimer.singleShot(0, self.view(key).summoned.emit)  # a new tab is laid out first

    def _add_top_bar(self) -> None:
        holder, bar = QWidget(), QToolBar("Transport")
        layout = QVBoxLayout(holder)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addWidget(self.transport)
        layout.addWidget(self.notices)
        bar.setObjectName("transport")
        bar.setMovable(False)
        bar.addWidget(holder)
        self.addToolBar(Qt.ToolBarArea.TopToolBarArea, bar)

    def _add_dock(self, spec: DockSpec) -> None:
        view = spec.make(spec.title, self.document)
        self.add_view(view)
        view.width_requested.connect(self.set_xsize)
        view.install(self.commands)
        dock = self.viewers[spec.title]["dock"]
        dock.visibilityChanged.connect(view.set_seen)
        view.summoned.connect(dock.show)
        view.summoned.connect(dock.raise_)
        later = self._specs[self._specs.index(spec) + 1 :]
        toggle = Action(
            f"dock.{spec.key}",
            spec.title,
            "Docks",
            partial(_toggle, dock),
            checked=lambda: not dock.isHidden(),
            before=next((f"dock.{s.key}" for s in later if f"dock.{s.key}" in self.commands), ""),
        )
        self.commands.add([toggle])

    def _commands(self) -> list[Action]:
        folder = self.document.dataset.entry.data_dir
        return [
            *export_actions(self),
            Action(
                "folder", "Open the data folder", "File", lambda: reveal(folder), starts_group=True
            ),
            Action("close", "Close", "File", self.close, "Ctrl+W"),
            Action("reset", "Reset the layout", "Docks", self.reset_layout, starts_group=True),
            Action(
                "notices",
                "Show the notices",
                "Help",
                self.notices.show,
                enabled=lambda: bool(self.notices.texts),
            ),
        ]

    def _fit_screen(self) -> None:
        screen = QApplication.primaryScreen()
        if screen is None or QApplication.platformName() == "offscreen":
            self.resize(1366, 768)
        else:
            room = screen.availableGeometry()
            width, height = room.width() - 16, room.height() - 40  # less the frame
            self.resize(min(width, 1600), min(height, 960))

    def _go_to_start(self) -> None:
        dataset = self.document.dataset
        sweeps = dataset.recording.sweeps
        start, stop = sweeps[0].span if dataset.signal_span else dataset.span
        per_second = sum(trace.channel.pieces[0].rate for trace in dataset.traces[:32]) or 1.0
        usual = min(_USUAL_WIDTH, stop - start or 1.0, _USUAL_SAMPLES / per_second)
        self.set_xsize(dataset.settings.t_width or float(f"{usual:.4g}"))
        self.transport.fit_step()
        if dataset.signal_span and not dataset.cameras:
            self.transport.go_to_sweep(0)  # fills the view; a video is better played from its start
        else:
            self.seek(start)


def _toggle(dock: QWidget) -> None:
    dock.setVisible(dock.isHidden())
    dock.raise_()
