"""The Depth overview dock."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5.QtCore import QRectF
from PyQt5.QtWidgets import QWidget

from neurotic_like.analysis.perievent import csd_units, result_units
from neurotic_like.base.errors import InputError
from neurotic_like.dataset.events import event_types
from neurotic_like.descriptor.labels import EVENTS
from neurotic_like.export.results import write_files
from neurotic_like.gui import pickers
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.controls import choice_box, refill, small_button
from neurotic_like.gui.docks.computed import ComputedDock
from neurotic_like.gui.docks.graphs import ColorBar, add_line, dress, handy, palette, usual_limit
from neurotic_like.gui.docks.readout import LineReadout, set_readout
from neurotic_like.gui.forms import Field, Values
from neurotic_like.gui.key_forms import KeyForm
from neurotic_like.gui.theme import SERIES
from neurotic_like.workbenches.laminar.depth import DepthProfile, periods_of
from neurotic_like.workbenches.laminar.keys import DepthOverview
from neurotic_like.workbenches.laminar.steps import depth_overview, overview_file
from neurotic_like.workbenches.probe import Probe, probe

KEY = "depth_overview"


class DepthDock(ComputedDock):
    """The dock that plots the averages around an event by depth, for each period."""

    result: list[DepthProfile] | None

    @property
    def keys(self) -> DepthOverview | None:
        return getattr(self.document.dataset.settings, KEY)

    @property
    def probe(self) -> Probe:
        return self.document.dataset.get(probe)  # type: ignore[return-value]

    @property
    def target(self) -> int:
        names, name = self.probe.names, self.keys and self.keys.target
        return names.index(name) if name in names else len(names) // 2

    def install(self, actions: ActionTable) -> None:
        def is_shown() -> bool:
            return self.is_seen and self.result is not None

        super().install(actions)
        self._actions = actions
        actions.add(
            [
                Action("depth", "Depth overview…", "Process", self._summon).with_tip(
                    "The mean response to an event, by depth"
                ),
                Action(
                    "target_up",
                    "Target channel above",
                    "Go",
                    lambda: self._aim(self.target - 1),
                    "Up",
                    is_shown,
                ),
                Action(
                    "target_down",
                    "Target channel below",
                    "Go",
                    lambda: self._aim(self.target + 1),
                    "Down",
                    is_shown,
                ),
            ]
        )

    def set_seen(self, is_seen: bool) -> None:
        super().set_seen(is_seen)
        self._actions.refresh()

    def build(self) -> tuple[Sequence[QWidget], QWidget]:
        self.canvas = pyqtgraph.GraphicsLayoutWidget()
        LineReadout(self.canvas)
        self.target_box = choice_box([], self._aim, characters=7)
        self.target_box.setToolTip("The target channel. The up and down keys change it.")
        self._bars = ColorBar(), ColorBar()
        self.buttons = {
            title: small_button(title, slot, self)
            for title, slot in [("Events…", self._ask), ("Export…", self._export)]
        }
        return [*self.buttons.values(), self.target_box, *self._bars], self.canvas

    def request(self) -> tuple[Any, ...] | None:
        return (depth_overview,) if self.keys and self.probe else None

    def draw(self) -> None:
        self.canvas.clear()
        for column in range(self.canvas.ci.layout.columnCount()):
            self.canvas.ci.layout.setColumnStretchFactor(column, 0)
        self.canvas.setBackground(self.document.look.theme.plot)
        self.buttons["Export…"].setEnabled(self.result is not None)
        self._actions.refresh()
        if not (self.keys and self.probe):
            self.status.say("Choose the events to average around.")
        if (found := self.result) is None:
            return
        refill(self.target_box, self.probe.names, self.target)
        limits = usual_limit(*(p.csd for p in found)), usual_limit(*(p.rates for p in found))
        self._bars[0].show_scale(limits[0], True, csd_units(self.probe.channels[0]))
        self._bars[1].show_scale(limits[1], False, "spikes/s")
        notes = [profile.summary for profile in found]
        notes += [] if limits[1] else ["Process > Multi-unit spikes adds the spikes"]
        notes += ["* uses an interpolated channel"] * int(self.probe.geometry().uses_repair.any())
        self.status.say(". ".join(notes) + ".")
        self._draw_depths(found, limits)
        self._draw_target(found, has_spikes=bool(limits[1]))

    def _plot(self, row: int, column: int, span: int = 1, **texts: str) -> Any:
        plot = self.canvas.addPlot(row, column, colspan=span)
        self.canvas.ci.layout.setColumnStretchFactor(column, 1)
        return dress(plot, self.document.look.theme, **texts)

    def _draw_depths(self, found: list[DepthProfile], limits: Sequence[float | None]) -> None:
        """The top row: for each period its CSD and its histograms, and then the rates of all."""
        names, marks, plots = self.probe.names, self.probe.geometry().uses_repair, []
        for k, profile in enumerate(found):
            half = (profile.lags[1] - profile.lags[0]) / 2 if len(profile.lags) > 1 else 0
            images = [("CSD", profile.csd, profile.lags[[0, -1]] + [-half, half], limits[0], True)]
            images += [("Spikes", profile.rates, profile.edges[[0, -1]], limits[1], False)] * bool(
                limits[1]
            )
            for j, (title, values, ends, limit, is_signed) in enumerate(images):
                title += f", {profile.period}" * bool(profile.period)
                plots.append(plot := self._plot(0, j * len(found) + k, title=title, bottom="ms"))
                image = pyqtgraph.ImageItem(np.nan_to_num(values), axisOrder="row-major")
                image.setLookupTable(palette(is_signed))
                image.setLevels((-(limit or 1) * is_signed, limit or 1))
                image.setRect(QRectF(ends[0] * 1000, -0.5, np.ptp(ends) * 1000, len(names)))
                plot.addItem(image)
                plot.setXRange(*(ends * 1000), padding=0)
        if limits[1]:
            plots.append(
                plot := self._plot(0, 2 * len(found), title="After the event", bottom="spikes/s")
            )
            for profile, color in zip(found, SERIES, strict=False):
                add_line(plot, profile.mean_rates, np.arange(len(names)), color)
        every = -(-len(names) // max(self.height() // (4 * self.fontMetrics().height()), 2))
        labels = [(i, name + " *" * int(marks[i])) for i, name in enumerate(names)]
        for plot in plots:
            plot.invertY()
            plot.setYRange(-0.5, len(names) - 0.5, padding=0)
            plot.getAxis("left").setTicks([labels[::every]] if plot is plots[0] else [[]])
            plot.addLine(y=self.target, pen=self.document.look.theme.faint)
        self.canvas.ci.layout.setRowStretchFactor(0, 3)

    def _draw_target(self, found: list[DepthProfile], *, has_spikes: bool) -> None:
        """The bottom row, with the periods laid over each other."""
        row, name, count = self.target, self.probe.names[self.target], len(found)
        own = result_units(self.probe.channels[row]) or "V"
        unit, scale = handy(own, *(profile.potentials[row] for profile in found))
        potential = self._plot(1, 0, count, bottom="ms", left=f"{name} ({unit})")
        set_readout(potential, "ms", unit)
        for profile, color in zip(found, SERIES, strict=False):
            add_line(potential, profile.lags * 1000, profile.potentials[row] * scale, color)
        if count > 1:
            legend = potential.addLegend(
                offset=(-4, -4), labelTextColor=self.document.look.theme.text
            )
            legend.setColumnCount(2)
            for profile, color in zip(found, SERIES, strict=False):
                legend.addItem(pyqtgraph.PlotDataItem(pen=color), html.escape(profile.period))
        if has_spikes:
            histogram = self._plot(1, count, count, bottom="ms", left="spikes/s")
            for profile, color in zip(found, SERIES, strict=False):
                edges, rates = np.repeat(profile.edges, 2)[1:-1], np.repeat(profile.rates[row], 2)
                add_line(histogram, edges * 1000, rates, color)
        self.canvas.ci.layout.setRowStretchFactor(1, 2)
        if not found[0].auxiliary:
            return
        inputs = self.canvas.addLayout(*((1, 2 * count) if has_spikes else (0, count, 2)))
        self.canvas.ci.layout.setColumnStretchFactor(2 * count if has_spikes else count, 1)
        inputs.setContentsMargins(0, 0, 0, 0)
        for i, (title, own, _, _) in enumerate(found[0].auxiliary):
            unit, scale = handy(own, *(p.auxiliary[i][3] for p in found))
            bottom, left = (
                "ms" * (i == len(found[0].auxiliary) - 1),
                f"{title} ({unit or 'no unit'})",
            )
            plot = dress(inputs.addPlot(i, 0), self.document.look.theme, bottom, left)
            set_readout(plot, "ms", unit)
            for profile, color in zip(found, SERIES, strict=False):
                lags, values = profile.auxiliary[i][2:]
                add_line(plot, lags * 1000, values * scale, color)

    def _aim(self, row: int) -> None:
        if self.keys and 0 <= row < len(self.probe.names):
            self.document.tuning.update(KEY, {"target": self.probe.names[row]})

    def _summon(self) -> None:
        self.summoned.emit()
        if not self.keys:
            self._ask()

    def _ask(self) -> None:
        if not (types := event_types(self.document.dataset)):
            raise InputError(
                "There are no events yet. Mark some, or use Review > Search for events."
            )
        given = {"events": types[0]} | dict(self.document.tuning.items(KEY))
        periods = {name: name for name in periods_of(self.document.dataset)}
        first, second = [*given.pop("periods", ()), "", ""][:2]
        extra = [
            Field("first", "Only in the period", "choice", first, {"(all)": "", **periods}),
            Field("second", "Beside the period", "choice", second, {"(none)": "", **periods}),
        ]

        def apply(item: Values, **chosen: str) -> None:
            names = [name for name in chosen.values() if name]
            self.document.tuning.change({KEY: item | ({"periods": names} if names else {})})

        omit = ["periods", "target"]
        keys = KeyForm(DepthOverview, given, None, {EVENTS: types}, omit, writes_defaults=True)
        keys.ask(self, "Depth overview", apply, extra={"": extra})

    def _export(self) -> None:
        dataset = self.document.as_it_stands()
        suggested = dataset.entry.data_dir / "depth_overview.mat"
        if path := pickers.ask_to_save(self, "Export the overview", suggested, {".mat": "MATLAB"}):
            self.document.start(
                "Exporting",
                lambda job: write_files(
                    dataset,
                    path.parent,
                    {path.name: dataset.get(overview_file, job=job)[suggested.name]},
                ),
                lambda _: self.document.said.emit(f"Wrote {path.name}."),
            )
