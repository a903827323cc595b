"""Exports traces with scale bars as SVG, PDF or PNG, at the size they will have on the page."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.annotations.model import PALE, PROPOSED
from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.base.files import replacing
from neurotic_like.base.job import Job
from neurotic_like.dataset.extent import usual_ranges
from neurotic_like.dataset.trace_data import TraceData, read_traces
from neurotic_like.export.scene import Scene

FORMATS = {".svg": "SVG", ".pdf": "PDF", ".png": "PNG"}
DPI = 600
SIZES = (30, 600)  # mm, of a side

_MM = 25.4  # in an inch
_POINTS = 7
_LINE = 1.35 * _POINTS / 72 * _MM  # mm
_STYLE: Any = {
    "font.size": _POINTS,
    "font.sans-serif": ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"],
    "svg.fonttype": "none",  # text stays text, which a drawing program can edit
    "pdf.fonttype": 42,
    "text.parse_math": False,
    "lines.solid_capstyle": "butt",
    "agg.path.chunksize": 10_000,
}


def bar_length(most: float) -> float:
    """The largest 1, 2 or 5 times a power of ten that is no more than `most`."""
    power = 10.0 ** math.floor(math.log10(most) + 1e-9)
    return next(k * power for k in (5, 2, 1) if k * power <= most * (1 + 1e-9))


def with_prefix(value: float, unit: str) -> str:
    for other in {"V": ("V", "mV", "uV"), "N": ("N", "mN"), "s": ("s", "ms", "us")}.get(
        unit[-1:], ()
    ):
        if (factor := units.factor(unit, other)) and value * factor >= 1 - 1e-9:
            return f"{value * factor:g} {units.pretty(other)}"
    return f"{value:g} {units.pretty(unit)}".strip()


def export_figure(
    path: Path, scene: Scene, span: tuple[float, float], size: tuple[float, float], job: Job
) -> None:
    """`size` is in mm. Where samples are finer than 600 dpi, their extremes are drawn."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: end the name with one of {', '.join(FORMATS)}.")
    if not (SIZES[0] <= min(size) and max(size) <= SIZES[1]):
        raise InputError("Each side of a figure must be from {} to {} mm.".format(*SIZES))
    (width, height), traces = size, scene.traces
    names = [trace.label for trace in traces] + list(scene.labels)
    left, right = min(max(map(len, names), default=0) * 0.55 * _LINE + 2, width / 3), 5 * _LINE
    lanes = height - (2.2 + len(scene.labels)) * _LINE
    if lanes < len(traces) or not names:
        raise InputError(
            "The rows do not fit this figure, or there are none. Make it taller, or change "
            "what is shown."
        )
    across = width - left - right
    drawn = read_traces(traces, scene.trains, span, (span[1] - span[0]) / (across / _MM * DPI), job)
    with rc_context(_STYLE), warnings.catch_warnings(), replacing(path) as temporary:
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure((width / _MM, height / _MM), facecolor="white")
        axes = figure.add_axes((left / width, 0, across / width, 1), xlim=span, ylim=(height, 0))
        axes.set_axis_off()
        per_mm = (span[1] - span[0]) / across
        _draw_traces(axes, scene, drawn, lanes / max(len(traces), 1), per_mm)
        for i, label in enumerate(scene.labels):
            top = lanes + i * _LINE
            rows = [row for row in scene.marks.between(*span) if row.type == label]
            color = scene.colors[label]
            axes.broken_barh(
                [(row.start, max(row.end - row.start, per_mm / 6)) for row in rows],
                (top + 0.2 * _LINE, 0.6 * _LINE),
                facecolors=[(color, PALE if row.status == PROPOSED else 1) for row in rows],
                edgecolor=color,
                linewidths=[0.4 * (row.status == PROPOSED) for row in rows],
            )
            axes.text(span[0] - per_mm, top + _LINE / 2, label, ha="right", va="center")
        length, y = bar_length((span[1] - span[0]) / 4), height - 1.5 * _LINE
        axes.plot([span[1] - length, span[1]], [y, y], "k", linewidth=1, gid="time-bar")
        axes.text(span[1] - length / 2, y + 0.7, with_prefix(length, "s"), ha="center", va="top")
        figure.savefig(temporary, dpi=DPI, format=path.suffix.lower()[1:])


def _draw_traces(axes: Any, scene: Scene, drawn: TraceData, lane: float, per_mm: float) -> None:
    (start, stop), every = axes.get_xlim(), math.ceil(_LINE / lane)
    limits = [
        trace.limits or found
        for trace, found in zip(scene.traces, usual_ranges(drawn).tolist(), strict=True)
    ]
    scales = [
        (abs(high - low), trace.units)
        for trace, (low, high) in zip(scene.traces, limits, strict=True)
    ]
    is_shared = all(
        unit == scales[0][1] and math.isclose(extent, scales[0][0]) for extent, unit in scales
    )
    if not is_shared and every > 1:
        raise InputError(
            "Each of these traces needs its own scale bar, and there is no room. Make the "
            "figure taller, or show fewer."
        )
    for i, (trace, (low, high)) in enumerate(zip(scene.traces, limits, strict=True)):
        if i % every == 0:
            axes.text(start - per_mm, (i + 0.5) * lane, trace.label, ha="right", va="center")
        if math.isnan(low):
            continue
        gain = lane / (high - low) if high != low else 0.0
        level = (i + 0.5) * lane + gain * (low + high) / 2
        for points in [drawn.band.zigzag(i), *drawn.lines.get(i, ())]:
            axes.plot(
                points[:, 0],
                level - gain * points[:, 1],
                color=trace.color or "k",
                linewidth=0.4,
                gid=f"trace-{i}",
            )
        for name, points in drawn.spikes.get(i, ()):
            ys = np.nan_to_num(level - gain * points[:, 1], nan=i * lane + 0.5)
            axes.plot(
                points[:, 0], ys, "o", color=scene.colors[name], markersize=1.5, markeredgewidth=0
            )
        if gain and (not is_shared or i == len(limits) - 1):
            value = bar_length(max(0.6 * lane, min(4, lane * len(limits)) * is_shared) / abs(gain))
            bottom = (i + 0.9) * lane
            axes.plot(
                [stop + per_mm] * 2,
                [bottom, bottom - value * abs(gain)],
                "k",
                linewidth=1,
                clip_on=False,
                gid=f"bar-{i}",
            )
            axes.text(
                stop + 1.8 * per_mm,
                bottom - value * abs(gain) / 2,
                with_prefix(value, trace.units),
                va="center",
            )
