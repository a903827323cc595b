"""The dock in which filters and references are edited while the signals are in view."""

from functools import partial
from typing import Any

from PyQt5.QtWidgets import QHBoxLayout, QListWidget, QVBoxLayout

from neurotic_like.base import units
from neurotic_like.base.errors import InputError, listing
from neurotic_like.descriptor.filters import ALL, CHEBYSHEV, KINDS, REFERENCES, Filter
from neurotic_like.descriptor.labels import CHANNELS
from neurotic_like.descriptor.settings import Settings
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.controls import add_revert_and_save, button_for, small_button
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Values
from neurotic_like.gui.key_forms import KeyForm
from neurotic_like.gui.lists import item_at, put_item
from neurotic_like.gui.tuning import FILTERS


def describe(step: Filter) -> str:
    words = KINDS[step.kind]
    edges = step.stop_band or (step.highpass, step.lowpass, step.notch)
    if hertz := "–".join(f"{hz:g}" for hz in edges if hz):
        words += f" {hertz} Hz"
    words += f" × {step.harmonics}" * (step.harmonics > 1) + ", Chebyshev II" * (
        step.design == CHEBYSHEV
    )
    names = "all channels" if step.channels == [ALL] else listing(step.names, 4).replace('"', "")
    return f"{words}{f', order {step.order}' * (step.order != 4)}: {names}"


class FilterDock(View):
    """The dock that lists the filters and references."""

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
                Action("filters", "Filters and references…", "Process", self._summon).with_tip(
                    "High-pass, low-pass, notch, bipolar and common references"
                ),
                Action(
                    "rauc", "Integrated signals (RAUC)…", "Process", self._ask_for_rauc
                ).with_tip("The rectified area under each channel's curve, in bins"),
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
        dataset, given = self.document.dataset, item_at(self.document, FILTERS, row)
        step = None if row is None else (dataset.settings.filters or [])[row]
        if step and step.pairs:
            raise InputError("Change these pairs in the HFO dock, under Views > Bipolar montage…")
        channels = (dataset.raw if step else dataset.recording).channels
        every = list(channels)
        if step is None:  # a force or a temperature seldom wants the filter of the electrodes
            given["channels"] = [
                name for name in every if units.factor(channels[name].units, "V")
            ] or None
        else:
            given |= {"channel": None, "reference": None, "bandstop": step.stop_band}
            given["channels"] = None if step.channels == [ALL] else step.names

        def apply(item: Values, kind: str) -> None:
            if kind == "band" and item["highpass"] >= item["lowpass"]:
                raise InputError("The high-pass edge must be below the low-pass edge.")
            names = item.pop("channels", every)
            where = (
                {"channels": ALL if names == every else names}
                if names[1:]
                else {"channel": names[0]}
            )
            reference = {"reference": kind} if kind in REFERENCES else {}
            put_item(self.document, FILTERS, row, where | item | reference)

        kinds = {words: kind for kind, words in KINDS.items()}
        kind = Field("kind", "Step", "choice", step.kind if step else "band", kinds)
        keys = KeyForm(Filter, given, dataset, {CHANNELS: every}, ["channel", "reference", "pairs"])
        keys.ask(self, "Filter or reference", apply, extra={"channels": [kind]})

    def _ask_for_rauc(self) -> None:
        tuning, own = self.document.tuning, [key for key in Settings.model_fields if "rauc" in key]
        given = {"rauc_bin_duration": 0.1} | {k: v for k in own if (v := tuning.items(k))}

        def apply(item: dict[str, Any]) -> None:
            show = partial(self.document.dock_wanted.emit, "traces_rauc")
            tuning.change(dict.fromkeys(own) | item, then=show)

        keys = KeyForm(Settings, given, omit=Settings.model_fields.keys() - own)
        keys.ask(self, "Integrated signals", apply)
