"""Defines the light and dark colours, and applies them and the text size to all windows."""

from dataclasses import dataclass
from functools import cache, lru_cache

from PyQt5.QtCore import QObject, pyqtSignal
from PyQt5.QtGui import QColor, QFont, QPalette
from PyQt5.QtWidgets import QApplication

from neurotic_like.base.preferences import Preferences

# Told apart with the common kinds of colour blindness, and legible on white and on black.
SERIES = (
    "#2f7fc1", "#e08a00", "#1fa07a", "#d5527d", "#8d6bd0",
    "#b5651d", "#39aebd", "#8f9a1e", "#d9483b", "#7f8794",
)  # fmt: skip

BAD_COLOR = "#e0201a"

_TEXT_SCALES = {"tiny": 0.7, "small": 0.85, "medium": 1.0, "large": 1.2, "huge": 1.45}


@dataclass(frozen=True)
class Theme:
    """The colours of the windows and their plots."""

    window: str
    plot: str
    text: str
    faint: str  # ticks and hints
    grid: str
    trace: str
    cursor: str
    accent: str = "#2f7fc1"


THEMES = {
    "light": Theme("#f0f1f3", "#ffffff", "#1e2329", "#667080", "#e3e6ea", "#39414d", "#e0402f"),
    "dark": Theme("#272b31", "#16191d", "#e4e7eb", "#98a1ad", "#2e333a", "#c6ccd4", "#ff6b5a"),
    "original": Theme("#272b31", "#000000", "#e4e7eb", "#98a1ad", "#26292e", "#55ff00", "#ffffff"),
    "printer-friendly": Theme(
        "#ffffff", "#ffffff", "#000000", "#404040", "#dddddd", "#000000", "#777777"
    ),
}


class Look(QObject):
    """The preferences that windows share. A change shows in all of them at once."""

    changed = pyqtSignal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self._apply()

    @property
    def theme(self) -> Theme:
        return THEMES[self.preferences.theme]

    def set(self, key: str, value: object) -> None:
        self.preferences = self.preferences.with_option(key, value)
        self._apply()
        self.changed.emit()

    def _apply(self) -> None:
        font = QFont(_system_font())
        font.setPointSizeF(font.pointSizeF() * _TEXT_SCALES[self.preferences.ui_scale])
        QApplication.setPalette(_palette(self.theme))
        QApplication.setFont(font)
        for widget in QApplication.allWidgets():  # a style sheet holds on to the old palette
            if sheet := widget.styleSheet():
                widget.setStyleSheet(sheet)


@cache
def _system_font() -> QFont:
    QApplication.setStyle("Fusion")  # the one style that follows a palette on every system
    font = QApplication.font()
    if QApplication.platformName() == "offscreen":  # its default is far larger than a desktop's
        font.setPointSizeF(9)
    return font


def _palette(theme: Theme) -> QPalette:
    palette, role = QPalette(QColor(theme.window), QColor(theme.window)), QPalette.ColorRole
    for color, roles in [
        (theme.plot, [role.Base, role.ToolTipBase]),
        (theme.window, [role.AlternateBase]),
        (theme.text, [role.Text, role.WindowText, role.ButtonText, role.ToolTipText]),
        (theme.faint, [role.PlaceholderText]),
        (theme.accent, [role.Highlight, role.Link]),
        ("#ffffff", [role.HighlightedText]),
    ]:
        for one in roles:
            palette.setColor(one, QColor(color))
    dimmed = QColor(theme.faint)
    dimmed.setAlpha(150)
    for one in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, one, dimmed)
    return palette


@lru_cache(maxsize=1024)
def qcolor(code: str, alpha: float = 1.0) -> QColor:
    """From #rrggbb or #rrggbbaa; Qt itself expects the alpha first. Do not change the result."""
    color = QColor(code[:7])
    color.setAlphaF(alpha * int(code[7:] or "ff", 16) / 255)
    return color
