"""The dock for tuning amplitude discriminators, with their waveforms and spike counts."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PyQt5.QtWidgets import QHBoxLayout, QVBoxLayout

from neurotic_like.analysis.damage import undamaged
from neurotic_like.analysis.spikes import doubles_warning
from neurotic_like.base import units
from neurotic_like.base.errors import InputError, counted
from neurotic_like.dataset.traces import plot_units
from neurotic_like.descriptor.settings import BurstDetector, Discriminator, FiringRate
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.controls import Hint, add_revert_and_save, choice_box, refill, small_button
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.docks.waveforms import WaveformPlot
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.key_forms import KeyForm
from neurotic_like.gui.lists import choose_item, item_at, put_item
from neurotic_like.gui.tuning import BURSTS, RATES, UNITS


class UnitDock(View):
    """The dock in which units are made, and their bounds are tuned."""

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
                Action("units", "Spike detection…", "Process", self._summon).with_tip(
                    "Set amplitude windows by dragging lines, and find bursts"
                ),
                Action(
                    "rates",
                    "Firing rates…",
                    "Process",
                    lambda: choose_item(
                        self, self.document, RATES, "firing rate", self._ask_for_rate
                    ),
                    enabled=lambda: bool(self.document.dataset.activity.trains),
                ).with_tip("Smooth a spike train into a rate"),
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
        dataset, discriminator = self.document.dataset, self._tuning.window
        names, current = (
            [w.name for w in dataset.discriminators],
            self._tuning.unit or self.unit_box.currentText(),
        )
        refill(self.unit_box, names, names.index(current) if current in names else 0)
        for title, button in self.buttons.items():
            button.setEnabled(bool(names) or title == "New…")
        text, warning = "Drag the dashed bounds on the trace.", None
        if discriminator and (
            train := next(
                (t for t in dataset.activity.trains if t.name == discriminator.name), None
            )
        ):
            detectors = [
                d
                for d in dataset.settings.burst_detectors or ()
                if d.spiketrain == discriminator.name
            ]
            bursts = sum(len(dataset.activity.bursts.get(d.burst_name, ())) for d in detectors)
            counts = (
                "counting…"
                if self._tuning.is_busy
                else counted(len(train.times), "spike")
                + f", {counted(bursts, 'burst')}" * bool(detectors)
            )
            warning = doubles_warning(train.times)
            low, high = sorted(discriminator.amplitude)
            text = f"{low:g} to {high:g} {units.pretty(discriminator.units or '')}: {counts}"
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
            source = BurstDetector(spiketrain=own["spiketrain"], thresholds=[0, 0]).burst_name
            detectors[detectors.index(own)] = own = {"spiketrain": name} | (bursts or {})
            if new_name != name and any(row.source == source for row in self.document.stored):
                own.setdefault("name", source)  # decisions on bursts are stored under it
        lists: dict[str, tuple[str, list[Any]]] = {
            UNITS: ("name", windows),
            BURSTS: ("spiketrain", [d for d in detectors if "thresholds" in d]),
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
        dataset, tuning = self.document.dataset, self._tuning
        discriminator = None if is_new else tuning.window
        name = discriminator.name if discriminator else None
        old: Values = next((item for item in tuning.items(UNITS) if item["name"] == name), {})
        detector = next((d for d in tuning.items(BURSTS) if d["spiketrain"] == name), None)
        given = {"name": f"Unit {len(dataset.activity.trains) + 1}"} | old
        if discriminator:
            given |= {"channel": discriminator.channel, "units": discriminator.units}
        burst_keys = KeyForm(
            BurstDetector, detector or {"thresholds": [10, 5]}, omit=["spiketrain", "name"]
        )

        def apply(item: Values, bursts: bool, **values: Any) -> None:
            if item["name"] != name and item["name"] in [
                t.name for t in self.document.dataset.activity.trains
            ]:
                raise InputError(f'There is a unit "{item["name"]}" already.')
            low, high = item["amplitude"] = sorted(item["amplitude"])
            if low < 0 < high:
                item.setdefault("type", "peak" if low + high > 0 else "trough")
            if discriminator and item["channel"] == discriminator.channel:
                item["channel"] = old[
                    "channel"
                ]  # as written: "a" outlasts the step that made "a-b"
            tuning.change(self._changes(name, item, burst_keys.read(values) if bursts else None))
            tuning.choose(item["name"])

        extra = [Field("bursts", "Find bursts", "flag", detector is not None)]
        extra += [replace(field, shown_if=lambda v: v["bursts"]) for field in burst_keys.fields]
        intro = "You can drag the bounds on the trace afterwards."
        keys = KeyForm(Discriminator, given, dataset)
        form = keys.ask(self, "Spike detection", apply, intro=intro, extra={"": extra})
        if discriminator is None:
            form.inputs["channel"].currentTextChanged.connect(partial(self._suggest, form))
            form.fill(channel=dataset.traces[0].channel.name)

    def _ask_for_rate(self, at: int | None) -> None:
        usual = {"name": self._tuning.unit, "kernel": "GaussianKernel", "sigma": 0.1}
        keys = KeyForm(
            FiringRate, item_at(self.document, RATES, at) or usual, self.document.dataset
        )
        keys.ask(self, "Firing rate", partial(put_item, self.document, RATES, at))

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
            if top > 0 and not form.inputs["amplitude"].lines[0].isModified():
                form.fill(amplitude=[float(f"{top * share:.2g}") for share in (0.5, 1.1)])

        form.fill(units=units.pretty(unit))
        form.worker.submit(measure, fill)
