"""The first window: choose files, choose a dataset, and watch it load."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt5.QtWidgets import QMainWindow

from neurotic_like.base.job import Job
from neurotic_like.base.preferences import recent_files, remember_files
from neurotic_like.dataset.choosing import describe_files, is_descriptor
from neurotic_like.demo import make_demo
from neurotic_like.descriptor import Descriptor, Entry
from neurotic_like.descriptor.saving import save_settings
from neurotic_like.gui import forms
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.application import NAME, show_error
from neurotic_like.gui.common_actions import help_actions, look_actions, reveal
from neurotic_like.gui.launcher_page import LauncherPage
from neurotic_like.gui.options_dialog import ask_options
from neurotic_like.gui.sharing.downloading import ask_about
from neurotic_like.gui.sharing.editor import edit_dataset, edit_open_dataset, new_dataset
from neurotic_like.gui.theme import Look
from neurotic_like.gui.worker import Worker
from neurotic_like.remote.download import download

if TYPE_CHECKING:
    from neurotic_like.dataset.model import Dataset
    from neurotic_like.gui.window import DatasetWindow


class Launcher(QMainWindow):
    def __init__(self, look: Look) -> None:
        super().__init__()
        self.setWindowTitle(NAME)
        self.setAcceptDrops(True)
        self.resize(860, 640)
        self.windows: list[DatasetWindow] = []
        self._look = look
        self._descriptor: Descriptor | None = None
        self._is_outside_allowed = False  # for the download that is under way
        self.worker = Worker(self)
        self.commands = ActionTable(self, ["File", "View", "Help"])
        self.page = LauncherPage()
        self.commands.add(
            [*self._commands(), *look_actions(look), *help_actions(self, self.commands)]
        )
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

        self._start(f"Reading {paths[0].name}", lambda _: describe_files(paths), show)

    def open_demo(self, name: str | None = None) -> None:
        self._start(
            "Making the demo",
            lambda job: make_demo(job=job),
            lambda path: self.open_files([path], name, first=True),
        )

    def _list_demos(self) -> None:
        self._start("Making the demo", lambda job: make_demo(job=job), self.list_file)

    def list_file(self, path: Path, dataset: str | None = None) -> None:
        """List a descriptor's datasets, and open none."""
        self._start("Reading", lambda _: describe_files([path]), lambda d: self._list(d, dataset))

    def launch(self, entry: Entry, to_save: dict[str, object] | None = None) -> None:
        """`to_save` goes into the descriptor once it has proved to open the dataset."""

        def load(job: Job) -> "Dataset":
            # ephyviewer imports these, which would hold up the GUI thread for seconds.
            for module in ("scipy.signal", "pandas", "matplotlib.cm", "matplotlib.ticker"):
                import_module(module)
            from neurotic_like.dataset.context import noting
            from neurotic_like.dataset.loading import load

            dataset = load(entry, job, defers=True)
            if to_save:
                with noting(dataset, ()):
                    dataset.entry = save_settings(entry, to_save)
            return dataset

        self._start(f"Opening {entry.name}", load, self._show_dataset)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _dropped_paths(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (paths := _dropped_paths(event)):
            self.open_files(paths)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self.worker.close()
        super().closeEvent(event)

    def _commands(self) -> list[Action]:
        def listed() -> bool:
            return self._descriptor is not None

        def can_download() -> bool:
            return listed() and bool(self._entry().remote_dir)

        return [
            Action("open", "Open files…", "File", self._ask_for_files, "Ctrl+O"),
            Action("open_folder", "Open a folder…", "File", self._ask_for_folder),
            Action("series", "Open a series of recordings…", "File", self._ask_for_series),
            Action("new", "New dataset…", "File", self._new_dataset, "Ctrl+N"),
            Action("demo", "List the demos", "File", self._list_demos),
            Action("launch", "Open dataset", "File", self._launch, "Ctrl+L", listed, None, True),
            Action("download", "Download", "File", self._download, "Ctrl+D", can_download),
            Action(
                "folder", "Show folder", "File", lambda: reveal(self._entry().data_dir), "", listed
            ),
            Action("edit_dataset", "Edit dataset…", "File", self._edit_dataset, "Ctrl+E", listed),
            Action("edit", "Edit as text", "File", self._edit, "", listed),
            Action("reload", "Reload", "File", self._reload, "Ctrl+R", listed),
            Action("cancel", "Cancel", "File", self._cancel, "Esc", lambda: self.worker.is_busy),
            Action("close", "Close", "File", self.close, "Ctrl+W", starts_group=True),
        ]

    def _start(self, text: str, work: Callable[[Job], Any], then: Callable[[Any], None]) -> None:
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

    def _cancel(self) -> None:
        self.worker.cancel()
        self._rest()

    def _on_failure(self, error: Exception) -> None:
        from neurotic_like.dataset.sources import Unanswered, with_answers

        self._rest()
        if ask_about(
            self,
            error,
            lambda agreed: self._download(allow_outside=agreed or self._is_outside_allowed),
        ):
            return
        if not isinstance(error, Unanswered):
            show_error(self, error)
            return
        entry, key = error.entry, error.key

        def go_on(answers: dict[str, Any], remember: bool) -> None:
            changes = with_answers(entry, key, answers)
            self.launch(entry.changed(changes), changes if remember else None)

        ask_options(self, error.asked, entry.home.name if entry.home else "", go_on)

    def _list(self, descriptor: Descriptor, selected: str | None) -> None:
        self._descriptor = descriptor
        self.page.show_descriptor(descriptor, selected)
        self.commands.refresh()

    def _entry(self) -> Entry:
        assert self._descriptor is not None
        return self._descriptor.entry(self.page.selected)

    def _launch(self) -> None:
        """The descriptor is read again, since the user may have edited it meanwhile."""
        if self._descriptor:
            self.open_files([self._descriptor.path], self.page.selected)

    def _reload(self, _: object = None) -> None:
        if self._descriptor:
            self.list_file(self._descriptor.path, self.page.selected)

    def _edit(self) -> None:
        if self._descriptor:
            reveal(self._descriptor.path)

    def _download(self, *, allow_outside: bool = False) -> None:
        entry, self._is_outside_allowed = self._entry(), allow_outside
        self._start(
            "Downloading",
            lambda job: download(entry, job, allow_outside=allow_outside),
            self._reload,
        )

    def _edit_dataset(self) -> None:
        if self._descriptor:
            entry = describe_files([self._descriptor.path]).entry(self.page.selected)
            edit_dataset(self, entry, self.list_file)

    def _new_dataset(self) -> None:
        new_dataset(
            self,
            self._descriptor.path if self._descriptor else None,
            _last_folder(),
            self.list_file,
        )

    def _reopen(self, window: "DatasetWindow", path: Path, name: str) -> None:
        self._come_up()  # or closing the last window would end the program
        if window.close():
            self.open_files([path], name)

    def _ask_for_files(self) -> None:
        title = "Open a descriptor, a recording, a video, or a recording and its video"
        if paths := forms.ask_to_open(self, title, _last_folder()):
            self.open_files(paths)

    def _ask_for_folder(self) -> None:
        if folder := forms.ask_for_folder(self, "Open a recording's folder", _last_folder()):
            self.open_files([folder])

    def _ask_for_series(self) -> None:
        from neurotic_like.dataset.series import recordings_in
        from neurotic_like.gui.series import ask_for_values

        def ask(paths: list[Path]) -> None:
            assert folder is not None
            ask_for_values(self, folder, paths, lambda path: self.open_files([path]))

        if folder := forms.ask_for_folder(self, "Open a folder of recordings", _last_folder()):
            self._start(f"Reading {folder.name}", lambda _: recordings_in(folder), ask)

    def _show_dataset(self, dataset: "Dataset") -> None:
        from neurotic_like.gui.window import DatasetWindow

        window = DatasetWindow(dataset, self._look, remembers=True)
        window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        window.commands.add(
            [Action("launcher", "Open another…", "File", self._come_up, "Ctrl+O", before="close")]
        )
        edit = partial(edit_open_dataset, window, partial(self._reopen, window))
        window.commands.add(
            [Action("edit_dataset", "Edit the dataset…", "File", edit, before="folder")]
        )
        window.closed.connect(lambda: self.windows.remove(window))
        self.windows.append(window)
        window.show()

    def _come_up(self) -> None:
        self.showNormal()
        self.raise_()
        self.activateWindow()


def _last_folder() -> Path:
    return next((paths[0].parent for paths in recent_files()), Path.home())


def _dropped_paths(event: QDropEvent) -> list[Path]:
    data = event.mimeData()
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()] if data else []
