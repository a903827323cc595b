"""Input widgets that give up the keyboard after use, so that shortcuts keep working."""

import html
from collections.abc import Callable, Iterable, Mapping

from PyQt5.QtCore import QLocale, QSize, Qt
from PyQt5.QtGui import QPainter, QPaintEvent, QValidator
from PyQt5.QtWidgets import (
    QAction,
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QMenu,
    QToolButton,
    QWidget,
)

from neurotic_like.base.cells import parse_time
from neurotic_like.base.errors import InputError
from neurotic_like.gui.actions import ActionTable
from neurotic_like.gui.application import show_error


class NumberBox(QDoubleSpinBox):
    """A box for a number, or a time as mm:ss. Only the user's own edits call `on_change`."""

    keeps_milliseconds = False  # however large the number is, as on the Unix clock

    def __init__(
        self,
        limits: tuple[float, float],
        unit: str,
        digits: int,
        on_change: Callable[[float], None],
    ) -> None:
        super().__init__()
        self._characters = digits + len(unit)
        self._format = f".{digits - 1}g"
        self.setLocale(QLocale.c())
        self.setDecimals(6)
        self.setRange(*limits)
        self.setSuffix(unit)
        self.setKeyboardTracking(False)
        self.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.valueChanged.connect(on_change)
        self.editingFinished.connect(self.clearFocus)

    def show_value(self, value: float) -> None:
        self.blockSignals(True)
        self.setValue(value)
        self.blockSignals(False)

    def textFromValue(self, v: float) -> str:
        rounded = float(format(v, self._format))
        if self.keeps_milliseconds and abs(rounded - v) > 5e-4:
            rounded = round(v, 3)
        return f"{rounded:.6f}".rstrip("0").rstrip(".")

    def valueFromText(self, text: str | None) -> float:
        value = self._parse(text)
        return self.value() if value is None else min(max(value, self.minimum()), self.maximum())

    def validate(self, input: str | None, pos: int) -> tuple[QValidator.State, str, int]:
        state = QValidator.State
        return (
            state.Intermediate if self._parse(input) is None else state.Acceptable,
            input or "",
            pos,
        )

    def sizeHint(self) -> QSize:
        longest = f"{self.maximum():.3f}{self.suffix()}" if self.keeps_milliseconds else ""
        width = self.fontMetrics().horizontalAdvance("0" * max(self._characters + 1, len(longest)))
        return QSize(width + 8, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def _parse(self, text: str | None) -> float | None:
        return parse_time((text or "").removesuffix(self.suffix()).replace(",", "."))


class Hint(QWidget):
    """One line of faint text, which is shortened to the room that it has."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def say(self, text: str) -> None:
        self.text = text
        self.setToolTip(text and f"<p>{html.escape(text)}")
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        fitted = self.fontMetrics().elidedText(self.text, Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.setPen(self.palette().placeholderText().color())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, fitted)


def choice_box(
    items: list[str], on_change: Callable[[int], None], characters: int = 0
) -> QComboBox:
    """`characters` fixes the width, so that a long name does not widen the dock."""
    box = QComboBox()
    box.addItems(items)
    box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    if characters:
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(characters)
    box.activated.connect(on_change)
    return box


def refill(box: QComboBox, items: Iterable[str], index: int) -> None:
    box.clear()
    box.addItems(items)
    box.setCurrentIndex(index)


def small_button(
    title: str, run: Callable[[], object], parent: QWidget, tip: str = ""
) -> QToolButton:
    """For a command that belongs to one dock alone."""
    action = _action(title, run, parent)
    action.setToolTip(tip)
    return button_for(action)


def _action(title: str, run: Callable[[], object], parent: QWidget) -> QAction:
    def run_safely() -> None:
        try:
            run()
        except InputError as error:
            show_error(parent, error)

    action = QAction(title, parent)
    action.setIconText(title)
    action.triggered.connect(run_safely)
    return action


def menu_button(
    title: str, parent: QWidget, items: Mapping[str, Callable[[], object]]
) -> QToolButton:
    button, menu = QToolButton(), QMenu(parent)
    menu.addActions([_action(text, run, parent) for text, run in items.items()])
    button.setText(f"{title}  ")  # room for the arrow
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button


def add_revert_and_save(row: QHBoxLayout, actions: ActionTable) -> None:
    for id in ("revert_tuning", "save_tuning"):
        row.addWidget(button_for(actions[id]))


def button_for(action: QAction) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setAutoRaise(not action.icon().isNull())  # flat text would not look like a button
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button
