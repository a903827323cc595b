"""The docks that hold a plug-in's plain widget, or its view on the shared time axis."""

from functools import partial
from typing import Any

import numpy as np
from PyQt5.QtCore import QLineF, QObject, QRectF, QSize, Qt, pyqtSignal
from PyQt5.QtGui import QPainter
from PyQt5.QtWidgets import QLabel, QVBoxLayout, QWidget

from neurotic_like import plugins
from neurotic_like.base.errors import InputError, explain
from neurotic_like.base.ticks import ticks
from neurotic_like.dataset.plugin_hooks import call_plugin
from neurotic_like.dataset.plugin_steps import DockResult, dock_step, is_set_up
from neurotic_like.gui.docks.time_view import TimeView
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import CENTRE, RIGHT, draw_elided
from neurotic_like.gui.theme import qcolor
from neurotic_like.gui.worker import Worker


def as_dock(dock: plugins.ResultDock, key: str) -> plugins.Dock:
    """It is there where its first key is given, and then open. With no keys, it starts closed."""
    is_timed = isinstance(dock, plugins.TimeDock)
    return plugins.Dock(
        key,
        dock.title,
        "spikes" if is_timed else "lists",
        partial(PluginTimeView if is_timed else PluginWidgetView, dock),
        lambda dataset: is_set_up(dataset, dock.settings),
        lambda _: dock.settings,
    )


def made_by(make: plugins.Hook, title: str, document: Document) -> View:
    """The view that a plug-in makes, or else one that says why there is none."""
    try:
        if isinstance(view := call_plugin(f'"{title}"', make, title, document), View):
            return view
        raise InputError(f'"{title}" is no view. For a plain widget, use a WidgetDock.')
    except InputError as error:
        document.report(error)
        QVBoxLayout(view := View(title, document)).addWidget(_message(str(error)))
        return view


def _message(text: str) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setAlignment(Qt.AlignmentFlag.AlignCenter)
    label.setWordWrap(True)
    return label


class _LiveResult(QObject):
    """Keeps a dock's result up to date in the background, for as long as the dock can be seen."""

    changed = pyqtSignal()

    def __init__(self, dock: plugins.ResultDock, view: View) -> None:
        super().__init__(view)
        self.outcome: DockResult | str = "Computing…"  # text says why there is no result
        self._step, self._document = dock_step(dock), view.document
        self._is_seen, self._settings = False, view.document.dataset.settings
        self._worker = Worker(self)
        self._worker.failed.connect(lambda error: self._take(explain(error)))
        self._document.tuning.changed.connect(self._follow)

    def set_seen(self, is_seen: bool) -> None:
        self._is_seen = is_seen
        self._follow()

    def _follow(self) -> None:
        dataset = self._document.as_it_stands()
        if dataset.settings is not self._settings:
            self._settings = dataset.settings
            self._worker.cancel()
        if self._is_seen:
            self._worker.submit(lambda job: dataset.require(self._step, job=job), self._take)

    def _take(self, outcome: DockResult | str) -> None:
        if outcome != self.outcome:
            self.outcome = outcome
            self.changed.emit()


class PluginWidgetView(View):
    """Holds the widget that a plug-in makes of its result."""

    def __init__(self, dock: plugins.ResultDock, name: str, document: Document) -> None:
        super().__init__(name, document)
        self._dock, self._result = dock, _LiveResult(dock, self)
        self._result.changed.connect(self._replace)
        self.widget = self._made()
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(2, 2, 2, 2)
        self._column.addWidget(self.widget)

    def set_seen(self, is_seen: bool) -> None:
        self._result.set_seen(is_seen)

    def _made(self) -> QWidget:
        def seek(time: float) -> None:
            self.time_changed.emit(float(time))

        if isinstance(outcome := self._result.outcome, str):
            return _message(outcome)
        try:
            widget = call_plugin(f'"{self.name}"', self._dock.show, outcome.value, seek)
        except InputError as error:
            return _message(str(error))
        return widget if isinstance(widget, QWidget) else _message("The plug-in gave no QWidget.")

    def _replace(self) -> None:
        old, self.widget = self.widget, self._made()
        if old is not self.widget:  # a plug-in may fill one widget anew
            self._column.replaceWidget(old, self.widget)
            old.setParent(None)
            self.widget.show()


class Axes:
    """Turns times and values into a painter's pixels. `start` and `stop` (s) are in view."""

    def __init__(self, view: TimeView) -> None:
        self.start, self.stop = view.span
        self._view, self._area = view, view.area
        self._limits, self._label = (0.0, 1.0), ""

    def set_y(self, low: float, high: float, label: str) -> None:
        """Give the values at the bottom and at the top, and what they are, with their unit."""
        if not (np.isfinite([low, high]).all() and low != high):
            raise ValueError(f"set_y needs two different numbers, not {low} and {high}")
        self._limits, self._label = (float(low), float(high)), str(label)

    def x(self, times: Any) -> Any:
        return self._view.x_of(np.asarray(times, dtype=float))

    def y(self, values: Any) -> Any:
        (low, high), area = self._limits, self._area
        return area.bottom() - (np.asarray(values, float) - low) * (area.height() / (high - low))


class PluginTimeView(TimeView):
    """Lets a plug-in paint its result on the time axis that all plots share."""

    def __init__(self, dock: plugins.ResultDock, name: str, document: Document) -> None:
        super().__init__(name, document)
        self._dock, self._result, self._axes = dock, _LiveResult(dock, self), Axes(self)
        self._result.changed.connect(self.refresh)
        self.message = ""  # what is shown in place of a result

    def sizeHint(self) -> QSize:
        return QSize(600, 7 * self.line_height)

    def set_seen(self, is_seen: bool) -> None:
        self._result.set_seen(is_seen)

    def paint_data(self, painter: QPainter) -> None:
        outcome, theme = self._result.outcome, self.document.look.theme
        self._axes, self.message = Axes(self), outcome if isinstance(outcome, str) else ""
        if not isinstance(outcome, str):
            painter.setPen(qcolor(theme.trace))
            try:
                call_plugin(f'"{self.name}"', self._dock.show, outcome.value, painter, self._axes)
            except InputError as error:
                self.message = str(error)
        painter.setPen(qcolor(theme.faint))
        painter.drawText(self.area, CENTRE | Qt.TextFlag.TextWordWrap, self.message)

    def paint_labels(self, painter: QPainter) -> None:
        axes, area, line = self._axes, self.area, self.line_height
        theme, used = self.document.look.theme, 0
        painter.setPen(qcolor(theme.faint))
        low, high = sorted(axes._limits)
        marks = ticks(low, high, area.height() / line / 1.5) if axes._label else []
        for value, text in marks:
            y = float(axes.y(value))
            painter.drawLine(QLineF(area.left() - 4, y, area.left(), y))
            top = min(max(y - line / 2, 0), area.height() - line)
            painter.drawText(QRectF(0, top, area.left() - 6, line), RIGHT, text)
            used = max(used, self.fontMetrics().horizontalAdvance(text))
        painter.setPen(qcolor(theme.text))
        room = QRectF(6, area.center().y() - line / 2, area.left() - used - 14, line)
        draw_elided(painter, room, axes._label or self.name)
