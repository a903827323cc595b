"""The commands of a dataset's window that belong to no dock."""

from collections.abc import Iterable
from functools import partial

from PyQt5.QtWidgets import QMessageBox, QWidget

from neurotic_like.gui.actions import Action
from neurotic_like.gui.application import NAME
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document, Range


def selecting_actions(document: Document) -> list[Action]:
    def select_to_cursor(*, is_start: bool) -> None:
        start, stop, channel = document.range or Range(document.time, document.time)
        edges = sorted((document.time, stop if is_start else start))
        document.select_range(Range(edges[0], edges[1], channel))

    def escape() -> None:
        document.said.emit("")
        document.escaped.emit()
        document.stop()
        document.select()

    return [
        Action(
            "select_from",
            "Select from the cursor",
            "Marks",
            partial(select_to_cursor, is_start=True),
            "[",
        ),
        Action(
            "select_to",
            "Select to the cursor",
            "Marks",
            partial(select_to_cursor, is_start=False),
            "]",
        ),
        Action("escape", "Deselect, or stop", "Marks", escape, "Esc"),
    ]


def tuning_actions(document: Document) -> list[Action]:
    tuning = document.tuning
    return [
        Action(
            "save_tuning",
            "Save",
            "Process/Changed settings",
            tuning.save,
            "Ctrl+S",
            lambda: tuning.is_unsaved,
            tip="Write the changed settings into the descriptor",
        ),
        Action(
            "revert_tuning",
            "Revert",
            "Process/Changed settings",
            tuning.revert,
            "",
            lambda: tuning.is_unsaved,
            tip="Go back to the settings in the descriptor",
        ),
    ]


def may_discard(parent: QWidget, views: Iterable[object]) -> bool:
    lost = [what for view in views if isinstance(view, View) and (what := view.unsaved())]
    if not lost:
        return True
    button, text = QMessageBox.StandardButton, f"{lost[0]} is not saved. Discard it?"
    choices = button.Discard | button.Cancel
    answer = QMessageBox.question(parent, NAME, text, choices, button.Cancel)  # type: ignore[arg-type]
    return answer == button.Discard


def settle_tuning(parent: QWidget, document: Document) -> bool:
    """Before closing, ask about settings that were tried but not saved. False: stay open."""
    if not (document.tuning.is_unsaved and document.dataset.entry.home):
        return True
    button = QMessageBox.StandardButton
    text = "Save the changed settings of the analysis in the descriptor?"
    choices = button.Save | button.Discard | button.Cancel
    answer = QMessageBox.question(parent, NAME, text, choices, button.Save)  # type: ignore[arg-type]
    if answer == button.Save:
        document.tuning.save()
    return answer == button.Discard or not document.tuning.is_unsaved
