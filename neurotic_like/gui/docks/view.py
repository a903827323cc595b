"""The base of everything that sits in a dock."""

from collections.abc import Sequence
from typing import Any

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from neurotic_like.gui.actions import ActionTable
from neurotic_like.gui.document import Document
from neurotic_like.gui.ephy import ViewerBase


class View(ViewerBase):
    """The base of a dock's widget. It asks the window for another time or width by a signal."""

    width_requested = pyqtSignal(float)
    summoned = pyqtSignal()  # asks to be opened and brought to the front

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name=name)
        self.document = document
        document.look.changed.connect(self.refresh)

    def install(self, actions: ActionTable) -> None:
        """Add this dock's commands to the window."""

    def set_seen(self, is_seen: bool) -> None:
        """Unlike Qt's show and hide events, this also tells of going behind another tab."""

    def finish(self) -> None:
        """Save what the user has begun, since the window is about to close."""

    def unsaved(self) -> str:
        """What closing the window would lose, as in "The trained network"."""
        return ""

    def refresh(self) -> None:
        self.update()


class ViewWithBar(View):
    """A plot with a row of controls above it."""

    def __init__(self, name: str, document: Document, plot: View) -> None:
        super().__init__(name, document)
        self.plot = plot
        plot.time_changed.connect(self.time_changed)
        plot.width_requested.connect(self.width_requested)
        self.bar = QHBoxLayout()
        self.bar.setContentsMargins(4, 1, 4, 1)
        self.bar.setSpacing(4)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(self.bar)
        layout.addWidget(plot, 1)

    def fill_bar(self, widgets: Sequence[QWidget]) -> None:
        for widget in widgets:
            self.bar.addWidget(widget)

    def refresh(self) -> None:
        self.plot.seek(self.t)

    def set_xsize(self, xsize: float) -> None:
        self.plot.set_xsize(xsize)

    def auto_scale(self) -> None:
        self.plot.auto_scale()

    def get_settings(self) -> Any:
        return self.plot.get_settings()

    def set_settings(self, value: Any) -> None:
        self.plot.set_settings(value)
