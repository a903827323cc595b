"""Asks what a file does not say, such as its sampling rate, beside a preview of the file."""

from collections.abc import Callable

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QTableWidget, QTableWidgetItem, QWidget

from neurotic_like.base.cells import parse_number
from neurotic_like.base.errors import InputError
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.readers.questions import RATE, NeedsOptions, Question

_REMEMBER = "remember"


def ask_options(
    parent: QWidget, asked: NeedsOptions, descriptor: str, then: Callable[[Values, bool], None]
) -> None:
    """`then` gets the answers, and whether to save them in `descriptor`.

    No field is filled in beforehand: a rate that merely looks right would be accepted.
    """

    def accept(values: Values) -> None:
        remember = values.pop(_REMEMBER)
        if values.get(RATE.key) is not None and values[RATE.key] <= 0:
            raise InputError(f"{RATE.title} must be above 0.")
        then({key: value for key, value in values.items() if value is not None}, remember)

    fields = [
        *map(_field, asked.questions),
        Field(_REMEMBER, f"Remember this in {descriptor}", "flag", True),
    ]
    name = asked.path.name
    form = Form(parent, f"Opening {name}", fields, accept, "Open", f"{name} {asked.reason}.")
    if asked.preview:
        form.column.insertWidget(1, _preview(asked), 9)
        form.resize(640, 480)


def _field(question: Question) -> Field:
    hint = f"{'' if question.is_required else 'optional; '}such as {question.example}"
    is_number = parse_number(question.example) is not None
    return Field(
        question.key,
        question.title,
        "choice" if question.choices else "number" if is_number else "text",
        choices=question.choices,
        is_required=question.is_required,
        hint=hint,
    )


def _preview(asked: NeedsOptions) -> QTableWidget:
    headings, *rows = asked.preview
    table = QTableWidget(len(rows), max(map(len, asked.preview)))
    table.setHorizontalHeaderLabels(headings)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            table.setItem(r, c, QTableWidgetItem(cell))
    table.resizeColumnsToContents()
    return table
