"""The first window, in which the user chooses files and a dataset, and watches it load."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt5.QtWidgets import QMainWindow

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.base.preferences import recent_files, remember_files
from neurotic_like.dataset.file_choice import describe_files, is_descriptor
from neurotic_like.demo import make_demo
from neurotic_like.descriptor import Descriptor, Entry
from neurotic_like.descriptor.writer import save_settings
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.application import NAME, show_error
from neurotic_like.gui.common_actions import help_actions, look_actions
from neurotic_like.gui.launcher_page import LauncherPage
from neurotic_like.gui.options_dialog import ask_options
from neurotic_like.gui.sharing.download_questions import ask_about
from neurotic_like.gui.sharing.editor import edit_open_dataset
from neurotic_like.gui.theme import Look
from neurotic_like.gui.worker import Worker
from neurotic_like.remote.download import download

if TYPE_CHECKING:
    from neurotic_like.dataset.state import DatasetState
    from neurotic_like.gui.window import DatasetWindow


class LauncherWindow(QMainWindow):
    """Lists datasets, downloads and loads them in the background, and opens their windows."""

    def __init__(self, look: Look, actions: Callable[["LauncherWindow"], list[Action]]) -> None:
        super().__init__()
        self.setWindowTitle(NAME)
        self.setAcceptDrops(True)
        self.resize(860, 640)
        self.windows: list[DatasetWindow] = []
        self._look = look
        self.descriptor: Descriptor | None = None
        self._is_outside_allowed = False  # for the download that is under way
        self.worker = Worker(self)
        self.commands = ActionTable(self, ["File", "View", "Help"])
        self.page = LauncherPage()
        self.commands.add([*actions(self), *look_actions(look), *help_actions(self, self.commands)])
        self.page.add_buttons(self.commands)
        self.setCentralWidget(self.page)
        self.page.selection_changed.connect(self.commands.refresh)
        self.page.dataset_activated.connect(self.commands["launch"].trigger)
        self.page.demo_chosen.connect(self.open_demo)
        self.page.files_chosen.connect(self.open_files)
        self.worker.progressed.connect(self.page.show_progress)
        self.worker.failed.connect(self._on_failure)
        self.page.show_recent(recent_files())

    def open_files(
        self, paths: list[Path], dataset: str | None = None, *, first: bool = False
    ) -> None:
        """List a descriptor's datasets. The one that is named, or the only one, opens at once."""

        def show(descriptor: Descriptor) -> None:
            remember_files(paths)
            self.page.show_recent(recent_files())
            if is_descriptor(descriptor.path):
                self._list(descriptor, dataset)
            if first or dataset is not None or len(descriptor.entries) == 1:
                entry = descriptor.entry(dataset)
                if not (entry.remote_dir and ("data_file",) in entry.missing_files()):
                    self.launch(entry)

        self.start(f"Reading {paths[0].name}", lambda _: describe_files(paths), show)

    def open_demo(self, name: str | None = None) -> None:
        self.start(
            "Making the demo",
            lambda job: make_demo(job=job),
            lambda path: self.open_files([path], name, first=True),
        )

    def list_file(self, path: Path, dataset: str | None = None) -> None:
        """List a descriptor's datasets, and open none."""
        self.start("Reading", lambda _: describe_files([path]), lambda d: self._list(d, dataset))

    def launch(self, entry: Entry, to_save: dict[str, object] | None = None) -> None:
        """`to_save` goes into the descriptor once it has proved to open the dataset."""

        def load(job: Job) -> "DatasetState":
            # ephyviewer imports these, which would hold up the GUI thread for seconds.
            for module in ("scipy.signal", "pandas", "matplotlib.cm", "matplotlib.ticker"):
                import_module(module)
            from neurotic_like.dataset.loading import load
            from neurotic_like.pipeline import Note

            dataset = load(entry, job, defers=True)
            if to_save:
                try:
                    dataset = dataset.with_entry(save_settings(entry, to_save))
                except InputError as error:
                    dataset = replace(dataset, notes=[*dataset.notes, Note((), str(error), True)])
            return dataset

        self.start(f"Opening {entry.name}", load, self._show_dataset)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _dropped_paths(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (paths := _dropped_paths(event)):
            self.open_files(paths)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self.worker.close()
        super().closeEvent(event)

    def start(self, text: str, work: Callable[[Job], Any], then: Callable[[Any], None]) -> None:
        def finish(result: Any) -> None:
            self._rest()
            try:
                then(result)
            except Exception as error:
                self._on_failure(error)

        self.worker.cancel()
        self.worker.submit(work, finish)
        self.page.show_progress(0.0, text)
        self.commands.refresh()

    def _rest(self) -> None:
        self.page.hide_progress()
        self.commands.refresh()

    def cancel(self) -> None:
        self.worker.cancel()
        self._rest()

    def _on_failure(self, error: Exception) -> None:
        from neurotic_like.dataset.recordings import UnansweredQuestions, with_answers

        self._rest()
        if ask_about(
            self,
            error,
            lambda agreed: self.download(allow_outside=agreed or self._is_outside_allowed),
        ):
            return
        if not isinstance(error, UnansweredQuestions):
            show_error(self, error)
            return
        entry, key = error.entry, error.key

        def go_on(answers: dict[str, Any], remember: bool) -> None:
            changes = with_answers(entry, key, answers)
            self.launch(entry.changed(changes), changes if remember else None)

        ask_options(self, error.asked, entry.home.name if entry.home else "", go_on)

    def _list(self, descriptor: Descriptor, selected: str | None) -> None:
        self.descriptor = descriptor
        self.page.show_descriptor(descriptor, selected)
        self.commands.refresh()

    def entry(self) -> Entry:
        assert self.descriptor is not None
        return self.descriptor.entry(self.page.selected)

    def reload(self, _: object = None) -> None:
        if self.descriptor:
            self.list_file(self.descriptor.path, self.page.selected)

    def download(self, *, allow_outside: bool = False) -> None:
        entry, self._is_outside_allowed = self.entry(), allow_outside
        self.start(
            "Downloading",
            lambda job: download(entry, job, allow_outside=allow_outside),
            self.reload,
        )

    def _reopen(self, window: "DatasetWindow", path: Path, name: str) -> None:
        self._come_up()  # or closing the last window would end the program
        if window.close():
            self.open_files([path], name)

    def _show_dataset(self, dataset: "DatasetState") -> None:
        from neurotic_like.gui.window import DatasetWindow

        window = DatasetWindow(dataset, self._look, remembers=True)
        window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        window.commands.add(
            [Action("launcher", "Open another…", "File", self._come_up, "Ctrl+O", before="close")]
        )
        edit = partial(edit_open_dataset, window, partial(self._reopen, window))
        window.commands.add(
            [
                Action("edit_dataset", "Edit the dataset…", "File", edit, before="folder").with_tip(
                    "Change the dataset's files and settings in a form"
                )
            ]
        )
        window.closed.connect(lambda: self.windows.remove(window))
        self.windows.append(window)
        window.show()

    def _come_up(self) -> None:
        self.showNormal()
        self.raise_()
        self.activateWindow()


def _dropped_paths(event: QDropEvent) -> list[Path]:
    data = event.mimeData()
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()] if data else []
