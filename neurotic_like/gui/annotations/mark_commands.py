"""Commands that add labels, and make marks with the keyboard."""

from functools import partial

from PyQt5.QtCore import QObject, pyqtSignal
from PyQt5.QtWidgets import QWidget

from neurotic_like.annotations.model import PERIOD, REJECTED, Annotation, Edit
from neurotic_like.base.errors import InputError
from neurotic_like.gui.actions import Action, ActionTable, menu_text
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values

KEYS = "1234567890"

_FIRST_LABEL = "Epoch"  # so that there is a row to mark in before any label is named


class MarkCommands(QObject):
    """Gives each label a key that starts and ends a mark, and tracks the marks under way."""

    changed = pyqtSignal()
    label_added = pyqtSignal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._actions: ActionTable | None = None
        self.begun: dict[str, float] = {}  # marks that a key has started, by label
        self.labels: list[str] = []
        self._follow()
        self.labels = self.labels or [_FIRST_LABEL]
        for signal in (document.edited, document.settings_changed, document.activity_changed):
            signal.connect(self._follow)

    def install(self, actions: ActionTable, parent: QWidget) -> None:
        self._actions = actions
        commands = [
            Action(
                "new_label", "New label…", "Marks", partial(self._ask_for_label, parent), "Ctrl+N"
            ).with_tip("Add a kind of mark, with its own row and key"),
            Action("color", "Colour of a label…", "Marks", partial(self._ask_for_color, parent)),
        ]
        for i, key in enumerate(KEYS):
            exists = partial(lambda i: i < len(self.labels), i)
            interval, instant = partial(self._start_or_end, i), partial(self._add_instant, i)
            commands += [
                Action(f"mark.{key}", key, "Marks/Start or end a mark", interval, key, exists),
                Action(
                    f"instant.{key}", key, "Marks/Mark an instant", instant, f"Ctrl+{key}", exists
                ),
            ]
        actions.add(commands)
        self._follow()

    def set_labels(self, labels: list[str], colors: dict[str, str]) -> None:
        """Their order is saved too, so that each keeps its key."""
        self.labels = list(dict.fromkeys(labels))
        known = self._document.dataset.settings.label_colors or {}
        changes: Values = {"epoch_encoder_possible_labels": list(self.labels)}
        self._document.change_settings(
            changes | ({"label_colors": known | colors} if colors else {})
        )

    def abandon(self) -> None:
        self.begun.clear()
        self.changed.emit()

    def end_all(self) -> None:
        """End the started marks at the cursor rather than lose them."""
        for label in list(self.begun):
            self._start_or_end(self.labels.index(label))

    def _follow(self) -> None:
        document = self._document
        stored = {
            kind for kind, source in document.stored.kinds if source not in document.review.sources
        }
        named = document.dataset.settings.epoch_encoder_possible_labels
        self.labels = list(
            dict.fromkeys([*named, *self.labels, *sorted(stored, key=lambda t: (t == PERIOD, t))])
        )
        if self._actions:
            for key, label in zip(KEYS, [*self.labels, *[""] * len(KEYS)], strict=False):
                for id in (f"mark.{key}", f"instant.{key}"):
                    self._actions[id].setText(menu_text(label))
                    self._actions[id].setVisible(bool(label))
        self.changed.emit()

    def _start_or_end(self, index: int) -> None:
        document, label = self._document, self.labels[index]
        if label in self.begun:
            start, end = sorted((self.begun.pop(label), document.time))
            self._add(Annotation(start, end, label))
        elif document.range:
            self._add(Annotation(*document.range[:2], label, channel=document.range.channel))
        else:
            self.begun[label] = document.time
            document.said.emit(f'Marking "{label}". Press the key again at its end, or Esc.')
        self.changed.emit()

    def _add_instant(self, index: int) -> None:
        document = self._document
        channel = document.range.channel if document.range else ""
        self._add(Annotation(document.time, document.time, self.labels[index], channel=channel))

    def _add(self, row: Annotation) -> None:
        self._document.edit(Edit(added=(row,)), f'Marked "{row.type}"')

    def _ask_for_label(self, parent: QWidget) -> None:
        def add(values: Values) -> None:
            if values["name"] in self.labels:
                raise InputError(f'There is a label "{values["name"]}" already.')
            used = {*self._document.stored.types, *self.begun}
            unused = self.labels == [_FIRST_LABEL] and _FIRST_LABEL not in used
            self.set_labels(
                [*([] if unused else self.labels), values["name"]],
                {values["name"]: values["color"]},
            )
            self.label_added.emit()
            for key in KEYS[len(self.labels) - 1 :][:1]:
                self._document.said.emit(
                    f'Press {key} at the start and at the end of a "{values["name"]}".'
                )

        color = self._document.spare_color()
        Form(
            parent,
            "New label",
            [Field("name", "Name"), Field("color", "Colour", "color", color)],
            add,
            "Add",
        )

    def _ask_for_color(self, parent: QWidget) -> None:
        document = self._document
        names = list(dict.fromkeys([*self.labels, *document.types()]))
        first = document.selected.type if document.selected else names[0]
        fields = [
            Field("name", "Label", "choice", first, names),
            Field("color", "Colour", "color", document.color_of(first)),
        ]
        form = Form(
            parent,
            "Colour of a label",
            fields,
            lambda v: self.set_labels(self.labels, {v["name"]: v["color"]}),
        )
        form.inputs["name"].currentTextChanged.connect(
            lambda name: form.fill(color=document.color_of(name))
        )


def own_rows(document: Document, start: float, stop: float, blur: float = 0.0) -> list[Annotation]:
    """The stored rows in this span that the encoder shows: all but decisions on proposals."""
    rows = document.stored.between(start, stop, blur=blur)
    return [r for r in rows if r.source not in document.review.sources and r.status != REJECTED]
