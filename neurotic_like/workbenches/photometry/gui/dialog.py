"""The menu command of the photometry workbench, and its dialog, which shows the fit."""

from functools import partial
from typing import Any

import numpy as np
from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import InputError, explain
from neurotic_like.core.recording import distinct
from neurotic_like.dataset.preprocessing import cleaned
from neurotic_like.descriptor.labels import CHANNELS
from neurotic_like.gui.actions import Action
from neurotic_like.gui.application import plain_label
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Form, Values
from neurotic_like.gui.key_forms import KeyForm
from neurotic_like.gui.lists import choose_item
from neurotic_like.workbenches.photometry.baselines import ControlFit
from neurotic_like.workbenches.photometry.dff import Fitted, percent_change
from neurotic_like.workbenches.photometry.gui.plot import FitPlot
from neurotic_like.workbenches.photometry.keys import PHOTOMETRY, Photometry
from neurotic_like.workbenches.photometry.steps import doubt_about, fits
from neurotic_like.workbenches.photometry.suggestions import likely_channels, stated_items

_TYPING_MS = 300
_NOTABLE_DRIFT = 1.0  # %, from the first tenth of a recording to the last


def actions(window: Any) -> list[Action]:
    document = window.document
    if not document.dataset.raw.channels:
        return []
    ask = partial(ask_for_photometry, window, document)
    return [
        Action(
            PHOTOMETRY,
            "Photometry ΔF/F…",
            "Process",
            lambda: choose_item(window, document, PHOTOMETRY, "ΔF/F channel", ask),
        ).with_tip("Correct a fibre's fluorescence by its control, or for bleaching")
    ]


def ask_for_photometry(parent: QWidget, document: Document, at: int | None) -> None:
    """Change the item at `at`, or add one. Items that the file states are written out with it."""
    tuning, recording = document.tuning, document.dataset.get(cleaned)
    items = tuning.items(PHOTOMETRY)
    if document.dataset.settings.photometry is None and (stated := stated_items(recording)):
        items, at = [keys.model_dump(exclude_unset=True) for keys in stated], 0
    place = len(items) if at is None else at
    name = distinct([*recording.channels, *(item["name"] for item in items), "dFF"])[-1]
    given = {"name": name, **likely_channels(recording)} if at is None else items[at]

    def apply(item: Values) -> None:
        changes = {PHOTOMETRY: [*items[:place], item, *items[place + 1 :]]}
        if plots := tuning.items("plots"):  # then only the channels that are listed are drawn
            old, new = given["name"], item["name"]
            plots = [plot | {"channel": new} if plot["channel"] == old else plot for plot in plots]
            is_listed = any(plot["channel"] == new for plot in plots)
            changes["plots"] = plots if is_listed else [*plots, {"channel": new}]
        tuning.change(changes)

    keys = KeyForm(Photometry, given, names={CHANNELS: list(recording.channels)})
    _FitPreview(keys.ask(parent, "Photometry", apply), keys, document)


def describe(found: list[Fitted]) -> str:
    """The first recording's fit in words, with any doubt about the fits."""
    baseline = found[0].baseline
    if isinstance(baseline, ControlFit):
        sign = "−" if baseline.intercept < 0 else "+"
        text = f"F = {baseline.slope:.4g} × control {sign} {abs(baseline.intercept):.4g}"
    else:
        decays = zip(baseline.time_constants, baseline.amplitudes[1:], strict=True)
        times = " and ".join(f"{float(f'{seconds:.3g}'):g} s" for seconds, size in decays if size)
        text = f"F decays with τ = {times}" if times else "F is constant"
    where = " in the first recording" * (len(found) > 1)
    remark = doubt_about(found) or _drift_remark(found[0])
    return f"{text}{where}, after a low-pass at {found[0].lowpass:.3g} Hz. {remark}"


def _drift_remark(one: Fitted) -> str:
    """Only the dialog says this, since a slow change may be the very result of an experiment."""
    first, *_, last = np.array_split(percent_change(one.signal, one.fitted), 10)
    if isinstance(one.baseline, ControlFit) and np.isfinite([*map(np.median, (first, last))]).all():
        drift = np.median(last) - np.median(first)
        if abs(drift) > max(_NOTABLE_DRIFT, 2 * np.std(last)):
            return f"ΔF/F drifts by {drift:+.1f}%. If that is bleaching, try with no control."
    return ""


class _FitPreview(QTimer):
    """Adds the plot to the dialog, and fits again in the background after each change."""

    def __init__(self, form: Form, keys: KeyForm, document: Document) -> None:
        super().__init__(form)
        self._form, self._keys, self._dataset = form, keys, document.tuning.editor.dataset
        self._channels = document.dataset.get(cleaned).channels
        self._plot, self._summary = FitPlot(document.look.theme), plain_label()
        self._summary.setObjectName("summary")
        self._summary.setWordWrap(True)
        self._summary.setMinimumHeight(2 * form.fontMetrics().lineSpacing())
        form.column.insertWidget(2, self._plot, 9)
        form.column.insertWidget(3, self._summary)
        self._plot.show()  # a widget that is hidden gets no room
        self._summary.show()
        form.fit()
        form.worker.failed.connect(self._show_fault)
        form.finished.connect(self.stop)
        self.setSingleShot(True)
        self.timeout.connect(self._fit)
        for key in ("signal", "control"):
            form.inputs[key].currentIndexChanged.connect(lambda: self._restart(0))
        form.inputs["lowpass"].textChanged.connect(lambda: self._restart(_TYPING_MS))
        self._restart(0)

    def _restart(self, delay: int) -> None:
        self._form.worker.cancel()
        self._summary.setText("Fitting…")
        self.start(delay)

    def _fit(self) -> None:
        try:
            item = self._keys.read(self._form.values())
        except InputError as error:
            return self._show_fault(error)
        signal, control, lowpass = (item.get(key) for key in ("signal", "control", "lowpass"))
        if signal == control:
            return self._show_fault(InputError("Choose another channel as the control, or none."))
        if lowpass is not None and lowpass <= 0:
            return self._show_fault(InputError("The low-pass must be above 0 Hz."))

        def show(found: list[Fitted]) -> None:
            channel = self._channels.get(item["signal"])
            self._plot.draw(found, channel.units if channel else "")
            self._summary.setText(describe(found).strip())

        self._form.worker.submit(
            lambda job: self._dataset.get(fits, signal, control, lowpass, job=job), show
        )

    def _show_fault(self, error: Exception) -> None:
        self._plot.draw([], "")
        text = explain(error)
        self._summary.setText(text[:1].upper() + text[1:])
