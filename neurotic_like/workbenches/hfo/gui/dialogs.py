"""The dialogs of the HFO workbench."""

import re
from collections.abc import Callable, Set
from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import InputError
from neurotic_like.descriptor.filters import ALL, MONTAGE
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.key_forms import KeyForm
from neurotic_like.gui.lists import choose_item, item_at, put_item
from neurotic_like.gui.tuning import FILTERS
from neurotic_like.workbenches.hfo.event_types import kind_of_band
from neurotic_like.workbenches.hfo.keys import DETECTORS, MARKING, HfoDetector, MarkingSettings
from neurotic_like.workbenches.hfo.marks import marking_of
from neurotic_like.workbenches.hfo.methods.registry import methods

_NOTCHES = {50: "50, and its multiples", 60: "60, and its multiples"}
# The keys of marking that two dialogs ask for. That of the tests asks for the rest.
_VIEWS = {"bands", "channels", "filter", "notch"}
_SPECTROGRAM = {"spectrogram", "hot_spot_time", "hot_spot_width", "hot_spot_percent"}


def ask_for_detector(parent: QWidget, document: Document, then: Callable[[], None]) -> None:
    def ask(at: int | None) -> None:
        band = (marking_of(document.dataset).bands or [[80, 250]])[0]
        given = item_at(document, DETECTORS, at) or {"name": None, "band": band}

        def apply(item: Values, name: str | None) -> None:
            name = name or kind_of_band(*item.get("band", band))
            put_item(document, DETECTORS, at, item | {"name": name})
            then()

        titles = {name: method.title for name, method in methods().items()}
        names: dict[str, Any] = {"method": titles, "notch": _NOTCHES}
        keys = KeyForm(
            HfoDetector, given, document.dataset, names, ["name", "type"], writes_defaults=True
        )
        name = Field(
            "name", "Name", value=given["name"], is_required=False, hint="default: by the band"
        )
        form = keys.ask(parent, "HFO detector", apply, "Detect", extra={"method": [name]})
        for field in keys.fields:
            if field.key.endswith(".epoch") and not field.hint:
                form.inputs[field.key].setPlaceholderText("the whole record")

    choose_item(parent, document, DETECTORS, "HFO detector", ask)


def _marking(document: Document, asked: Set[str]) -> KeyForm:
    given, omit = dict(document.tuning.items(MARKING)), MarkingSettings.model_fields.keys() - asked
    return KeyForm(MarkingSettings, given, document.dataset, {"notch": _NOTCHES}, omit)


def parse_bands(text: str) -> list[list[float]]:
    number, bands = r"\s*([0-9]+(?:\.[0-9]+)?)\s*", []
    for part in re.split(r"[,;]", text.strip(" ,;")):
        if not (found := re.fullmatch(rf"{number}(?:-|–|to){number}(?:Hz)?", part)):
            raise InputError(f'"{part.strip()}" is no band. Write them like 80-250, 250-500.')
        bands.append([float(found[1]), float(found[2])])
    return bands


def ask_for_views(parent: QWidget, document: Document) -> None:
    def apply(item: Values, bands: str) -> None:
        channels, item["bands"] = document.dataset.recording.channels, parse_bands(bands)
        names = channels.keys() & item.get("channels", channels)
        top = max(channels[name].pieces[0].rate for name in names or channels) / 2
        if any(high >= top for _, high in item["bands"]):
            raise InputError(f"Keep each band below half the sampling rate, {top:g} Hz.")
        document.tuning.change({MARKING: item})

    text = ", ".join("{:g}-{:g}".format(*band) for band in marking_of(document.dataset).bands)
    _marking(document, _VIEWS - {"bands"}).ask(
        parent,
        "Channels and bands",
        apply,
        intro="Each band gets a view, as in 80-250, 250-500.",
        extra={"filter": [Field("bands", "Bands (Hz)", value=text)]},
    )


def ask_for_tests(parent: QWidget, document: Document) -> None:
    _marking(document, MarkingSettings.model_fields.keys() - _VIEWS - _SPECTROGRAM).ask(
        parent,
        "Tests for marking",
        lambda item: document.tuning.change({MARKING: item}),
        intro="An event lasts while the envelope is above the onset. It must reach the inclusion "
        "level.",
    )


def ask_for_spectrogram(parent: QWidget, document: Document) -> None:
    def apply(item: Values) -> None:
        if min(item.get("spectrogram", [1])) < 1:
            raise InputError("The lowest frequency must be 1 Hz or more.")
        document.tuning.change({MARKING: item})

    _marking(document, _SPECTROGRAM).ask(parent, "Spectrogram", apply)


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
