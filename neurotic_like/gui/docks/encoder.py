"""The epoch encoder: where the user marks epochs and events. Each edit is saved as it is made."""

from functools import partial

from PyQt5.QtWidgets import QInputDialog

from neurotic_like.annotations.model import Annotation
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.controls import Hint, button_for
from neurotic_like.gui.docks.encoder_plot import KEYS, EncoderPlot
from neurotic_like.gui.docks.view import ViewWithBar
from neurotic_like.gui.document import Document

_HOW = "Drag in a row to mark it, or press its number at the start and again at the end."


class EncoderDock(ViewWithBar):
    plot: EncoderPlot

    def __init__(self, name: str, document: Document) -> None:
        assert document.dataset.store is not None
        self.store = document.dataset.store
        super().__init__(name, document, EncoderPlot(document, self.store))
        self.status = Hint(_HOW)
        document.edited.connect(self._on_edit)

    def install(self, actions: ActionTable) -> None:
        self._actions, store = actions, self.store
        actions.add(
            [
                Action("undo", "Undo", "Edit", store.undo, "Ctrl+Z", lambda: store.can_undo),
                Action(
                    "redo",
                    "Redo",
                    "Edit",
                    store.redo,
                    "Ctrl+Shift+Z; Ctrl+Y",
                    lambda: store.can_redo,
                ),
                Action(
                    "delete", "Delete", "Edit", self._delete, "Del; Backspace", self._has_selection
                ),
                Action(
                    "new_label",
                    "New label…",
                    "Edit",
                    self._ask_for_label,
                    "Ctrl+N",
                    starts_group=True,
                ),
                Action("abandon", "Abandon started marks", "Edit", self._abandon, "Esc"),
            ]
        )
        self._offer_labels()
        self.fill_bar([button_for(actions[id]) for id in ("new_label", "delete", "undo", "redo")])
        self.bar.addSpacing(12)
        self.bar.addWidget(self.status, 1)

    def add_label(self, label: str) -> None:
        if label and label not in self.plot.labels:
            self.plot.labels.append(label)
            self._offer_labels()
            self.plot.update()

    def _offer_labels(self) -> None:
        for key, label in zip(KEYS, self.plot.labels, strict=False):
            if f"mark.{key}" not in self._actions:
                interval, instant = partial(self._start_or_end, label), partial(self._add, label)
                self._actions.add(
                    [
                        Action(f"mark.{key}", label, "Edit/Start or end a mark", interval, key),
                        Action(
                            f"instant.{key}", label, "Edit/Mark an instant", instant, f"Ctrl+{key}"
                        ),
                    ]
                )

    def _ask_for_label(self) -> None:
        label, accepted = QInputDialog.getText(self, "New label", "Name of the label:")
        if accepted:
            self.add_label(label.strip())

    def _start_or_end(self, label: str) -> None:
        if label in self.plot.begun:
            self._add(label, self.plot.begun[label])
            del self.plot.begun[label]
        else:
            self.plot.begun[label] = self.t
            self.status.say(f'Marking "{label}". Press the key again at its end, or Esc.')
        self.plot.update()

    def _add(self, label: str, other_end: float | None = None) -> None:
        start, end = sorted((self.t, self.t if other_end is None else other_end))
        self.store.add(start, end, label)
        self.document.select(Annotation(start, end, label).rounded())

    def _abandon(self) -> None:
        self.plot.begun.clear()
        self.status.say(_HOW)
        self.document.select(None)

    def _has_selection(self) -> bool:
        return self.document.selected is not None and self.document.selected in self.store.rows

    def _delete(self) -> None:
        if self.document.selected:
            self.store.edit(removed=[self.document.selected])

    def _on_edit(self) -> None:
        for label in self.store.rows.types:
            self.add_label(label)
        self.status.say(f"Saved in {self.store.path.name}")
        self.plot.update()
