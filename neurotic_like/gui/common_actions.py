"""The commands that the launcher and the dataset window both have."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PyQt5.QtCore import QUrl
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QMessageBox, QWidget

from neurotic_like.base.edition import system_libraries
from neurotic_like.base.errors import InputError
from neurotic_like.base.folders import log_file
from neurotic_like.base.preferences import THEMES, UI_SCALES, remember_option
from neurotic_like.base.version import VERSION
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.application import NAME
from neurotic_like.gui.diagnostics import ReportDialog
from neurotic_like.gui.palette import CommandPalette
from neurotic_like.gui.theme import Look
from neurotic_like.plugins import plugin_folder


def look_actions(look: Look) -> Iterator[Action]:
    def choose(key: str, value: object) -> None:
        look.set(key, value)
        remember_option(key, value)

    def is_chosen(key: str, value: object) -> bool:
        return getattr(look.preferences, key) == value

    def toggle(key: str) -> None:
        choose(key, is_chosen(key, False))

    for key, menu, values in [("theme", "Theme", THEMES), ("ui_scale", "Text size", UI_SCALES)]:
        for value in values:
            yield Action(
                f"{key}.{value}",
                value.capitalize(),
                f"View/{menu}",
                partial(choose, key, value),
                checked=partial(is_chosen, key, value),
            )
    for key, title in [("thick_traces", "Thick traces"), ("show_datetime", "Date and time")]:
        yield Action(
            key, title, "View", partial(toggle, key), checked=partial(is_chosen, key, True)
        )


def help_actions(window: QWidget, table: ActionTable) -> list[Action]:
    about = f"{NAME} {VERSION}\n\nRecordings and their behaviour video, on one clock."
    about += "\n\nA research tool, not a medical device. It is free software under the GNU General "
    about += "Public License, version 3 or later, and comes with no warranty."
    return [
        Action(
            "palette",
            "Commands and keys…",
            "Help",
            lambda: CommandPalette(window, table),
            "F1; Ctrl+K",
        ),
        Action("report", "Diagnostic report…", "Help", lambda: ReportDialog(window)).with_tip(
            "Versions and the end of the log, to copy into a bug report"
        ),
        Action("plugins", "Open the folder of plug-ins", "Help", _reveal_plugins),
        Action("log", "Show the log", "Help", lambda: reveal(log_file())),
        Action("about", f"About {NAME}", "Help", lambda: QMessageBox.about(window, NAME, about)),
    ]


def _reveal_plugins() -> None:
    plugin_folder().mkdir(parents=True, exist_ok=True)
    reveal(plugin_folder())


def reveal(path: Path) -> None:
    """Open a file or a folder with the program that the system has for it."""
    if not path.exists():
        raise InputError(f"{path} does not exist yet, so there is nothing to show.")
    with system_libraries():
        is_opened = QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
    if not is_opened:
        raise InputError(f"No program is set up to open {path}. Open it yourself.")
