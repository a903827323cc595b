"""Describes what the window shows as a `Scene`, for a clip or a figure."""

from dataclasses import replace

from neurotic_like.annotations.model import AnnotationSet
from neurotic_like.export.scene import Scene
from neurotic_like.gui.dock_window import DockWindow

LABELS = {"My marks": "mine", "All annotations": "all", "None": "none"}


def scene_of(window: DockWindow, span: tuple[float, float], labels: str) -> Scene:
    document, dataset = window.document, window.document.dataset
    width, theme = window.transport.seconds_shown, document.look.theme
    sets = {
        "mine": [document.stored],
        "all": [document.stored, document.read_only, document.review.open],
    }
    rows = [
        r
        for own in sets.get(labels, ())
        for r in own.between(span[0] - width, span[1] + width)
        if r.counts
    ]
    types = sorted({row.type for row in rows})
    view = document.lanes_in_front or window.viewers.get("Signals", {}).get("widget")
    traces = [view.traces[i] for i, _ in view.lanes()] if view else []
    trains = view.marked_trains() if view else []
    return Scene(
        cameras=list(dataset.cameras.values()),
        traces=[replace(trace, limits=view.scales.of(trace)) for trace in traces],
        trains=trains,
        marks=AnnotationSet(rows),
        labels=types,
        colors={name: document.color_of(name) for name in [*types, *(t.name for t in trains)]},
        seconds_shown=width,
        past_fraction=dataset.settings.past_fraction,
        background=theme.plot,
        ink=theme.trace,
        cursor=theme.cursor,
    )
