"""The page of the Artifacts dock that lists the cleaning steps."""

from PyQt5.QtWidgets import QHBoxLayout, QListWidget, QSizePolicy, QVBoxLayout, QWidget

from neurotic_like.gui.controls import small_button
from neurotic_like.gui.document import Document
from neurotic_like.workbenches.artifacts.gui.dialogs import METHODS, ask_for_step
from neurotic_like.workbenches.artifacts.keys import CLEANING, CleaningStep


def describe(step: CleaningStep) -> str:
    title = next(title for title, method in METHODS.items() if method == step.method)
    span = f", from {step.before * 1000:g} ms before to {step.after * 1000:g} ms after"
    return (
        f"{title}: {', '.join(step.types) or 'each sweep'}{span * bool(step.before or step.after)}"
    )


class CleanPage(QWidget):
    """The list in which cleaning steps are added, changed and removed."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.steps = document, QListWidget()
        self.steps.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.buttons = {
            "Add…": small_button("Add…", lambda: ask_for_step(self, document, None), self),
            "Edit…": small_button(
                "Edit…", lambda: ask_for_step(self, document, self.steps.currentRow()), self
            ),
            "Remove": small_button("Remove", self._remove, self),
        }
        self.steps.itemDoubleClicked.connect(self.buttons["Edit…"].click)
        left, row = QVBoxLayout(), QHBoxLayout(self)
        for button in self.buttons.values():
            left.addWidget(button)
        left.addStretch()
        row.setContentsMargins(0, 0, 0, 0)
        row.addLayout(left)
        row.addWidget(self.steps, 1)

    def draw(self) -> str:
        row, steps = (self.steps.currentRow(), self._document.dataset.settings.cleaning or [])
        self.steps.clear()
        self.steps.addItems([describe(step) for step in steps])
        self.steps.setCurrentRow(min(max(row, 0), len(steps) - 1))
        for title, button in self.buttons.items():
            button.setEnabled(bool(steps) or title == "Add…")
        return "The file is never changed. Changed spans are hatched, and R shows the raw signal."

    def _remove(self) -> None:
        items = self._document.tuning.items(CLEANING)
        del items[self.steps.currentRow()]
        self._document.tuning.change({CLEANING: items})
