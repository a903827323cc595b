"""The menu commands and dialogs of the laminar workbench."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import InputError
from neurotic_like.gui import pickers
from neurotic_like.gui.actions import Action
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.key_forms import KeyForm
from neurotic_like.workbenches.laminar.keys import MultiUnit, ProbeKeys
from neurotic_like.workbenches.laminar.lfp import write_lfp
from neurotic_like.workbenches.probe import electrodes_in
from neurotic_like.workbenches.probe import probe as probe_step

_RULES = {"5 × the robust noise": ("mad", 5), "WEEGIT's 2 SD, which mostly finds noise": ("sd", 2)}


def actions(window: Any) -> list[Action]:
    document = window.document
    if not document.dataset.traces:
        return []
    return [
        Action(
            "probe", "Probe…", "Process", lambda: ask_for_probe(window, document), starts_group=True
        ).with_tip("Treat the channels as a laminar probe, for current source density"),
        Action(
            "multiunit",
            "Multi-unit spikes…",
            "Process",
            lambda: ask_for_multiunit(window, document),
        ).with_tip("Find spikes on every contact of a probe"),
        Action(
            "lfp",
            "Convert to WEEGIT's .lfp…",
            "File",
            lambda: _convert(window, document),
            before="folder",
        ),
    ]


def parse_order(text: str, count: int) -> list[int]:
    """From numbers and ranges that count from 1, such as "9, 8-1", to indexes."""
    order: list[int] = []
    for word in re.split(r"[,;\s]+", re.sub(r"\s*[-–:]\s*", "-", text.strip(" ,;"))):
        match = re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", word)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not (1 <= first <= count and 1 <= last <= count):
            raise InputError(
                f'"{word}" is no channel. Write numbers from 1 to {count}, as in 1-{count}.'
            )
        step = 1 if last >= first else -1
        order += range(first - 1, last - 1 + step, step)
    return order


def order_text(order: Sequence[int]) -> str:
    runs = ([n + 1 for _, n in run] for _, run in groupby(enumerate(order), lambda p: p[1] - p[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def ask_for_probe(parent: QWidget, document: Document) -> None:
    dataset = document.dataset
    names, probe = list(dataset.recording.channels), dataset.get(probe_step)
    now = probe.channels if probe else electrodes_in(dataset.recording)
    others = (
        probe.auxiliary
        if probe
        else [t.channel for t in dataset.traces if t.channel not in now][:8]
    )
    given = dict(document.tuning.items("probe")) | {"auxiliary": [c.name for c in others] or None}

    def apply(item: Values, order: str) -> None:
        channels = [names[i] for i in parse_order(order, len(names))]
        document.tuning.change({"probe": item | {"channels": channels}})

    text = order_text([names.index(channel.name) for channel in now])
    intro = (
        f'Channels count from 1 ("{names[0]}") to {len(names)} ("{names[-1]}"). Give ranges, '
        "as in 16-1, or any order, as in 9, 8, 10, 7."
    )
    keys = KeyForm(ProbeKeys, given, dataset, omit=["channels", "layers", "background", "limit"])
    extra = {"bad": [Field("order", "Channels, from the top", value=text)]}
    keys.ask(parent, "Probe", apply, intro=intro, extra=extra)


def ask_for_layer(parent: QWidget, document: Document) -> None:
    if (probe := document.dataset.get(probe_step)) is None:
        return ask_for_probe(parent, document)
    layers = dict(document.dataset.settings.probe.layers)

    def apply(values: Values) -> None:
        changed = layers | {values["name"]: values["channels"]}
        document.tuning.update("probe", {"layers": {k: v for k, v in changed.items() if v} or None})

    fields = [
        Field("name", "Name", choices=list(layers), hint="such as L4"),
        Field("channels", "Channels", "many", None, probe.names, is_required=False),
    ]
    form = Form(parent, "Layer", fields, apply, "Apply", "A layer with no channels is removed.")
    if layers:
        form.inputs["name"].currentTextChanged.connect(
            lambda name: form.fill(channels=layers[name]) if name in layers else None
        )


def ask_for_multiunit(parent: QWidget, document: Document) -> None:
    now = document.dataset.settings.multiunit or MultiUnit()

    def apply(item: Values, on: bool, rule: tuple[Any, ...]) -> None:
        item |= zip(("noise", "threshold"), rule, strict=False)
        document.tuning.change({"multiunit": item if on else []})

    rule = (now.noise, now.threshold) if (now.noise, now.threshold) in _RULES.values() else ()
    extra = {
        "band": [Field("on", "Detect troughs on every channel", "flag", True)],
        "noise": [Field("rule", "Threshold", "choice", rule, {**_RULES, "Another": ()})],
    }
    KeyForm(MultiUnit, now.model_dump()).ask(parent, "Multi-unit spikes", apply, extra=extra)


def _convert(parent: QWidget, document: Document) -> None:
    dataset = document.as_it_stands()
    suggested = dataset.entry.data_dir / "converted.lfp"
    if path := pickers.ask_to_save(parent, "Convert to WEEGIT", suggested, {".lfp": "WEEGIT"}):
        document.start("Converting", lambda job: write_lfp(dataset, path, job), document.said.emit)
