"""The commands that the launcher and the dataset window both have."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PyQt5.QtCore import QUrl
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QMessageBox, QWidget

from neurotic_like.base.errors import InputError
from neurotic_like.base.folders import log_file
from neurotic_like.base.preferences import THEMES, UI_SCALES, remember_option
from neurotic_like.base.version import VERSION
from neurotic_like.gui.actions import Action
from neurotic_like.gui.application import NAME
from neurotic_like.gui.theme import Look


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


def help_actions(window: QWidget) -> list[Action]:
    about = f"{NAME} {VERSION}\n\nRecordings and their behaviour video, on one clock."
    return [
        Action("log", "Show the log", "Help", lambda: reveal(log_file())),
        Action("about", f"About {NAME}", "Help", lambda: QMessageBox.about(window, NAME, about)),
    ]


def reveal(path: Path) -> None:
    """Open a file or a folder with the program that the system has for it."""
    if not path.exists():
        raise InputError(f"{path} does not exist yet, so there is nothing to show.")
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
        raise InputError(f"No program is set up to open {path}. Open it yourself.")
