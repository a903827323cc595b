"""The commands of a dataset's window that belong to no dock."""

from functools import partial

from neurotic_like.gui.actions import Action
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


def undo_actions(document: Document) -> list[Action]:
    """Edits of marks and changes of settings are undone in the order in which they were made."""
    tuning, store = document.tuning, document.dataset.store

    def action(step: str, shortcut: str) -> Action:
        def is_of_settings() -> bool:
            return bool(getattr(tuning.editor, f"can_{step}"))

        def run() -> None:
            if is_of_settings():
                keys = ", ".join(getattr(tuning, step)()).replace("_", " ")
                what = f"the change of {keys or 'settings'}"
            else:
                getattr(store, step)()
                what = "the edit"
            document.said.emit(f"{step.capitalize()}ne: {what}.")

        def is_possible() -> bool:
            return is_of_settings() or bool(store and getattr(store, f"can_{step}"))

        return Action(step, step.capitalize(), "Edit", run, shortcut, is_possible)

    return [action("undo", "Ctrl+Z"), action("redo", "Ctrl+Shift+Z; Ctrl+Y")]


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
