"""The chain of filters and references, to edit while watching the signals."""

from functools import partial
from typing import Any

from PyQt5.QtWidgets import QHBoxLayout, QListWidget, QVBoxLayout

from neurotic_like.base import units
from neurotic_like.base.errors import InputError, listing
from neurotic_like.descriptor.filters import ALL, BUTTERWORTH, CHEBYSHEV, MONTAGE, Filter
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.controls import add_revert_and_save, button_for, small_button
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values, when
from neurotic_like.gui.tuning import FILTERS

_KINDS = {
    "Band-pass": "band",
    "High-pass": "high",
    "Low-pass": "low",
    "Band-stop": "stop",
    "Notch": "notch",
    "Common average reference": "average",
    "Common median reference": "median",
    "Bipolar reference": "bipolar",
    "Bipolar montage, by electrode": MONTAGE,
}
_BANDS = ("band", "high", "low", "stop")


def _kind_and_band(step: Filter) -> tuple[str, float | None, float | None]:
    if step.reference or step.notch:
        return step.reference or "notch", None, None
    if step.bandstop:
        return "stop", min(step.bandstop), max(step.bandstop)
    if step.highpass and step.lowpass:
        low, high = sorted((step.highpass, step.lowpass))
        return "band" if step.highpass == low else "stop", low, high
    return "high" if step.highpass else "low", step.highpass or None, step.lowpass or None


def describe(step: Filter) -> str:
    kind, low, high = _kind_and_band(step)
    words = next(title for title, value in _KINDS.items() if value == kind)
    if hertz := "–".join(f"{hz:g}" for hz in (low, high, step.notch) if hz):
        words += f" {hertz} Hz"
    words += f" × {step.harmonics}" * (step.harmonics > 1) + ", Chebyshev II" * (
        step.design == CHEBYSHEV
    )
    names = "all channels" if step.channels == [ALL] else listing(step.names, 4).replace('"', "")
    return f"{words}{f', order {step.order}' * (step.order != 4)}: {names}"


def _as_item(values: Values, every: list[str]) -> dict[str, Any]:
    kind, names = values.pop("kind"), values.pop("channels")
    low, high = values.pop("low", None), values.pop("high", None)
    item: dict[str, Any] = (
        {"channel": names[0]} if len(names) == 1 else {"channels": ALL if names == every else names}
    )
    if kind == "stop":
        item["bandstop"] = sorted((low, high))
    elif kind in _BANDS:
        item |= {"highpass": low, "lowpass": high}
    elif kind != "notch":
        item["reference"] = kind
    item |= {
        key: value for key, value in values.items() if value != Filter.model_fields[key].default
    }
    return {key: value for key, value in item.items() if value is not None}


class FilterDock(View):
    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.steps = QListWidget()
        self.steps.itemDoubleClicked.connect(lambda: self._ask(self.steps.currentRow()))
        self._top, self._bottom, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        self.buttons = {
            title: small_button(title, slot, self)
            for title, slot in [
                ("Add…", lambda: self._ask(None)),
                ("Edit…", lambda: self._ask(self.steps.currentRow())),
                ("Remove", lambda: self._move(None)),
                ("Up", lambda: self._move(-1)),
                ("Down", lambda: self._move(1)),
            ]
        }
        for button in self.buttons.values():
            self._top.addWidget(button)
        self._top.addStretch()
        layout.setContentsMargins(2, 2, 2, 2)
        layout.setSpacing(2)
        layout.addLayout(self._top)
        layout.addWidget(self.steps)
        layout.addLayout(self._bottom)
        document.signals_changed.connect(self._list)
        self._list()

    def install(self, actions: ActionTable) -> None:
        actions.add(
            [
                Action(
                    "filters",
                    "Filters and references…",
                    "Process",
                    self._summon,
                    tip="High-pass, low-pass, notch, bipolar and common references",
                )
            ]
        )
        if "raw" in actions:
            self._bottom.addWidget(button_for(actions["raw"]))
        self._bottom.addStretch()
        add_revert_and_save(self._bottom, actions)

    def refresh(self) -> None:
        """The list does not depend on the time."""

    def _summon(self) -> None:
        self.summoned.emit()
        if not self.steps.count():
            self._ask(None)

    def _list(self) -> None:
        row, steps = self.steps.currentRow(), self.document.dataset.settings.filters or []
        self.steps.clear()
        self.steps.addItems([f"{i}. {describe(step)}" for i, step in enumerate(steps, start=1)])
        self.steps.setCurrentRow(min(max(row, 0), len(steps) - 1))
        for title, button in self.buttons.items():
            button.setEnabled(bool(steps) or title == "Add…")

    def _move(self, by: int | None) -> None:
        """With None, out of the chain."""
        items, row = self.document.tuning.items(FILTERS), self.steps.currentRow()
        item = items.pop(row)
        if by:
            items.insert(row := min(max(row + by, 0), len(items)), item)
        self.document.tuning.change({FILTERS: items})
        self.steps.setCurrentRow(min(row, len(items) - 1))

    def _ask(self, row: int | None) -> None:
        dataset, tuning = self.document.dataset, self.document.tuning
        step = None if row is None else (dataset.settings.filters or [])[row]
        if step and step.pairs:
            raise InputError("Change these pairs in the HFO dock, under Views > Bipolar montage…")
        every = list((dataset.recording if step is None else dataset.raw).channels)
        kind, low, high = _kind_and_band(step) if step else ("band", None, None)
        chosen = step.names if step and step.channels != [ALL] else every
        if step is None:  # a force or a temperature seldom wants the filter of the electrodes
            channels = dataset.recording.channels
            chosen = [name for name in every if units.factor(channels[name].units, "V")] or every
        now = step or Filter(channel="-", lowpass=1)
        only = partial(when, "kind")

        def apply(values: Values) -> None:
            if values["kind"] == "band" and values["low"] >= values["high"]:
                raise InputError("The lower edge must be below the upper edge.")
            items = tuning.items(FILTERS)
            at = len(items) if row is None else row
            items[at : at + 1] = [_as_item(values, every)]
            tuning.change({FILTERS: items})

        fields = [
            Field("kind", "Step", "choice", kind, _KINDS),
            Field("channels", "Channels", "many", chosen, list(dict.fromkeys([*chosen, *every]))),
            Field("low", "Lower edge (Hz)", "number", low, shown_if=only("band", "high", "stop")),
            Field("high", "Upper edge (Hz)", "number", high, shown_if=only("band", "low", "stop")),
            Field("order", "Order", "number", now.order, shown_if=only(*_BANDS)),
            Field(
                "design",
                "Design",
                "choice",
                now.design,
                {"Butterworth": BUTTERWORTH, "Chebyshev II": CHEBYSHEV},
                shown_if=only(*_BANDS),
            ),
            Field(
                "attenuation",
                "Stop band (dB)",
                "number",
                now.attenuation,
                shown_if=lambda v: v["kind"] in _BANDS and v["design"] == CHEBYSHEV,
            ),
            Field(
                "notch",
                "Frequency (Hz)",
                "number",
                now.notch,
                hint="such as 50 or 60",
                shown_if=only("notch"),
            ),
            Field("harmonics", "Multiples of it", "number", now.harmonics, shown_if=only("notch")),
            Field("quality", "Frequency ÷ width", "number", now.quality, shown_if=only("notch")),
        ]
        Form(self, "Filter or reference", fields, apply, "Apply")
