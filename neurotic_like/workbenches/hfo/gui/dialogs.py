"""The dialogs of the HFO workbench. That of a detector is made from its method's parameters."""

import re
from collections.abc import Callable
from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import InputError
from neurotic_like.descriptor.filters import ALL, MONTAGE
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.lists import ask_for_item
from neurotic_like.gui.tuning import FILTERS
from neurotic_like.workbenches.hfo.event_types import KINDS, kind_of_band
from neurotic_like.workbenches.hfo.keys import (
    AROUND,
    BUTTERWORTH,
    DETECTORS,
    FIR,
    MARKING,
    PAGE,
    WHOLE,
    FilterSettings,
    HfoDetector,
    MarkingSettings,
)
from neurotic_like.workbenches.hfo.marks import marking_of
from neurotic_like.workbenches.hfo.methods.registry import Parameter, methods


def _filter_fields(document: Document, now: FilterSettings) -> list[Field]:
    names = list(document.dataset.recording.channels)
    notches = {"None": None, "50 Hz and multiples": 50, "60 Hz and multiples": 60}
    notches |= {} if now.notch in notches.values() else {f"{now.notch:g} Hz": now.notch}  # type: ignore[dict-item]
    return [
        Field("channels", "Channels", "many", now.channels or names, names),
        Field("filter", "Filter", "choice", now.filter, {"FIR": FIR, "Butterworth": BUTTERWORTH}),
        Field("notch", "Notch", "choice", now.notch, notches, is_required=False),
    ]


def _without_all(document: Document, values: Values) -> Values:
    is_all = values["channels"] == list(document.dataset.recording.channels)
    return values | {"channels": None if is_all else values["channels"]}


def _field(method: str, one: Parameter, given: dict[str, Any]) -> Field:
    kind: Any = "choice" if one.choices else {bool: "flag", str: "text"}.get(one.type, "number")
    value = given.get(one.name, one.default)
    return Field(
        f"{method}.{one.name}",
        one.title,
        kind,
        float(value) if kind == "number" and isinstance(value, str) else value,
        one.choices,
        is_required=not one.is_optional,
        hint="the whole record" if one.name == "epoch" else "",
        shown_if=lambda values: values["method"] == method,
    )


def ask_for_detector(parent: QWidget, document: Document, then: Callable[[], None]) -> None:
    def fields(now: HfoDetector | None) -> list[Field]:
        name = now.name if now else None
        now = now or HfoDetector(
            name="ripple", band=(marking_of(document.dataset).bands or [[80, 250]])[0]
        )
        given = now.model_extra or {}
        titles = {method.title: name for name, method in methods().items()}
        return [
            Field("name", "Name", value=name, is_required=False, hint="default: by the band"),
            Field("method", "Method", "choice", now.method, titles),
            Field("low", "Lower edge (Hz)", "number", now.band[0]),
            Field("high", "Upper edge (Hz)", "number", now.band[1]),
            *_filter_fields(document, now),
            *(
                _field(name, one, given if name == now.method else {})
                for name, method in methods().items()
                for one in method.parameters
            ),
        ]

    def item(values: Values, old: dict[str, Any]) -> Values:
        method, band = values["method"], [values.pop("low"), values.pop("high")]
        own = {k.removeprefix(f"{method}."): v for k, v in _without_all(document, values).items()}
        own["name"] = own["name"] or kind_of_band(*band)
        return {"name": own["name"], "method": method, "band": band, "type": old.get("type")} | own

    ask_for_item(parent, document, DETECTORS, "HFO detector", fields, item, then, "Detect")


def _apply(document: Document, values: Values) -> None:
    """What equals the default is not written."""
    usual = MarkingSettings().model_dump()
    document.tuning.update(MARKING, {k: None if v == usual[k] else v for k, v in values.items()})


def parse_bands(text: str) -> list[list[float]]:
    number, bands = r"\s*([0-9]+(?:\.[0-9]+)?)\s*", []
    for part in re.split(r"[,;]", text.strip(" ,;")):
        if not (found := re.fullmatch(rf"{number}(?:-|–|to){number}(?:Hz)?", part)):
            raise InputError(f'"{part.strip()}" is no band. Write them like 80-250, 250-500.')
        bands.append([float(found[1]), float(found[2])])
    return bands


def ask_for_views(parent: QWidget, document: Document) -> None:
    now = marking_of(document.dataset)

    def apply(values: Values) -> None:
        bands = parse_bands(values["bands"])
        top = (
            max(document.dataset.recording.channels[n].pieces[0].rate for n in values["channels"])
            / 2
        )
        if any(high >= top for _, high in bands):
            raise InputError(f"Keep each band below half the sampling rate, {top:g} Hz.")
        _apply(document, _without_all(document, values) | {"bands": bands})

    text = ", ".join("{:g}-{:g}".format(*band) for band in now.bands)
    fields = [Field("bands", "Bands (Hz)", value=text), *_filter_fields(document, now)]
    Form(
        parent,
        "Channels and bands",
        fields,
        apply,
        "Apply",
        "Each band gets a view, as in 80-250, 250-500.",
    )


def ask_for_tests(parent: QWidget, document: Document) -> None:
    now = marking_of(document.dataset)
    baselines = {"Around the point": AROUND, "The page": PAGE, "The whole record": WHOLE}
    fields = [
        Field("onset_z", "Onset (z)", "number", now.onset_z),
        Field("inclusion_z", "Inclusion (z)", "number", now.inclusion_z),
        Field("min_cycles", "Least cycles", "number", now.min_cycles),
        Field("baseline", "Baseline of z", "choice", now.baseline, baselines),
        Field(
            "baseline_length",
            "Its length (s)",
            "number",
            now.baseline_length,
            shown_if=lambda v: v["baseline"] == AROUND,
        ),
        Field("merge", "Join events less than 50 ms apart", "flag", now.merge),
        Field("type", "Types (none: by band)", "many", now.type, KINDS, is_required=False),
    ]
    intro = (
        "An event lasts while the envelope is above the onset. It must reach the inclusion level."
    )
    Form(
        parent, "Tests for marking", fields, lambda values: _apply(document, values), "Apply", intro
    )


def ask_for_spectrogram(parent: QWidget, document: Document) -> None:
    now = marking_of(document.dataset)

    def apply(values: Values) -> None:
        band = [values.pop("low"), values.pop("high")]
        if band[0] < 1:
            raise InputError("The lowest frequency must be 1 Hz or more.")
        _apply(document, values | {"spectrogram": band})

    fields = [
        Field("low", "From (Hz)", "number", now.spectrogram[0]),
        Field("high", "To (Hz)", "number", now.spectrogram[1]),
        Field("hot_spot_time", "Profile over (s)", "number", now.hot_spot_time),
        Field("hot_spot_width", "Band of a click (Hz)", "number", now.hot_spot_width),
        Field(
            "hot_spot_percent",
            "Or down to (% of its peak)",
            "number",
            now.hot_spot_percent,
            is_required=False,
        ),
    ]
    Form(parent, "Spectrogram", fields, apply, "Apply")


def ask_for_montage(parent: QWidget, document: Document) -> None:
    tuning, names = document.tuning, list(document.dataset.raw.channels)
    steps = tuning.items(FILTERS)
    at = next((i for i, step in enumerate(steps) if step.get("reference") == MONTAGE), len(steps))
    now = steps[at].get("pairs") if steps[at:] else None

    def pair(text: str) -> list[str]:
        sides = (
            [text[: m.start()].strip(), text[m.end() :].strip()] for m in re.finditer("[-–]", text)
        )
        if found := next((both for both in sides if set(both) <= set(names)), None):
            return found
        raise InputError(
            f'"{text.strip()}" is no pair of channels. Write it like {names[0]}-{names[-1]}.'
        )

    def apply(values: Values) -> None:
        step: dict[str, Any] = {"reference": MONTAGE, "channels": ALL}
        if values["kind"] == "pairs":
            step = {
                "reference": MONTAGE,
                "pairs": [pair(t) for t in re.split("[,;]", values["pairs"].strip(" ,;"))],
            }
        tuning.change({FILTERS: [*steps[:at], *[step] * bool(values["kind"]), *steps[at + 1 :]]})

    kinds = {
        "Neighbours on each electrode": "neighbours",
        "These pairs": "pairs",
        "As recorded": "",
    }
    fields = [
        Field("kind", "Montage", "choice", "pairs" if now else "neighbours", kinds),
        Field(
            "pairs",
            "Pairs",
            value=", ".join(map("-".join, now or ())),
            hint="such as A1-A2, A2-B1",
            shown_if=lambda v: v["kind"] == "pairs",
        ),
    ]
    intro = "Neighbours have one name and consecutive numbers, as HL1 and HL2 do."
    Form(parent, "Bipolar montage", fields, apply, "Apply", intro)
