"""The questions before a dataset's window closes with something unsaved."""

from collections.abc import Callable, Iterable
from typing import Any

from PyQt5.QtWidgets import QMessageBox, QWidget

from neurotic_like.gui.application import NAME
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document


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
    document.tuning.finish_saving()
    if not (document.tuning.is_unsaved and document.dataset.entry.home):
        return True
    button = QMessageBox.StandardButton
    text = "Save the changed settings of the analysis in the descriptor?"
    choices = button.Save | button.Discard | button.Cancel
    answer = QMessageBox.question(parent, NAME, text, choices, button.Save)  # type: ignore[arg-type]
    if answer == button.Save:
        document.tuning.save()
        document.tuning.finish_saving()
    elif answer == button.Discard:
        document.tuning.editor.discard()
    return not document.tuning.is_unsaved


def may_close(parent: QWidget, document: Document, export: Callable[[], None]) -> bool:
    """Asks if marks or notes are in memory only. A draft keeps notes that cannot be saved."""
    store, button = document.dataset.store, QMessageBox.StandardButton
    buttons: Any = button.Discard | button.Cancel
    if store and not store.is_safe:
        store.begin_update()  # one more try
    if store and not store.is_safe:
        text = (
            "Some marks could not be saved anywhere, and would be lost. Export them to another "
            "disk first?"
        )
        answer = QMessageBox.warning(parent, NAME, text, buttons | button.Save, button.Save)
        if answer == button.Save:
            export()
        return answer == button.Discard
    editor = document.tuning.editor
    if editor.unsaved.get("recording_notes") and not editor.has_draft:
        text = (
            "Your notes could not be saved anywhere, and would be lost. Cancel, and copy them "
            "first."
        )
        return QMessageBox.warning(parent, NAME, text, buttons, button.Cancel) == button.Discard
    return True
