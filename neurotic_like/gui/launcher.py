"""The launcher and its commands."""

from functools import partial
from pathlib import Path

from neurotic_like.base.preferences import recent_files
from neurotic_like.dataset.file_choice import describe_files
from neurotic_like.demo import make_demo
from neurotic_like.gui import pickers
from neurotic_like.gui.actions import Action
from neurotic_like.gui.common_actions import reveal
from neurotic_like.gui.launcher_window import LauncherWindow
from neurotic_like.gui.sharing.editor import edit_dataset, new_dataset
from neurotic_like.gui.theme import Look


class Launcher(LauncherWindow):
    """The first window, with its commands."""

    def __init__(self, look: Look) -> None:
        super().__init__(look, launcher_actions)


def launcher_actions(launcher: LauncherWindow) -> list[Action]:
    def listed() -> bool:
        return launcher.descriptor is not None

    def can_download() -> bool:
        return listed() and bool(launcher.entry().remote_dir)

    return [
        Action("open", "Open files…", "File", partial(_ask_for_files, launcher), "Ctrl+O").with_tip(
            "A recording, a video, both together, or a descriptor"
        ),
        Action(
            "open_folder", "Open a folder…", "File", partial(_ask_for_folder, launcher)
        ).with_tip("For recordings that are folders, such as TDT, Neuralynx and Open Ephys"),
        Action(
            "series", "Open a series of recordings…", "File", partial(_ask_for_series, launcher)
        ).with_tip("Several files as one dataset, such as one for each stimulus intensity"),
        Action("new", "New dataset…", "File", partial(_new_dataset, launcher), "Ctrl+N").with_tip(
            "Describe a recording and its video in a form"
        ),
        Action("demo", "List the demos", "File", partial(_list_demos, launcher)),
        Action(
            "launch",
            "Open dataset",
            "File",
            partial(_launch, launcher),
            "Ctrl+L",
            listed,
            starts_group=True,
        ).with_tip("Open the selected dataset"),
        Action("download", "Download", "File", launcher.download, "Ctrl+D", can_download).with_tip(
            "Get the missing files from the dataset's server"
        ),
        Action(
            "folder",
            "Show folder",
            "File",
            lambda: reveal(launcher.entry().data_dir),
            enabled=listed,
        ),
        Action(
            "edit_dataset",
            "Edit dataset…",
            "File",
            partial(_edit_dataset, launcher),
            "Ctrl+E",
            listed,
        ).with_tip("Change the dataset's files and settings in a form"),
        Action("edit", "Edit as text", "File", partial(_edit, launcher), enabled=listed).with_tip(
            "Open the descriptor in a text editor"
        ),
        Action("reload", "Reload", "File", launcher.reload, "Ctrl+R", listed).with_tip(
            "Read the descriptor again"
        ),
        Action("cancel", "Cancel", "File", launcher.cancel, "Esc", lambda: launcher.worker.is_busy),
        Action("close", "Close", "File", launcher.close, "Ctrl+W", starts_group=True),
    ]


def _list_demos(launcher: LauncherWindow) -> None:
    launcher.start("Making the demo", lambda job: make_demo(job=job), launcher.list_file)


def _launch(launcher: LauncherWindow) -> None:
    """The descriptor is read again, since the user may have edited it meanwhile."""
    if launcher.descriptor:
        launcher.open_files([launcher.descriptor.path], launcher.page.selected)


def _edit(launcher: LauncherWindow) -> None:
    if launcher.descriptor:
        reveal(launcher.descriptor.path)


def _edit_dataset(launcher: LauncherWindow) -> None:
    if launcher.descriptor:
        entry = describe_files([launcher.descriptor.path]).entry(launcher.page.selected)
        edit_dataset(launcher, entry, launcher.list_file)


def _new_dataset(launcher: LauncherWindow) -> None:
    new_dataset(
        launcher,
        launcher.descriptor.path if launcher.descriptor else None,
        _last_folder(),
        launcher.list_file,
    )


def _ask_for_files(launcher: LauncherWindow) -> None:
    title = "Open a descriptor, a recording, a video, or a recording and its video"
    if paths := pickers.ask_to_open(launcher, title, _last_folder()):
        launcher.open_files(paths)


def _ask_for_folder(launcher: LauncherWindow) -> None:
    if folder := pickers.ask_for_folder(launcher, "Open a recording's folder", _last_folder()):
        launcher.open_files([folder])


def _ask_for_series(launcher: LauncherWindow) -> None:
    from neurotic_like.dataset.series import recordings_in
    from neurotic_like.gui.series import ask_for_values

    def ask(paths: list[Path]) -> None:
        assert folder is not None
        ask_for_values(launcher, folder, paths, lambda path: launcher.open_files([path]))

    if folder := pickers.ask_for_folder(launcher, "Open a folder of recordings", _last_folder()):
        launcher.start(f"Reading {folder.name}", lambda _: recordings_in(folder), ask)


def _last_folder() -> Path:
    return next((paths[0].parent for paths in recent_files()), Path.home())
