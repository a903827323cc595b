"""Plots the averages with their measurement windows, and the input-output curve."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5.QtCore import pyqtSignal

from neurotic_like.core.signal import Floats
from neurotic_like.gui.docks.graphs import add_line, dress, handy
from neurotic_like.gui.docks.readout import LineReadout, set_readout
from neurotic_like.gui.theme import Theme, qcolor
from neurotic_like.workbenches.evoked.keys import MeasureWindow
from neurotic_like.workbenches.evoked.measures import WindowMeasures
from neurotic_like.workbenches.evoked.results import EvokedResult, RecordingAverage, units_of

_SUFFIXES = {"Peak": "", "First derivative": "/s", "Second derivative": "/s²"}


def label_of(one: RecordingAverage, value_units: str) -> str:
    value = one.series_part.value
    return one.series_part.name if value is None else f"{value:g} {value_units}".strip()


def _colors(count: int) -> list[Any]:
    """From the weakest to the strongest; none too light or too dark for a theme."""
    return [pyqtgraph.hsvColor(hue, 0.85, 0.85) for hue in np.linspace(0.6, 1.08, count) % 1]


class AveragePlot(pyqtgraph.PlotWidget):
    """The plot of one channel's average in each recording, with windows that can be dragged."""

    window_moved = pyqtSignal(int, float, float)  # its index, and its new edges in s

    def __init__(self) -> None:
        super().__init__()
        self.regions: dict[int, Any] = {}
        self._scale = 1.0
        self._shown: object = None
        LineReadout(self)
        self._legend = self.addLegend(offset=(-4, -4), verSpacing=-6)

    def draw(
        self, analysis: EvokedResult | None, row: int, is_csd: bool, value_units: str, theme: Theme
    ) -> None:
        self.setBackground(theme.plot)
        self.plotItem.clear()
        self.regions = {}
        recordings = sorted(
            analysis.recordings if analysis else (), key=lambda r: r.series_part.value or 0
        )
        rows = [(one.csd if is_csd else one.lfp)[row] for one in recordings]
        own = units_of(analysis.channels[row], is_csd=is_csd) if analysis else ""
        unit, self._scale = handy(own, *rows)
        dress(self.plotItem, theme, "Time from the stimulus (ms)", unit or "no unit" * bool(rows))
        set_readout(self.plotItem, "ms", unit)
        self._legend.setLabelTextColor(theme.text)
        for one, values, color in zip(recordings, rows, _colors(len(rows)), strict=True):
            name = html.escape(label_of(one, value_units)) or None
            add_line(self, one.aligner.lags * 1000, values * self._scale, color, name=name)
        if analysis and self._shown != (shown := (analysis.names[row], is_csd, unit)):
            self._shown = shown
            self.enableAutoRange(axis="y")

    def add_window(self, index: int, window: MeasureWindow, is_chosen: bool, theme: Theme) -> None:
        region = self.regions[index] = pyqtgraph.LinearRegionItem(
            (window.start * 1000, window.end * 1000),
            brush=qcolor(theme.accent, 0.16 if is_chosen else 0.06),
            hoverBrush=qcolor(theme.accent, 0.22),
            pen=qcolor(theme.accent, 0.6),
        )
        region.setZValue(-1)
        # InfLineLabel fills in its text with str.format.
        name = window.name.replace("{", "{{").replace("}", "}}")
        pyqtgraph.InfLineLabel(
            region.lines[0],
            name,
            position=0.96 - 0.07 * (index % 4),
            color=theme.text,
            anchors=[(0, 0.5)] * 2,
        )
        region.sigRegionChangeFinished.connect(
            lambda: self.window_moved.emit(
                index, *(round(ms / 1000, 5) for ms in region.getRegion())
            )
        )
        self.addItem(region, ignoreBounds=True)

    def add_sweep(self, lags: Floats, values: Floats, name: str, theme: Theme) -> None:
        add_line(self, lags * 1000, values * self._scale, theme.text, name=html.escape(name))


def draw_curve(
    plot: Any, rows: Sequence[WindowMeasures], measure: str, value_units: str, theme: Theme
) -> None:
    """A recording with no value stands at its number."""
    plot.setBackground(theme.plot)
    plot.clear()
    points = sorted(
        (
            m.recording.number
            if m.recording.series_part.value is None
            else m.recording.series_part.value,
            m.values[measure],
        )
        for m in rows
    )
    xs, ys = np.array(points, dtype=float).reshape(-1, 2).T
    own = ((rows[0].units if rows else "") or "unit") + _SUFFIXES.get(measure, "·s")
    unit, scale = ("ms", 1e3) if measure.endswith("(s)") else handy(own, ys)
    has_values = any(m.recording.series_part.value is not None for m in rows)
    bottom = f"Value ({value_units})" if value_units else "Value" if has_values else "Recording"
    dress(plot.plotItem, theme, bottom, unit if rows else "")
    set_readout(plot.plotItem, value_units, unit)
    add_line(
        plot,
        xs,
        ys * scale,
        theme.accent,
        symbol="o",
        symbolBrush=theme.accent,
        symbolPen=None,
        symbolSize=8,
    )
    plot.enableAutoRange()
