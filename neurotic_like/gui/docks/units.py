"""Tuning the window discriminators: bounds on the trace, with waveforms and counts beside them."""

from typing import Any

import numpy as np
from PyQt5.QtWidgets import QHBoxLayout, QVBoxLayout

from neurotic_like.analysis.damage import undamaged
from neurotic_like.analysis.spikes import doubles_warning
from neurotic_like.base import units
from neurotic_like.base.errors import InputError, counted
from neurotic_like.dataset.traces import plot_units
from neurotic_like.descriptor.settings import BurstDetector
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.controls import (
    Hint,
    add_revert_and_save,
    choice_box,
    refill,
    small_button,
)
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.docks.waveforms import WaveformPlot
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.tuning import BURSTS, RATES, UNITS

_DIRECTIONS = {"Peaks, or troughs below zero": "", "Peaks": "peak", "Troughs": "trough"}


def _given(item: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in item.items() if value is not None}


class UnitDock(View):
    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self._tuning = document.tuning
        self.unit_box = choice_box(
            [], lambda i: self._tuning.choose(self.unit_box.itemText(i)), characters=8
        )
        self.summary, self.waveforms = Hint(""), WaveformPlot(document)
        self.summary.setMinimumHeight(self.fontMetrics().height())
        self.doubt = Hint("")
        self.doubt.setMinimumHeight(self.fontMetrics().height())
        self.waveforms.setMinimumHeight(7 * self.fontMetrics().height())
        self.buttons = {
            title: small_button(title, slot, self)
            for title, slot in [
                ("New…", lambda: self._ask(is_new=True)),
                ("Edit…", lambda: self._ask(is_new=False)),
                ("Remove", self._remove),
            ]
        }
        top, self._bottom, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.unit_box, 1)
        for button in self.buttons.values():
            top.addWidget(button)
        self._bottom.addWidget(self.summary, 1)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.setSpacing(2)
        layout.addLayout(top)
        layout.addWidget(self.waveforms, 1)
        layout.addWidget(self.doubt)
        layout.addLayout(self._bottom)
        for changed in (self._tuning.changed, document.activity_changed):
            changed.connect(self._follow)
        self._follow()

    def install(self, actions: ActionTable) -> None:
        actions.add(
            [
                Action(
                    "units",
                    "Spike detection…",
                    "Process",
                    self._summon,
                    tip="Set amplitude windows by dragging lines, and find bursts",
                )
            ]
        )
        add_revert_and_save(self._bottom, actions)

    def refresh(self) -> None:
        self.waveforms.update()

    def set_seen(self, is_seen: bool) -> None:
        self._tuning.choose((self.unit_box.currentText() or None) if is_seen else None)

    def _summon(self) -> None:
        self.summoned.emit()
        if not self.unit_box.count():
            self._ask(is_new=True)

    def _follow(self) -> None:
        dataset, window = self.document.dataset, self._tuning.window
        names, current = (
            [w.name for w in dataset.windows],
            self._tuning.unit or self.unit_box.currentText(),
        )
        refill(self.unit_box, names, names.index(current) if current in names else 0)
        for title, button in self.buttons.items():
            button.setEnabled(bool(names) or title == "New…")
        text, warning = "Drag the dashed bounds on the trace.", None
        if window and (
            train := next((t for t in dataset.activity.trains if t.name == window.name), None)
        ):
            detectors = [
                d for d in dataset.settings.burst_detectors or () if d.spiketrain == window.name
            ]
            bursts = sum(len(dataset.activity.bursts.get(d.burst_name, ())) for d in detectors)
            counts = (
                "counting…"
                if self._tuning.is_busy
                else counted(len(train.times), "spike")
                + f", {counted(bursts, 'burst')}" * bool(detectors)
            )
            warning = doubles_warning(train.times)
            low, high = sorted(window.amplitude)
            text = f"{low:g} to {high:g} {units.pretty(window.units or '')}: {counts}"
        self.summary.say(text if names else "")
        self.doubt.say(f"⚠ {warning}" if warning else "")
        self.doubt.setVisible(bool(warning))
        self.waveforms.update()

    def _changes(
        self, name: str | None, item: dict[str, Any] | None, bursts: dict[str, Any] | None
    ) -> dict[str, Any]:
        """Put `item` in the place of the unit `name`. Its bursts and rates go with it."""
        tuning, new_name = self._tuning, item["name"] if item else None
        windows = [item if old["name"] == name else old for old in tuning.items(UNITS)]
        windows += [item] if name is None else []
        detectors = tuning.items(BURSTS)
        own = next((old for old in detectors if old["spiketrain"] == name), None)
        if own is None and bursts:
            detectors.append({"spiketrain": new_name} | bursts)
        elif own is not None:
            own.update(bursts or {"thresholds": None})
            source = BurstDetector(spiketrain=own["spiketrain"], thresholds=[0, 0]).burst_name
            if new_name != name and any(row.source == source for row in self.document.stored):
                own.setdefault("name", source)  # decisions on bursts are stored under it
        lists: dict[str, tuple[str, list[Any]]] = {
            UNITS: ("name", windows),
            BURSTS: ("spiketrain", [_given(d) for d in detectors if d["thresholds"]]),
            RATES: ("name", tuning.items(RATES)),
        }
        changes = {}
        for key, (field, items) in lists.items():
            renamed = [
                old | {field: new_name} if old[field] == name else old for old in items if old
            ]
            changes[key] = [old for old in renamed if old[field] is not None]
        return changes

    def _remove(self) -> None:
        self._tuning.change(self._changes(self.unit_box.currentText(), None, None))
        self._tuning.choose(self.unit_box.currentText() or None)

    def _ask(self, *, is_new: bool) -> None:
        dataset = self.document.dataset
        window = None if is_new else self._tuning.window
        old: dict[str, Any] = next(
            (item for item in self._tuning.items(UNITS) if window and item["name"] == window.name),
            {},
        )
        detector = next(
            (
                d
                for d in dataset.settings.burst_detectors or ()
                if window and d.spiketrain == window.name
            ),
            None,
        )
        low, high = sorted(window.amplitude) if window else (None, None)
        begin, end = detector.thresholds if detector else (10, 5)

        def apply(values: Values) -> None:
            if values["name"] != old.get("name") and values["name"] in [
                t.name for t in dataset.candidates
            ]:
                raise InputError(f'There is a unit "{values["name"]}" already.')
            bounds = sorted((values["low"], values["high"]))
            item = old | {key: values[key] for key in ("name", "channel", "epoch", "dead_time")}
            item |= {"units": units.tidy(values["units"] or "") or None, "amplitude": bounds}
            is_mixed = bounds[0] < 0 < bounds[1]
            item["type"] = values["type"] or (
                ("peak" if sum(bounds) > 0 else "trough") if is_mixed else None
            )
            if window and values["channel"] == window.channel:
                # As written: "a" outlasts the step that made "a-b".
                item["channel"] = old["channel"]
            bursts = None
            if values["bursts"]:
                bursts = {"thresholds": [values["begin"], values["end"]]}
                bursts |= {key: values[key] for key in ("min_spikes", "min_duration")}
            self._tuning.change(self._changes(old.get("name"), _given(item), bursts))
            self._tuning.choose(values["name"])

        fields = [
            Field(
                "name",
                "Name",
                value=window.name if window else f"Unit {len(dataset.candidates) + 1}",
            ),
            Field(
                "channel",
                "Channel",
                "choice",
                window and window.channel,
                list(dataset.recording.channels),
            ),
            Field("low", "Lower bound", "number", low),
            Field("high", "Upper bound", "number", high),
            Field("type", "Find", "choice", old.get("type", ""), _DIRECTIONS),
            Field(
                "units",
                "Bounds are in",
                value=window and units.pretty(window.units or ""),
                is_required=False,
            ),
            Field(
                "epoch",
                "Only during",
                value=window and window.epoch,
                choices=dataset.mark_types,
                is_required=False,
            ),
            Field(
                "dead_time",
                "Dead time (s)",
                "number",
                window and window.dead_time,
                is_required=False,
                tip="Of peaks that are closer than this, only the largest counts",
            ),
            Field("bursts", "Find bursts", "flag", detector is not None),
            Field(
                "begin",
                "A burst starts above (Hz)",
                "number",
                begin,
                shown_if=lambda v: v["bursts"],
            ),
            Field("end", "and ends below (Hz)", "number", end, shown_if=lambda v: v["bursts"]),
            *(
                Field(
                    key,
                    title,
                    "number",
                    detector and getattr(detector, key),
                    is_required=False,
                    shown_if=lambda v: v["bursts"],
                )
                for key, title in [
                    ("min_spikes", "Least spikes in a burst"),
                    ("min_duration", "Least duration (s)"),
                ]
            ),
        ]
        form = Form(
            self,
            "Spike detection",
            fields,
            apply,
            "Apply",
            "You can drag the bounds on the trace afterwards.",
        )
        if window is None:
            form.inputs["channel"].currentTextChanged.connect(
                lambda name: self._suggest(form, name)
            )
            form.fill(channel=dataset.traces[0].channel.name)

    def _suggest(self, form: Form, name: str) -> None:
        """Bounds that lie within view, as a place to start dragging from."""
        dataset = self.document.dataset
        channel = dataset.recording.channels[name]
        unit, piece = (
            plot_units(dataset, channel),
            (channel.between(self.t, self.t) or channel.pieces)[0],
        )

        def measure(_: object) -> float:
            first = min(piece.index_from(self.t), max(piece.length - 2**16, 0))
            sound, whole = (
                np.fmax.reduce(signal.read(first, first + 2**16), initial=0)
                for signal in (*undamaged([piece]), piece)
            )
            return float(sound or whole) * (units.factor(piece.units, unit) or 1.0)

        def fill(top: float) -> None:
            if top > 0 and not form.inputs["low"].isModified():
                form.fill(low=float(f"{top / 2:.2g}"), high=float(f"{top * 1.1:.2g}"))

        form.fill(units=units.pretty(unit))
        form.worker.submit(measure, fill)
