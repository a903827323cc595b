"""The command that exports a stretch of time as a film."""

from dataclasses import replace
from typing import TYPE_CHECKING

from neurotic_like.annotations.model import AnnotationSet
from neurotic_like.gui import forms
from neurotic_like.gui.forms import Field, Form, Values

if TYPE_CHECKING:
    from neurotic_like.gui.window import DatasetWindow

_SIZES = {"1280 × 720": (1280, 720), "1920 × 1080": (1920, 1080)}
_MOST_LANES = 12


def ask_for_clip(window: "DatasetWindow") -> None:
    from neurotic_like.export.clip import export_clip
    from neurotic_like.export.clip_plot import Scene

    document, dataset = window.document, window.document.dataset
    width, past = window.transport.seconds_shown, dataset.settings.past_fraction
    chosen = document.range or document.selected
    start, stop = (
        chosen[:2] if chosen and chosen[1] > chosen[0] else (document.time, document.time + width)
    )

    def export(values: Values) -> None:
        span, theme = (values["start"], values["stop"]), document.look.theme
        rows = [
            r
            for r in document.all_rows()
            if r.counts and r.end >= span[0] - width and r.start <= span[1] + width
        ]
        own = [row for row in rows if row in document.stored or values["labels"] == "all"]
        labels = (
            sorted({row.type for row in own})[:_MOST_LANES] if values["labels"] != "none" else []
        )
        traces, signals = [], window.viewers.get("Signals")
        if signals:
            view = signals["widget"]
            traces = [
                replace(t, limits=view.scales.of(t))
                for t in (view.traces[i] for i, _ in view.lanes())
            ]
        names = [*labels, *(train.name for train in dataset.activity.trains)]
        scene = Scene(
            cameras=list(dataset.cameras.values()),
            traces=traces[:_MOST_LANES],
            trains=dataset.activity.trains,
            marks=AnnotationSet(own),
            labels=labels,
            colors={name: document.color_of(name) for name in names},
            seconds_shown=width,
            past_fraction=past,
            background=theme.plot,
            ink=theme.trace,
            cursor=theme.cursor,
        )
        if path := forms.ask_to_save(
            window, "Export a clip", dataset.entry.data_dir / "clip.mp4", {".mp4": "Video"}
        ):
            dataset.protect(path)
            document.start(
                "Exporting the clip",
                lambda job: export_clip(path, scene, span, values["speed"], values["size"], job),
                lambda _: document.said.emit(f"Exported {path.name}."),
            )

    fields = [
        Field("start", "From (s)", "number", round(start, 3)),
        Field("stop", "To (s)", "number", round(min(stop, dataset.span[1]), 3)),
        Field("speed", "Speed", "number", 1),
        Field(
            "labels",
            "Labels",
            "choice",
            "mine",
            {"My marks": "mine", "All annotations": "all", "None": "none"},
        ),
        Field("size", "Size", "choice", (1280, 720), _SIZES),
    ]
    intro = (
        "The clip has the video above the channels that are in view, with their present width, "
        "scales and theme."
    )
    Form(window, "Export a clip", fields, export, "Export…", intro)
