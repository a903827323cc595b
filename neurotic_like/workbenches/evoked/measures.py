"""Measures the response in each time window of an average."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neurotic_like.core.signal import Floats, Indexes
from neurotic_like.workbenches.evoked.keys import AREAS, CSD, MeasureWindow
from neurotic_like.workbenches.evoked.results import EvokedResult, RecordingAverage, units_of

_LAG = 0.001  # s, over which derivatives are taken

MEASURES = (
    "Peak",
    "Peak time (s)",
    "Area",
    "First derivative",
    "Second derivative",
    *(f"{kind.capitalize()} area" for kind in AREAS),
)


class WindowMeasures(NamedTuple):
    """The values that one window gives, on one channel of one recording."""

    window: MeasureWindow
    channel: str
    recording: RecordingAverage
    values: dict[str, float]  # by the names in MEASURES; NaN where there is none
    units: str
    sweeps: int
    remark: str


def measure(lags: Floats, values: Floats, rate: float, window: MeasureWindow) -> dict[str, float]:
    """Both ends of the window count. A derivative is dated at the centre of its span."""
    k, sign = max(round(_LAG * rate), 1), -1 if window.polarity == "negative" else 1
    slack = 1e-6 / rate
    near = slice(
        *np.searchsorted(lags, [window.start - (k + 1) / rate, window.end + (k + 1) / rate])
    )
    lags, values = lags[near], values[near]

    def inside(times: Floats) -> Indexes:
        return np.flatnonzero((times >= window.start - slack) & (times <= window.end + slack))

    def extreme(series: Floats, delay: float, sign: int) -> float:
        chosen = series[inside(lags[: len(series)] + delay)]
        return float(sign * (sign * chosen).max()) if chosen.size else math.nan

    own = inside(lags)
    if not own.size or np.isnan(values[own]).any():
        return dict.fromkeys(MEASURES, math.nan)
    first = (values[k:] - values[:-k]) * rate / k
    second = (first[k:] - first[:-k]) * rate / k
    part, peak = values[own], own[(sign * values[own]).argmax()]
    shapes = part, part.clip(min=0), part.clip(max=0), np.abs(part)
    areas = [float(np.trapezoid(shape, dx=1 / rate)) for shape in shapes]
    found = [
        float(values[peak]),
        float(lags[peak]),
        areas[AREAS.index(window.area)],
        extreme(first, k / 2 / rate, sign),
        extreme(second, k / rate, -sign),
    ]
    return dict(zip(MEASURES, found + areas, strict=True))


def measured(analysis: EvokedResult, windows: Sequence[MeasureWindow]) -> Iterator[WindowMeasures]:
    """By window, channel and recording."""
    doubts = {f.channel: f.reason for f in analysis.findings if f.sweep is None and not f.is_used}
    for window in windows:
        is_csd = window.variable == CSD
        for part, row in ((p, row) for p in analysis.parts for row in range(len(p.channels))):
            channel = part.channels[row]
            if window.channel not in (
                None,
                channel.name,
                channel.pieces[0].annotations.get("alias"),
            ):
                continue
            for one in part.recordings:
                geometry = (
                    one.geometry if one.geometry and row < len(one.geometry.has_csd) else None
                )
                if is_csd and not window.channel and not (geometry and geometry.has_csd[row]):
                    continue
                aligner = one.aligner
                values = measure(
                    aligner.lags, (one.csd if is_csd else one.lfp)[row], aligner.rate, window
                )
                remarks = [doubts.get(channel.name, "")]
                if geometry and (geometry.uses_repair if is_csd else geometry.is_repaired)[row]:
                    remarks.append("uses an interpolated channel" if is_csd else "interpolated")
                if geometry and not (geometry.has_csd if is_csd else geometry.has_potential)[row]:
                    remarks.append("no value, as the probe's end is bad")
                if (
                    max(-aligner.before - window.start, window.end - aligner.after)
                    > 1 / aligner.rate
                ):
                    remarks.append("the window reaches past the sweep")
                elif math.isnan(values["Peak"]) and not any(remarks):
                    remarks.append("there are no samples in the window")
                units, remark = units_of(channel, is_csd=is_csd), "; ".join(filter(None, remarks))
                yield WindowMeasures(
                    window, channel.name, one, values, units, int(one.counts[row]), remark
                )
