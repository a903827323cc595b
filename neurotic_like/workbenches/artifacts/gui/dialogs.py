"""The dialogs of the artifact workbench."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Channel
from neurotic_like.descriptor.section import Section
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values, when
from neurotic_like.workbenches.artifacts import keys as k
from neurotic_like.workbenches.artifacts.cleaning.checks import known_types
from neurotic_like.workbenches.artifacts.learning.model import network_names
from neurotic_like.workbenches.artifacts.learning.recipe import SOLVERS, TrainingOptions
from neurotic_like.workbenches.artifacts.stages import before_interpolation
from neurotic_like.workbenches.probe import alike, setting

METHODS = {
    "Exclude from spikes, HFOs and averages": k.EXCLUDE,
    "Interpolate over": k.INTERPOLATE,
    "Blank fast stimulus artifacts": k.BLANK,
    "Subtract a template of fast stimulus artifacts": k.TEMPLATE,
    "Subtract slow stimulus artifacts, from a control": k.CONTROL,
}


def unused_name(document: Document, name: str) -> str:
    taken = {
        *document.dataset.proposals,
        *(item["name"] for item in document.tuning.items(k.DETECTORS)),
    }
    return next(n for i in count(1) if (n := name + f" {i}" * (i > 1)) not in taken)


def _put(
    document: Document, key: str, at: int | None, model: type[Section], values: Values
) -> None:
    """What is empty, or equals the default, is not written."""
    usual = {name: field.default for name, field in model.model_fields.items() if name != "method"}
    items = document.tuning.items(key)
    at = len(items) if at is None else at
    items[at : at + 1] = [
        {name: v for name, v in values.items() if v not in (None, {}, usual.get(name))}
    ]
    document.tuning.change({key: items})


def ask_for_detector(parent: QWidget, document: Document, method: str, at: int | None) -> None:
    dataset, is_power = document.dataset, method == k.POWER
    names = list(dataset.recording.channels)
    fresh = k.ArtifactDetector(name=unused_name(document, "artifact" if is_power else "learned"))
    now = fresh if at is None else setting(dataset, k.DETECTORS)[at]

    def apply(values: Values) -> None:
        values["channels"] = None if values["channels"] == names else values["channels"]
        before = now.window or k.USUAL_WINDOW, now.remove_offset, now.threshold
        holds = not is_power or before == (
            values["window"],
            values["remove_offset"],
            values["threshold"],
        )
        kept = {"thresholds": dict(now.thresholds) if holds else None}
        _put(
            document,
            k.DETECTORS,
            at,
            k.ArtifactDetector,
            {"name": values["name"], "method": method} | values | kept,
        )

    fields = [
        Field("name", "Name", value=now.name),
        Field("channels", "Channels", "many", now.channels or names, names),
    ]
    if is_power:
        fields += [
            Field("window", "Window (s)", "number", now.window or k.USUAL_WINDOW),
            Field(
                "threshold",
                "Threshold for all",
                "number",
                now.threshold,
                is_required=False,
                hint="automatic, for each channel",
            ),
            Field("spread", "Automatic: robust SDs", "number", now.spread),
            Field("remove_offset", "Remove the offset", "flag", now.remove_offset),
        ]
    else:
        fields += [
            Field("model_file", "Model", "file", now.model_file, folder=dataset.entry.data_dir),
            Field(
                "threshold",
                "Threshold",
                "number",
                now.threshold,
                is_required=False,
                hint="the model's",
            ),
        ]
    Form(parent, "Artifact detector", fields, apply, "Detect")


def ask_for_recipe(
    parent: QWidget,
    document: Document,
    now: TrainingOptions,
    start: Callable[[Sequence[str], list[Channel], TrainingOptions], None],
) -> None:
    dataset = document.dataset
    channels, types = (
        before_interpolation(dataset).channels,
        known_types(dataset, with_artifacts=True),
    )
    if not types:
        raise InputError("There are no labels to learn from. Make some under Label first.")
    first = next((d for d in setting(dataset, k.DETECTORS) or () if d.method == k.POWER), None)

    def apply(values: Values) -> None:
        chosen, labels = [channels[name] for name in values.pop("channels")], values.pop("types")
        if values.pop("more"):
            held = values.pop("validation") / 100, values.pop("test") / 100
            values["shares"] = 1 - sum(held), *held
        start(labels, chosen, replace(now, **values))

    def more(
        key: str,
        title: str,
        kind: Any = "number",
        value: Any = None,
        choices: Any = (),
        *,
        for_all: bool = False,
    ) -> Field:
        value = getattr(now, key) if value is None else value
        return Field(
            key,
            title,
            kind,
            value,
            choices,
            shown_if=lambda v: v["more"] and (for_all or v["network"] != "mlp"),
        )

    usual = (first and first.channels) or [c.name for c in alike(list(channels.values()))]
    fields = [
        Field("types", "Artifacts are", "many", [first.name if first else types[0]], types),
        Field("channels", "Channels", "many", usual, list(channels)),
        Field(
            "network", "Network", "choice", now.network, {t: n for n, t in network_names().items()}
        ),
        Field("window", "Window (s)", "number", (first and first.window) or now.window),
        Field("more", "More options", "flag", False),
        more("validation", "Validation (% of time)", value=100 * now.shares[1], for_all=True),
        more("test", "Test (% of time)", value=100 * now.shares[2], for_all=True),
        more("balance", "Train on as many clean windows as artifacts", "flag", for_all=True),
        more("seed", "Seed", for_all=True),
        more("solver", "Solver", "choice", choices=SOLVERS),
        more("learning_rate", "Learning rate"),
        more("slows_down", "A tenth of it after every ten epochs", "flag"),
        more("epochs", "Epochs"),
        more("batch", "Batch"),
        more("vary", "Shift and flip the windows at random", "flag"),
        more("l2", "L2 penalty"),
    ]
    Form(
        parent, "Train a network", fields, apply, "Train", "All that is not marked counts as clean."
    )


def ask_for_step(parent: QWidget, document: Document, at: int | None) -> None:
    dataset = document.dataset
    marks, events = (known_types(dataset, with_artifacts=on) for on in (True, False))
    now = (
        k.CleaningStep.model_construct(method=k.EXCLUDE, marks=marks[:1])
        if at is None
        else setting(dataset, k.CLEANING)[at]
    )
    shown, recorded = list(dataset.recording.channels), list(dataset.raw.channels)
    only = partial(when, "method")

    def apply(values: Values) -> None:
        every, chosen = (
            (shown, values.pop("shown"))
            if "shown" in values
            else (recorded, values.pop("recorded"))
        )
        times = {name: (values.pop(name) or 0) / 1000 for name in ("before", "after")}
        _put(
            document,
            k.CLEANING,
            at,
            k.CleaningStep,
            values | times | {"channels": None if chosen == every else chosen},
        )

    def optional(key: str, title: str, none: str, *methods: str) -> Field:
        choices = {none: None} | {name: name for name in events}
        return Field(
            key,
            title,
            "choice",
            getattr(now, key),
            choices,
            is_required=False,
            shown_if=only(*methods),
        )

    estimates = {
        "Midline of its peaks and valleys (SigMate)": k.MIDLINE,
        "Its average, as it is": k.AVERAGE,
    }
    fields = [
        Field("method", "Step", "choice", now.method, METHODS),
        Field("marks", "Marks", "many", now.marks, marks, shown_if=only(*k.BY_MARKS)),
        optional("events", "Stimuli", "None", *k.BY_STIMULUS),
        Field("before", "Time before (ms)", "number", now.before * 1000, is_required=False),
        Field("after", "Time after (ms)", "number", now.after * 1000, is_required=False),
        Field(
            "shown", "Channels", "many", now.channels or shown, shown, shown_if=only(*k.BY_MARKS)
        ),
        Field(
            "recorded",
            "Channels",
            "many",
            now.channels or recorded,
            recorded,
            shown_if=only(*k.BY_STIMULUS),
        ),
        optional("control_events", "Control stimuli", "In another file", k.CONTROL),
        Field(
            "control_file",
            "Control file",
            "file",
            now.control_file,
            folder=dataset.entry.data_dir,
            shown_if=lambda v: v["method"] == k.CONTROL and not v["control_events"],
        ),
        Field("estimate", "Subtract", "choice", now.estimate, estimates, shown_if=only(k.CONTROL)),
        Field(
            "delta",
            "Least swing (SDs)",
            "number",
            now.delta,
            shown_if=lambda v: v["method"] == k.CONTROL and v["estimate"] == k.MIDLINE,
        ),
    ]
    Form(parent, "Cleaning", fields, apply, "Apply")
