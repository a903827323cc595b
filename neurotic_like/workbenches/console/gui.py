"""A Python console with the dataset at hand. Only what the user types is ever run."""

import textwrap
from typing import Any

import numpy as np
from PyQt5.QtWidgets import QTextEdit, QVBoxLayout

from neurotic_like.api import Dataset
from neurotic_like.base import units as unit_names
from neurotic_like.base.errors import InputError, suggest
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import ArraySource, Floats, Signal, SourceInfo
from neurotic_like.dataset.traces import Trace
from neurotic_like.dataset.view import part_of
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document

_GREETING = """\
dataset  # type it to see what it has
t, x = read("name", start, stop)
show(t, x ** 2, "power")  # a new trace
channels(), spikes(), marks(), np
"""


class ConsoleDock(View):
    """The dock of the console. Its `dataset` follows the window's settings and marks."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.console: Any = None
        state = document.as_it_stands
        self.names: dict[str, Any] = {
            "np": np,
            "read": self.read,
            "show": self.show_signal,
            "channels": lambda: {n: c.units for n, c in state().recording.channels.items()},
            "spikes": lambda: {t.name: t.times.copy() for t in state().activity.trains},
            "marks": lambda: sorted({*state().marks, *state().detections}),
        }
        for changed in (document.tuning.changed, document.edited):
            changed.connect(self._follow)
        self._follow()

    def set_seen(self, is_seen: bool) -> None:
        if is_seen and self.console is None:
            from pyqtgraph.console import ConsoleWidget

            self.console = ConsoleWidget(namespace=self.names, text=_GREETING)
            self.console.exceptionBtn.hide()
            self.console.output.setLineWrapMode(QTextEdit.LineWrapMode.NoWrap)  # for tables
            self.console.repl.sigCommandRaisedException.connect(self._tell)
            layout = QVBoxLayout(self)
            layout.setContentsMargins(2, 2, 2, 2)
            layout.addWidget(self.console)

    def _tell(self, _: object, error: Exception) -> None:
        """The end of a traceback is out of view in a narrow dock."""
        if isinstance(error, InputError):
            self.console.repl.write(f"{textwrap.fill(str(error), 44)}\n")

    def _follow(self) -> None:
        self.names["dataset"] = Dataset(self.document.as_it_stands())

    def read(self, name: str, start: float = -1e18, stop: float = 1e18) -> tuple[Floats, Floats]:
        """The times and the samples from `start` until before `stop`, through all sweeps."""
        state = self.document.as_it_stands()
        if (channel := state.channel(name)) is None:
            advice = suggest(name, Dataset(state).channels)
            raise InputError(f'There is no channel "{name}". {advice}')
        parts = [part for piece in channel.pieces if (part := part_of(piece, start, stop))]
        if not parts:  # no error, since a loop over spans may meet the gap between two sweeps
            first, last = channel.pieces[0].t_start, channel.pieces[-1].t_stop
            self.document.said.emit(
                f'"{name}" has no samples there. It runs from {first:g} to {last:g} s.'
            )
        times = (part.time_of(np.arange(part.length)) for part in parts)
        return np.concatenate([[], *times]), np.concatenate([[], *(p.read() for p in parts)])

    def show_signal(self, times: Any, values: Any, name: str = "result", units: str = "") -> None:
        """Add a trace, or replace the one of that name. Times are evenly spaced, but for gaps."""
        times, values = np.array(times, dtype=float), np.array(values, dtype=float)
        if times.ndim != 1 or times.shape != values.shape or len(times) < 2:
            raise InputError("show needs two lists of one length: the times, and the values.")
        steps = np.diff(times)
        step, unit = float(np.median(steps)), unit_names.tidy(units)
        if not (steps > 0).all():
            raise InputError("The times must increase.")
        cuts = np.flatnonzero(np.abs(steps - step) > 1e-3 * step) + 1
        if len(cuts) > len(times) / 10:
            raise InputError("The times must be evenly spaced. np.interp can make them so.")
        pieces = [
            Signal(
                name, unit, 1 / step, t[0], len(t), ArraySource(x[:, None]), origin=SourceInfo(1)
            )
            for t, x in zip(np.split(times, cuts), np.split(values, cuts), strict=True)
        ]
        self.document.extra_traces[name] = Trace(Channel(name, pieces), name, unit)
        self.document.signals_changed.emit()
