"""The Laminar dock: the probe's channels in order of depth, over an image."""

import math
import time
from collections.abc import Callable, Hashable, Sequence
from itertools import groupby

import numpy as np
from PyQt5.QtCore import QPoint, QRectF
from PyQt5.QtGui import QPainter

from neurotic_like.analysis.perievent import csd_units
from neurotic_like.base import units
from neurotic_like.base.job import Job
from neurotic_like.core.recording import SpikeTrain
from neurotic_like.dataset.trace_data import TraceData
from neurotic_like.dataset.traces import Trace, default_units
from neurotic_like.gui.actions import ActionTable
from neurotic_like.gui.application import plain_label
from neurotic_like.gui.controls import NumberBox, add_revert_and_save, choice_box, small_button
from neurotic_like.gui.docks.bands import paint_pending
from neurotic_like.gui.docks.graphs import ColorBar, colored, usual_limit
from neurotic_like.gui.docks.signals import SignalView
from neurotic_like.gui.docks.time_view import PATIENCE
from neurotic_like.gui.docks.view import ViewWithBar
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import CENTRE, RIGHT, draw_elided
from neurotic_like.gui.theme import SERIES, qcolor
from neurotic_like.workbenches.laminar.gui import background, commands
from neurotic_like.workbenches.laminar.gui.scales import SharedScale, paint_scale_bars
from neurotic_like.workbenches.laminar.keys import CSD, DENSITY
from neurotic_like.workbenches.laminar.steps import csd_channels, multiunit_names, spikes_by_channel
from neurotic_like.workbenches.probe import Probe
from neurotic_like.workbenches.probe import probe as probe_step

_LEAST_ROOM = 7  # pixels for each trace
_BACKGROUNDS = {"CSD": CSD, "Spike density": DENSITY, "No image": "nothing"}


class LaminarView(SignalView):
    """The plot of the probe's traces, over an image of the CSD or the density of spikes."""

    scales: SharedScale
    overhang = 16

    def __init__(self, document: Document) -> None:
        self.probe: Probe | None = None
        self.kind, self._found_limit = "nothing", math.nan
        self._repaired: set[str] = set()
        self.color_bar = ColorBar()
        super().__init__("", document)
        self.scales = SharedScale()
        document.tuning.changed.connect(self._follow)

    @property
    def limit(self) -> float | None:
        keys = self.document.dataset.settings.probe
        return (keys and keys.limit) or (
            None if math.isnan(self._found_limit) else self._found_limit
        )

    def marked_trains(self) -> Sequence[SpikeTrain]:
        """Not the multi-unit spikes, whose dots would bury the traces."""
        made = set(self.document.dataset.get(multiunit_names))
        return [train for train in super().marked_trains() if train.name not in made]

    def auto_scale(self) -> None:
        super().auto_scale()
        self._found_limit = math.nan
        if self.drawn:
            self._take(self.drawn)

    def scale(self, factor: float, at: QPoint) -> None:
        self.scales.extent = self.scales.extent and self.scales.extent / factor
        self.update()

    def _follow(self) -> None:
        dataset = self.document.dataset
        probe = dataset.get(probe_step)
        kind = dataset.settings.probe.background if probe else "nothing"
        if (probe, kind) != (self.probe, self.kind):
            is_new = not (probe and self.probe and probe.channels == self.probe.channels)
            self.probe, self.kind, self._found_limit, self.drawn = probe, kind, math.nan, None
            traces = []
            if probe:
                self._repaired = set(np.array(probe.names)[probe.geometry().uses_repair].tolist())
                unit = default_units(probe.channels[0])
                traces = [
                    Trace(c, c.name, unit, is_raw=c.name in probe.bad)  # drawn as faintly
                    for c in probe.channels
                    if c.name not in probe.hidden
                ]
            self.show_traces(traces, rescale=is_new and bool(self.traces))
        self.color_bar.show_scale(self.limit if kind != "nothing" else None, kind == CSD, self.unit)

    @property
    def unit(self) -> str:
        return csd_units(self.probe.channels[0]) if self.probe and self.kind == CSD else "spikes/s"

    def drawn_lanes(self) -> list[tuple[int, QRectF]]:
        """Where traces would hide the image, only every so many, with the room of those between."""
        lanes = list(self.lanes())
        height = lanes[0][1].height() if lanes else math.inf
        if self.kind == "nothing" or height >= _LEAST_ROOM:
            return lanes
        every = math.ceil(self.line_height / height)
        extra = height * (every - 1) / 2
        return [(i, box.adjusted(0, -extra, 0, extra)) for i, box in lanes[every // 2 :: every]]

    def _names_in_view(self) -> list[str]:
        return [self.traces[index].label for index, _ in self.lanes()]

    def request(self, traces: Sequence[Trace]) -> tuple[Hashable, Callable[[Job], TraceData]]:
        what, read = super().request(traces)
        dataset, kind = self.document.dataset, self.kind
        names, span, step = self._names_in_view(), self.span, self.seconds_per_pixel

        def work(job: Job) -> TraceData:
            drawn = read(job)
            drawn.rows = names
            if kind == CSD:
                csd, deadline = dataset.get(csd_channels), time.monotonic() + PATIENCE
                rows = [Trace(csd[name], name, "V/mm**2") for name in names]
                drawn.behind = background.csd_image(rows, span, step, job, deadline)
            elif kind == DENSITY:
                drawn.behind = background.density_image(
                    dataset.get(spikes_by_channel), names, span, step
                )
            return drawn

        return (
            what,
            self.probe,
            kind,
            *names,
            *(dataset.activity.trains if kind == DENSITY else ()),
        ), work

    def _take(self, drawn: TraceData) -> bool:
        is_whole = super()._take(drawn) and not (drawn.behind and drawn.behind.is_pending.any())
        if drawn.behind and math.isnan(self._found_limit):
            sound = background.sound_columns(drawn, drawn.behind)
            self._found_limit = usual_limit(sound) or math.nan
            self._follow()
        return is_whole

    def paint_data(self, painter: QPainter) -> None:
        theme, area, lanes = self.document.look.theme, self.area, self.drawn_lanes()
        if not lanes:
            painter.setPen(qcolor(theme.faint))
            painter.drawText(area, CENTRE, "No channel of a probe is shown")
            return
        if (drawn := self.drawn) and drawn.behind and drawn.rows == self._names_in_view():
            band = drawn.behind
            left, right = (self.x_of((band.first + n) * band.step) for n in (0, len(band.highs)))
            image = colored(band.highs.T, self.limit or 1, self.kind == CSD)  # type: ignore[arg-type]
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRectF(left, 0, right - left, area.height()), image)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, False)
            paint_pending(painter, area, band, self.span, qcolor(theme.faint, 0.15))
        super().paint_data(painter)
        if self.scales.extent:
            per_pixel = self.xsize / area.width(), self.scales.extent / lanes[0][1].height()
            paint_scale_bars(painter, area, per_pixel, units.pretty(self.traces[0].units), theme)

    def paint_labels(self, painter: QPainter) -> None:
        theme, line, lanes = self.document.look.theme, self.line_height, list(self.lanes())
        if not (self.probe and lanes):
            return
        edge = self.area.left() * 0.45 if self.probe.layers else 0
        for k, (layer, members) in enumerate(self.probe.layers):
            places = [(self.traces[index].label in members, box) for index, box in lanes]
            for is_in, run in groupby(places, lambda place: place[0]):
                if is_in and (boxes := [box for _, box in run]):
                    place = QRectF(
                        2, boxes[0].top() + 1, edge - 2, boxes[-1].bottom() - boxes[0].top() - 1
                    )
                    painter.fillRect(place, qcolor(SERIES[k % len(SERIES)], 0.2))
                    painter.setPen(qcolor(theme.text))
                    draw_elided(painter, place, layer, CENTRE)
        if not (lanes := self.drawn_lanes()):
            return
        for index, box in lanes[:: math.ceil(line / lanes[0][1].height() - 1e-6)]:
            name = self.traces[index].label
            is_bad = name in self.probe.bad
            mark = " (bad)" if is_bad else " *" * (self.kind == CSD and name in self._repaired)
            painter.setPen(qcolor(theme.faint if is_bad else theme.text))
            room = QRectF(
                edge + 2, max(box.center().y() - line / 2, 0), box.left() - edge - 8, line
            )
            draw_elided(painter, room, name + mark, RIGHT)


class LaminarDock(ViewWithBar):
    """The dock that holds the laminar plot, with the controls for its image."""

    plot: LaminarView

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document, LaminarView(document))
        self.plot.lanes_wanted = 1024
        self.kind_box = choice_box(list(_BACKGROUNDS), self._choose)
        self.limit_box = NumberBox((0, 1e9), "", 6, lambda limit: self._change(limit=limit or None))
        self.limit_box.setSpecialValueText("auto")
        self.limit_box.setToolTip("The limit of the colours. Type 0 for an automatic one.")
        self.fill_bar(
            [
                small_button(
                    "Probe…",
                    lambda: commands.ask_for_probe(self, document),
                    self,
                    "The order and spacing of the contacts, and the bad ones",
                ),
                small_button(
                    "Layer…",
                    lambda: commands.ask_for_layer(self, document),
                    self,
                    "Name a range of depths",
                ),
                *(self.kind_box, plain_label("  Limit"), self.limit_box, self.plot.color_bar),
            ]
        )
        self.bar.addStretch()
        document.tuning.changed.connect(self._follow)
        self._follow()

    def install(self, actions: ActionTable) -> None:
        add_revert_and_save(self.bar, actions)

    def set_seen(self, is_seen: bool) -> None:
        if is_seen:
            self.document.lanes_in_front = self.plot
        elif self.document.lanes_in_front is self.plot:
            self.document.lanes_in_front = None

    def _follow(self) -> None:
        if keys := self.document.dataset.settings.probe:
            self.kind_box.setCurrentIndex(list(_BACKGROUNDS.values()).index(keys.background))
            self.limit_box.show_value(keys.limit or 0)

    def _choose(self, index: int) -> None:
        kind = list(_BACKGROUNDS.values())[index]
        self._change(background=kind, limit=None)
        if kind == DENSITY and not self.document.dataset.activity.trains:
            commands.ask_for_multiunit(self, self.document)

    def _change(self, **changes: object) -> None:
        if self.plot.probe:
            self.document.tuning.update("probe", changes)
