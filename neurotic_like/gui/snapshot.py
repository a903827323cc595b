"""Takes a picture of a dataset's window without a screen."""

import time
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QImageWriter
from PyQt5.QtWidgets import QApplication

from neurotic_like.base.errors import InputError
from neurotic_like.base.files import replacing
from neurotic_like.base.preferences import Preferences
from neurotic_like.dataset.state import DatasetState
from neurotic_like.gui.application import application
from neurotic_like.gui.theme import Look
from neurotic_like.gui.window import DatasetWindow


def settle(window: DatasetWindow) -> None:
    """Return when every visible dock shows its data. Docks ask for data as they are painted."""
    while True:
        QApplication.processEvents()
        window.grab()
        if not window.is_busy:
            return
        while window.is_busy:
            time.sleep(0.002)
            QApplication.processEvents()


def take_snapshot(
    dataset: DatasetState,
    preferences: Preferences,
    out: Path,
    at: float | None,
    size: tuple[int, int],
) -> None:
    application(offscreen=True)
    formats = {name.data().decode() for name in QImageWriter.supportedImageFormats()}
    if out.suffix[1:].lower() not in formats:
        raise InputError(
            f"{out}: this kind of picture cannot be written. End it with .png or .jpg."
        )
    start, stop = dataset.span
    if at is not None and not start <= at <= stop:
        raise InputError(
            f"{at:g} s is outside this dataset, whose clock runs from {start:g} to {stop:g} s. "
            "Choose a --time in that range."
        )
    window = DatasetWindow(dataset, Look(preferences))
    try:
        window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        window.resize(*size)
        window.show()
        if at is not None:
            window.seek(at)
        settle(window)
        out.parent.mkdir(parents=True, exist_ok=True)
        with replacing(out) as temporary:
            if not window.grab().save(str(temporary)):
                raise InputError(f"{out} cannot be written. Check its folder and the free space.")
    finally:
        window.close()
