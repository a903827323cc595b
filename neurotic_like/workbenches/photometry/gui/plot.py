"""Plots a signal with its fitted baseline, and the ΔF/F that follows."""

import numpy as np
import pyqtgraph

from neurotic_like.base import units
from neurotic_like.core.signal import Floats
from neurotic_like.gui.docks.graphs import add_line, dress
from neurotic_like.gui.theme import Theme
from neurotic_like.workbenches.photometry.dff import Fitted, percent_change

_FIT_COLOR = "#e08a00"


class FitPlot(pyqtgraph.GraphicsLayoutWidget):
    """Two plots on one time axis: the signal under its baseline, and ΔF/F."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme, line = theme, self.fontMetrics().height()
        self.setBackground(theme.plot)
        self.setMinimumSize(38 * line, 17 * line)
        self.above, self.below = self.addPlot(row=0, col=0), self.addPlot(row=1, col=0)
        self.below.setXLink(self.above)
        self.above.addLegend(offset=(-4, 1), colCount=2, labelTextColor=theme.text)
        for plot in (self.above, self.below):
            plot.getAxis("left").setWidth(4 * line)
            plot.setDownsampling(auto=True, mode="peak")
        self.draw([], "")

    def draw(self, found: list[Fitted], unit: str) -> None:
        def joined(parts: list[Floats]) -> Floats:
            return np.concatenate([np.empty(0), *parts])

        times = joined([one.times for one in found])
        signal, fitted = joined([one.signal for one in found]), joined([o.fitted for o in found])
        for plot in (self.above, self.below):
            plot.clear()
            plot.enableAutoRange()
        dress(self.above, self._theme, left=f"F ({units.pretty(unit) or 'no unit'})")
        dress(self.below, self._theme, "Time (s)", "ΔF/F (%)")
        add_line(self.above, times, signal, self._theme.accent, name="Signal")
        add_line(self.above, times, fitted, _FIT_COLOR, name="Fitted baseline")
        add_line(self.below, times, change := percent_change(signal, fitted), self._theme.trace)
        for plot, values in (self.above, joined([signal, fitted])), (self.below, change):
            if (known := values[np.isfinite(values)]).size:  # a glitch must not flatten the rest
                low, high = np.percentile(known, [0.5, 99.5])
                room = high - low
                plot.setYRange(max(known.min(), low - room), min(known.max(), high + room))
