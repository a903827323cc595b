"""The dialogs for a camera's brightness and contrast, and for the rate of still pictures."""

from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import InputError
from neurotic_like.descriptor import Key
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form
from neurotic_like.video.levels import Levels, fitted


def _chosen(document: Document) -> Key:
    return next(k for k, camera in document.dataset.cameras.items() if camera is document.camera)


def _set(document: Document, key: Key, **changes: Any) -> None:
    document.change_settings(document.dataset.entry.changes_at(key, changes))


def ask_levels(parent: QWidget, document: Document) -> Form:
    key, camera = _chosen(document), document.camera

    def use(levels: Levels | None) -> None:
        _set(document, key, video_levels=list(levels) if levels else None)

    def use_fitted(levels: Levels | None) -> None:
        if levels:
            use(levels)
            document.said.emit(f"The picture shows from {levels[0]:g}% to {levels[1]:g}%.")
        else:
            document.said.emit("This frame is all one shade. Go to another, and try again.")

    def accept(values: dict[str, Any]) -> None:
        if values["way"] != "fit":
            use(values.get("levels"))
        elif (index := camera.frame_at(document.time)) is None:
            raise InputError(f"{camera.name} has no frame at this time. Go to one that it has.")
        else:
            video, number = camera.locate(index)
            document.start("Measuring", lambda _: fitted(*video.values(number)), use_fitted)

    ways = {"Fit to this frame": "fit", "Between two levels": "set", "As recorded": "none"}
    fields = [
        Field("way", "Show", "choice", "set" if camera.levels else "fit", ways),
        Field(
            "levels",
            "Black and white (%)",
            "pair",
            camera.levels or (0, 100),
            hint="to",
            shown_if=lambda values: values["way"] == "set",
            tip="Lower the second to brighten. Raise the first for more contrast.",
        ),
    ]
    intro = f"This changes how {camera.name} is shown, and never its files."
    return Form(parent, "Brightness and contrast", fields, accept, intro=intro)


def ask_rate(parent: QWidget, document: Document) -> Form:
    key, camera = _chosen(document), document.camera
    now = round(1 / camera.interval, 6) if camera.has_rate else None
    return Form(
        parent,
        "Frame rate",
        [Field("rate", "Frames a second", "number", now)],
        lambda values: _set(document, key, video_frame_rate=values["rate"]),
        intro=f"How fast were the pictures of {camera.name} taken?",
    )
