"""Asks what a file does not say, such as its sampling rate, beside a preview of the file."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from neurotic_like.base.cells import decimal_mark, parse_number
from neurotic_like.base.errors import InputError
from neurotic_like.gui.actions import menu_text
from neurotic_like.gui.application import plain_label
from neurotic_like.readers.questions import NeedsOptions, Question


class OptionsDialog(QDialog):
    """No field is filled in beforehand: a rate that merely looks right would be accepted."""

    def __init__(self, asked: NeedsOptions, descriptor_name: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Opening {asked.path.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._questions = asked.questions
        self.fields = {question.key: self._field(question) for question in asked.questions}
        self.remember = QCheckBox(menu_text(f"Remember this in {descriptor_name}"))
        self.remember.setChecked(True)
        self.advice = plain_label()
        kind = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox()
        self.open_button = buttons.addButton(kind.Open)
        buttons.addButton(kind.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        reason = plain_label(f"{asked.path.name} {asked.reason}.")
        reason.setWordWrap(True)
        form = QFormLayout()
        for question in asked.questions:
            form.addRow(question.title, self.fields[question.key])
        layout = QVBoxLayout(self)
        layout.addWidget(reason)
        if asked.preview:
            layout.addWidget(_preview(asked), 1)
        layout.addLayout(form)
        for widget in (self.advice, self.remember, buttons):
            layout.addWidget(widget)
        self.resize(640, 460 if asked.preview else 0)
        next(iter(self.fields.values())).setFocus()
        self._check()

    def answers(self) -> dict[str, object]:
        """Raises `InputError` while one is missing or wrong."""
        answers: dict[str, object] = {}
        for question in self._questions:
            field = self.fields[question.key]
            text = field.currentText() if isinstance(field, QComboBox) else field.text().strip()
            if text:
                is_number = not question.choices and parse_number(question.example) is not None
                answers[question.key] = _number(question, text) if is_number else text
            elif question.is_required:
                raise InputError("")
        return answers

    def _field(self, question: Question) -> QComboBox | QLineEdit:
        if not question.choices:
            line = QLineEdit()
            line.setPlaceholderText(
                f"{'' if question.is_required else 'optional; '}such as {question.example}"
            )
            line.textChanged.connect(self._check)
            return line
        box = QComboBox()
        box.addItems(question.choices)
        box.setCurrentIndex(-1)
        box.currentIndexChanged.connect(self._check)
        return box

    def _check(self) -> None:
        assert self.open_button is not None
        try:
            self.answers()
        except InputError as error:
            self.advice.setText(str(error))
            self.open_button.setEnabled(False)
        else:
            self.advice.clear()
            self.open_button.setEnabled(True)


def _number(question: Question, text: str) -> float:
    try:
        number = parse_number(text, decimal_mark([text], ",", ""))
    except InputError:
        raise InputError(f"{question.title}: write it without a comma.") from None
    if number is None or (number <= 0 and question.is_required):
        raise InputError(f"{question.title}: write a number above 0, without a unit.")
    return int(number) if number.is_integer() else number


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
