"""A Python console with the dataset at hand. Only what the user types is ever run."""

from typing import Any

import numpy as np
from PyQt5.QtWidgets import QVBoxLayout

from neurotic_like.base import units as unit_names
from neurotic_like.base.errors import InputError, suggest
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import ArraySource, Floats, Signal, SourceInfo
from neurotic_like.dataset.context import named_channel
from neurotic_like.dataset.state import Trace
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document

_GREETING = """\
t, x = read("name", start, stop)   times (s) and samples of a channel
show(t, x ** 2, "power")           adds a trace to the Signals dock
channels(), spikes(), marks(), np  the rest of the dataset, and NumPy
"""


class ConsoleDock(View):
    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.console: Any = None
        self._added: dict[str, Trace] = {}
        document.signals_changed.connect(self._keep_added)

    def set_seen(self, is_seen: bool) -> None:
        if is_seen and self.console is None:
            from pyqtgraph.console import ConsoleWidget

            dataset = self.document.dataset
            names = {
                "np": np,
                "read": self.read,
                "show": self.show_signal,
                "channels": lambda: {n: c.units for n, c in dataset.recording.channels.items()},
                "spikes": lambda: {t.name: t.times.copy() for t in dataset.activity.trains},
                "marks": lambda: sorted({*dataset.marks, *dataset.detections}),
            }
            self.console = ConsoleWidget(namespace=names, text=_GREETING)
            self.console.exceptionBtn.hide()
            layout = QVBoxLayout(self)
            layout.setContentsMargins(2, 2, 2, 2)
            layout.addWidget(self.console)

    def read(self, name: str, start: float = -1e18, stop: float = 1e18) -> tuple[Floats, Floats]:
        """Times and samples from `start` until before `stop`, after the filters."""
        recording = self.document.dataset.recording
        if (channel := named_channel(recording, name)) is None:
            raise InputError(f'There is no channel "{name}". {suggest(name, recording.channels)}')
        times, samples = [np.empty(0)], [np.empty(0)]
        for piece in channel.between(start, stop):
            first, last = piece.index_from(start), piece.index_from(stop)
            times.append(piece.time_of(np.arange(first, last)))
            samples.append(piece.read(first, last))
        return np.concatenate(times), np.concatenate(samples)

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
        dataset, old = self.document.dataset, self._added.get(name)
        dataset.traces = [trace for trace in dataset.traces if trace is not old]
        self._added[name] = Trace(Channel(name, pieces), name, unit)
        self._keep_added()

    def _keep_added(self) -> None:
        dataset = self.document.dataset
        if lost := [trace for trace in self._added.values() if trace not in dataset.traces]:
            dataset.traces = [*dataset.traces, *lost]
            self.document.signals_changed.emit()
