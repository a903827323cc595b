"""Builds small dialogs from lists of fields."""

import html
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from PyQt5.QtCore import QSize, Qt
from PyQt5.QtGui import QColor, QIcon, QPixmap
from PyQt5.QtWidgets import (
    QCheckBox,
    QColorDialog,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QStyle,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from neurotic_like.base.cells import decimal_mark, parse_number, parse_time
from neurotic_like.base.errors import InputError, explain
from neurotic_like.base.files import relative_name
from neurotic_like.gui import pickers
from neurotic_like.gui.actions import menu_text
from neurotic_like.gui.application import plain_label
from neurotic_like.gui.worker import Worker

Values = dict[str, Any]

_TITLE_BAR = 60  # pixels, at most


@dataclass(frozen=True)
class Field:
    """One row of a dialog."""

    key: str
    title: str
    kind: Literal[
        "text", "number", "pair", "choice", "flag", "color", "many", "file", "secret", "group"
    ] = "text"
    value: Any = None
    # Of a choice, its values by their text. A text field offers them as suggestions.
    choices: Mapping[str, Any] | Sequence[str] = ()
    is_required: bool = True
    is_any_size: bool = False  # else a number is refused if it is absurd as a time
    hint: str = ""  # of a pair, the words between its two numbers
    shown_if: Callable[[Values], bool] | None = None  # sees the choices and flags
    folder: Path = Path()  # from which a file is named
    page: str = ""  # with several, each is a tab
    tip: str = ""
    # Of a group: the text of its button, and what opens its own dialog, which hands back a value.
    summary: Callable[[Any], str] = str
    edit: Callable[[QWidget, Any, Callable[[Any], None]], None] | None = None


class _Scroller(QScrollArea):
    """A scroll area that asks for all the room that its content wants."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self._content = content
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def sizeHint(self) -> QSize:
        return self._content.sizeHint()


class _Pair(QWidget):
    """Two lines of text side by side, with words between them."""

    def __init__(self, between: str) -> None:
        super().__init__()
        self.lines, row = (QLineEdit(), QLineEdit()), QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for line in self.lines:
            line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            line.setMinimumWidth(4 * self.fontMetrics().height())
            row.addWidget(line, 1)
        row.insertWidget(1, plain_label(between))


class Form(QDialog):
    """A dialog that stays open, and shows why, for as long as `on_accept` raises `InputError`."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        fields: Sequence[Field],
        on_accept: Callable[[Values], object],
        button: str = "OK",
        intro: str = "",
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._fields, self._on_accept = {field.key: field for field in fields}, on_accept
        self.inputs: dict[str, Any] = {field.key: self._input(field) for field in fields}
        # The files that were chosen in a dialog, not typed; also in the forms that this one opens.
        self.picked: set[str] = parent.picked if isinstance(parent, Form) else set()
        self.worker = Worker(self)  # for suggestions that take reading
        self.finished.connect(self.worker.cancel)
        self.advice, lead = plain_label(), plain_label(intro)
        self.advice.setStyleSheet("color: #d9483b")
        self._titles = {f.key: plain_label("" if f.kind == "flag" else f.title) for f in fields}
        buttons = QDialogButtonBox()
        buttons.addButton(button, QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.column = QVBoxLayout(self)
        self.column.addWidget(lead)
        self._scroller = _Scroller(self._lay_out(fields))
        self.column.addWidget(self._scroller)
        self.column.addWidget(self.advice)
        self.column.addStretch()
        self.column.addWidget(buttons)
        for label in (lead, self.advice):
            label.setWordWrap(True)
            label.setVisible(bool(label.text()))
        self.setMinimumWidth(28 * self.fontMetrics().height())
        self._show_relevant()
        self.open()

    def fill(self, **values: Any) -> None:
        for key, value in values.items():
            _set(self.inputs[key], self._fields[key], value)

    def values(self) -> Values:
        """Of the fields that are shown. An optional one that is empty gives None."""
        return {
            key: self._value(field)
            for key, field in self._fields.items()
            if not self.inputs[key].isHidden()
        }

    def accept(self) -> None:
        try:
            self._on_accept(self.values())
        except (InputError, OSError) as error:
            self.advice.setText(explain(error))
            self.advice.show()
            self.fit()
        else:
            super().accept()

    def _lay_out(self, fields: Sequence[Field]) -> QWidget:
        pages = {field.page: QWidget() for field in fields} or {"": QWidget()}
        for name, page in pages.items():
            grid = QGridLayout(page)  # a form layout would keep the spacing of hidden rows
            grid.setColumnStretch(1, 1)
            for row, field in enumerate(field for field in fields if field.page == name):
                for column, widget in enumerate([self._titles[field.key], self.inputs[field.key]]):
                    grid.addWidget(widget, row, column)
                    if field.tip and not widget.toolTip():
                        widget.setToolTip(f"<p>{html.escape(field.tip)}")
            if len(pages) == 1:
                grid.setContentsMargins(0, 0, 0, 0)
                return page
            grid.setRowStretch(grid.rowCount(), 1)
        tabs = QTabWidget()
        for name, page in pages.items():
            tabs.addTab(page, name)
        return tabs

    def _edit_group(self, field: Field) -> None:
        if field.edit:
            field.edit(self, self._raw(field), lambda value: self.fill(**{field.key: value}))

    def _input(self, field: Field) -> QWidget:
        widget: Any
        if field.kind == "flag":
            widget = QCheckBox(menu_text(field.title))
        elif field.kind == "many":
            widget = QListWidget()
            widget.addItems(list(field.choices))
            widget.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
            widget.setToolTip("Ctrl or Shift + click chooses several, and Ctrl + A all.")
            lines = min(max(len(field.choices), 2), 7)
            widget.setFixedHeight(lines * max(widget.sizeHintForRow(0), 16) + 6)
        elif field.kind == "pair":
            widget = _Pair(field.hint)
        elif field.kind == "group":
            widget = QPushButton()
            widget.setAutoDefault(False)
            widget.clicked.connect(lambda: self._edit_group(field))
        elif field.kind == "color":
            widget = QPushButton("Choose…")
            widget.clicked.connect(lambda: self._pick_color(field))
        elif field.kind == "choice" or field.choices:
            widget = QComboBox()
            widget.addItems(list(field.choices))
            widget.setEditable(field.kind == "text")
            if widget.isEditable():
                widget.setCompleter(None)  # it would turn a typed "bite" into an existing "Bite"
            widget.setMaximumWidth(480)
        else:
            widget = QLineEdit()
            widget.setPlaceholderText(field.hint)
        if field.kind == "secret":
            widget.setEchoMode(QLineEdit.EchoMode.Password)
        if field.kind == "file":
            style: Any = self.style()
            browse = widget.addAction(
                style.standardIcon(QStyle.StandardPixmap.SP_DirOpenIcon),
                QLineEdit.ActionPosition.TrailingPosition,
            )
            browse.setToolTip("Choose the file")
            browse.triggered.connect(lambda: self._pick_file(field))
        _set(widget, field, field.value)
        if field.kind in ("flag", "choice"):
            (widget.toggled if field.kind == "flag" else widget.currentIndexChanged).connect(
                self._show_relevant
            )
        return widget

    def _pick_file(self, field: Field) -> None:
        for path in pickers.ask_to_open(self, field.title, field.folder)[:1]:
            self.picked.add(name := relative_name(path, field.folder))
            self.fill(**{field.key: name})

    def _pick_color(self, field: Field) -> None:
        color = QColorDialog.getColor(QColor(self._value(field)), self, field.title)
        if color.isValid():
            self.fill(**{field.key: color.name()})

    def _show_relevant(self) -> None:
        chosen = {
            key: self._raw(f) for key, f in self._fields.items() if f.kind in ("choice", "flag")
        }
        for key, field in self._fields.items():
            for widget in (self.inputs[key], self._titles[key]):
                widget.setVisible(field.shown_if is None or field.shown_if(chosen))
        self.fit()

    def fit(self) -> None:
        """As high as its fields; on a screen that is too low for them, they scroll."""
        self._scroller.updateGeometry()
        self.column.activate()
        width = max(self.width() * self.isVisible(), self.sizeHint().width(), self.minimumWidth())
        height = max(self.column.totalHeightForWidth(width), 0) or self.sizeHint().height()
        if screen := self.screen():
            height = min(height, screen.availableGeometry().height() - _TITLE_BAR)
        self.resize(width, height)

    def _raw(self, field: Field) -> Any:
        widget = self.inputs[field.key]
        if field.kind == "choice":
            return _values_of(field)[widget.currentIndex()] if widget.currentIndex() >= 0 else None
        if field.kind in ("group", "secret"):
            return widget.value if field.kind == "group" else widget.text() or None
        if field.kind == "pair":
            texts = [line.text().strip() for line in widget.lines]
            return texts if any(texts) else None
        if field.kind == "many":
            return [
                name for i, name in enumerate(_values_of(field)) if widget.item(i).isSelected()
            ] or None
        if field.kind in ("flag", "color"):
            return widget.isChecked() if field.kind == "flag" else widget.property("color")
        return (widget.currentText() if field.choices else widget.text()).strip() or None

    def _value(self, field: Field) -> Any:
        value = self._raw(field)
        if value is None and field.is_required:
            raise InputError(f"{field.title} is needed.")
        if value is None or field.kind not in ("number", "pair"):
            return value
        return [_number(v, field) for v in value] if field.kind == "pair" else _number(value, field)


def _number(text: str, field: Field) -> float:
    number = parse_time(text, mark := decimal_mark([text], ",", field.title))
    if number is None and field.is_any_size:
        number = parse_number(text, mark)
    if number is None or math.isinf(number) or text.endswith("s"):
        raise InputError(f"{field.title}: write a number, without a unit.")
    return int(number) if number.is_integer() else number


def _values_of(field: Field) -> list[Any]:
    return list(field.choices.values() if isinstance(field.choices, Mapping) else field.choices)


def _set(widget: Any, field: Field, value: Any) -> None:
    if field.kind == "flag":
        widget.setChecked(bool(value))
    elif field.kind == "many":
        for i, name in enumerate(_values_of(field)):
            widget.item(i).setSelected(name in (value or ()))
        if chosen := widget.selectedItems():
            widget.scrollToItem(chosen[0], QListWidget.ScrollHint.PositionAtTop)
    elif field.kind == "group":
        widget.value = value
        widget.setText(menu_text(field.summary(value)))
    elif field.kind == "color":
        swatch = QPixmap(16, 16)
        swatch.fill(QColor(value[:7]))
        widget.setIcon(QIcon(swatch))
        widget.setProperty("color", value)
    elif field.kind == "choice":
        widget.setCurrentIndex(_values_of(field).index(value) if value in _values_of(field) else -1)
    elif field.kind == "pair":
        for line, part in zip(widget.lines, value or (None, None), strict=True):
            _write(line, part)
    else:
        _write(widget.lineEdit() if field.choices else widget, value)


def _write(line: QLineEdit, value: Any) -> None:
    line.setText(
        "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
    )
    line.setCursorPosition(0)  # so that a long text shows its start
