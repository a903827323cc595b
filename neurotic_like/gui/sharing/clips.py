"""The command that exports a stretch of time as a film."""

from dataclasses import replace

from neurotic_like.base.errors import listing
from neurotic_like.gui import pickers
from neurotic_like.gui.dock_window import DockWindow
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.sharing.scene import LABELS, scene_of

_SIZES = {"1280 × 720": (1280, 720), "1920 × 1080": (1920, 1080)}
_MOST_LANES = 12  # of traces, and of labels


def ask_for_clip(window: DockWindow) -> None:
    from neurotic_like.export.clip import export_clip

    document, dataset = window.document, window.document.dataset
    width = window.transport.seconds_shown
    chosen = document.range or document.selected
    start, stop = (
        chosen[:2] if chosen and chosen[1] > chosen[0] else (document.time, document.time + width)
    )

    def export(values: Values) -> None:
        span = values["start"], values["stop"]
        scene = scene_of(window, span, values["labels"])
        extra = [
            *(trace.label for trace in scene.traces[_MOST_LANES:]),
            *scene.labels[_MOST_LANES:],
        ]
        lost = f" There was no room for {listing(extra, 4)}." if extra else ""
        scene = replace(scene, traces=scene.traces[:_MOST_LANES], labels=scene.labels[:_MOST_LANES])
        if path := pickers.ask_to_save(
            window, "Export a clip", dataset.entry.data_dir / "clip.mp4", {".mp4": "Video"}
        ):
            dataset.protect(path)
            document.start(
                "Exporting the clip",
                lambda job: export_clip(path, scene, span, values["speed"], values["size"], job),
                lambda _: document.said.emit(f"Exported {path.name}.{lost}"),
            )

    fields = [
        Field("start", "From (s)", "number", round(start, 3)),
        Field("stop", "To (s)", "number", round(min(stop, dataset.span[1]), 3)),
        Field("speed", "Speed", "number", 1),
        Field("labels", "Labels", "choice", "mine", LABELS),
        Field("size", "Size", "choice", (1280, 720), _SIZES),
    ]
    intro = (
        "The clip has the video above the channels that are in view, with their present width, "
        "scales and theme."
    )
    Form(window, "Export a clip", fields, export, "Export…", intro)
