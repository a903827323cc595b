"""The dialogs of the artifact workbench."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, fields, replace
from functools import partial
from itertools import count
from typing import Any

from pydantic import create_model
from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Channel
from neurotic_like.dataset.preprocessing import before_cleaning
from neurotic_like.descriptor.labels import EVENTS, MARKS
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Values
from neurotic_like.gui.key_forms import KeyForm
from neurotic_like.gui.lists import item_at, put_item
from neurotic_like.workbenches.artifacts import keys as k
from neurotic_like.workbenches.artifacts.cleaning.checks import known_types
from neurotic_like.workbenches.artifacts.learning.model import network_names
from neurotic_like.workbenches.artifacts.learning.recipe import TrainingOptions
from neurotic_like.workbenches.probe import alike

METHODS = {words: method for method, words in k.STEPS.items()}


def unused_name(document: Document, name: str) -> str:
    taken = {
        *document.dataset.proposals,
        *(item["name"] for item in document.tuning.items(k.DETECTORS)),
    }
    return next(n for i in count(1) if (n := name + f" {i}" * (i > 1)) not in taken)


def ask_for_detector(parent: QWidget, document: Document, method: str, at: int | None) -> None:
    is_power = method == k.POWER
    name = unused_name(document, "artifact" if is_power else "learned")
    given = {"name": name, "method": method, "window": k.USUAL_WINDOW if is_power else None}
    given |= item_at(document, k.DETECTORS, at)

    def apply(item: Values) -> None:
        scale = ("window", "remove_offset", "threshold")
        if is_power and any(item.get(key) != given.get(key) for key in scale):
            item.pop("thresholds", None)  # those of single channels no longer hold
        put_item(document, k.DETECTORS, at, item)

    keys = KeyForm(k.ArtifactDetector, given, document.dataset, omit=["method", "thresholds"])
    keys.ask(parent, "Artifact detector", apply, "Detect")


def ask_for_recipe(
    parent: QWidget,
    document: Document,
    now: TrainingOptions,
    start: Callable[[Sequence[str], list[Channel], TrainingOptions], None],
) -> None:
    dataset = document.dataset
    channels, types = (
        dataset.get(before_cleaning).channels,
        known_types(dataset, with_artifacts=True),
    )
    if not types:
        raise InputError("There are no labels to learn from. Make some under Label first.")
    first = next(
        (d for d in getattr(dataset.settings, k.DETECTORS) or () if d.method == k.POWER), None
    )

    def apply(
        item: Values, types: list[str], names: list[str], more: bool, held: Any = None
    ) -> None:
        if more:
            item["shares"] = 1 - sum(held) / 100, held[0] / 100, held[1] / 100
        start(types, [channels[name] for name in names], replace(now, **item))

    usual = (first and first.channels) or [c.name for c in alike(list(channels.values()))]
    shares = [100 * share for share in now.shares[1:]]
    held = Field("held", "Validation (% of time)", "pair", shares, hint="and test")
    extra = {
        "network": [
            Field("types", "Artifacts are", "many", [first.name if first else types[0]], types),
            Field("names", "Channels", "many", usual, list(channels)),
        ],
        "balance": [
            Field("more", "More options", "flag", False),
            replace(held, shown_if=lambda chosen: chosen["more"]),
        ],
    }
    options: dict[str, Any] = {one.name: (one.type, one.default) for one in fields(now)}
    given = asdict(now) | {"window": (first and first.window) or now.window}
    model, networks = create_model("Training", **options), {"network": network_names()}
    intro = "All that is not marked counts as clean."
    keys = KeyForm(model, given, names=networks, omit=["shares"])
    keys.ask(parent, "Train a network", apply, "Train", intro, extra)


def ask_for_step(parent: QWidget, document: Document, at: int | None) -> None:
    marks, events = (known_types(document.dataset, with_artifacts=on) for on in (True, False))
    given = item_at(document, k.CLEANING, at) or {"method": k.EXCLUDE, "marks": marks[:1]}
    keys = KeyForm(k.CleaningStep, given, document.dataset, {MARKS: marks, EVENTS: events})
    keys.ask(parent, "Cleaning", partial(put_item, document, k.CLEANING, at))
