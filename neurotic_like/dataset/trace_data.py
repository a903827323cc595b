"""Reads what is needed to draw traces and their spikes over a span of time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.job import Job
from neurotic_like.core.recording import SpikeTrain
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.dataset.traces import Trace
from neurotic_like.signals.envelope import MinMaxBand, values_at
from neurotic_like.signals.groups import groups_of, read_together

_MOST_READ = 2**21  # samples, to find the heights of spikes that came without them


@dataclass
class TraceData:
    """The data for drawing traces. It has its own times, so it holds while more is read."""

    traces: Sequence[Trace]
    band: MinMaxBand  # where there is a sample or more to a pixel; its channels are the traces
    lines: dict[int, list[Floats]] = field(default_factory=dict)  # elsewhere, as (time, value)
    # By trace, each train's name and its (time, value); the value is NaN if it is not known.
    spikes: dict[int, list[tuple[str, Floats]]] = field(default_factory=dict)
    behind: MinMaxBand | None = None  # an image to go behind them
    rows: Sequence[str] = ()  # the names of its channels
    usual: Floats | None = None  # the ranges for an automatic scale, where `ranges` will not do

    def ranges_to_hold(self) -> Floats:
        return self.ranges() if self.usual is None else self.usual

    def ranges(self) -> Floats:
        """The least and the greatest value of each trace; NaN if it has none."""
        found = np.column_stack(
            [np.fmin.reduce(self.band.lows), np.fmax.reduce(self.band.highs)]
        ).astype(float)
        for i, lines in self.lines.items():
            values = np.concatenate([found[i], *(points[:, 1] for points in lines)])
            found[i] = np.fmin.reduce(values), np.fmax.reduce(values)
        return found


def read_traces(
    traces: Sequence[Trace],
    trains: Sequence[SpikeTrain],
    span: tuple[float, float],
    step: float,
    job: Job,
    deadline: float = math.inf,
) -> TraceData:
    """`step` is the time that a pixel covers. See `Band.add` for `deadline`."""
    drawn = TraceData(traces, MinMaxBand.empty(*span, step, len(traces)))
    owned = [(i, piece) for i, trace in enumerate(traces) for piece in trace.channel.between(*span)]
    scales = np.array([units.factor(piece.units, traces[i].units) or 1.0 for i, piece in owned])
    for group in groups_of([piece for _, piece in owned], None):
        job.check()
        places, signals = [owned[k][0] for k in group], [owned[k][1] for k in group]
        if step * signals[0].rate >= 1:
            drawn.band.add(signals, places, scales[group], job, deadline)
            continue
        first = max(signals[0].index_from(span[0]) - 1, 0)
        samples = read_together(signals, first, signals[0].index_from(span[1]) + 1) * scales[group]
        times = signals[0].time_of(first + np.arange(len(samples)))
        for i, values in zip(places, samples.T, strict=True):
            drawn.lines.setdefault(i, []).append(np.column_stack([times, values]))

    marked: dict[str, list[SpikeTrain]] = {}
    for train in trains:
        for name in train.channels:
            marked.setdefault(name, []).append(train)
    for (i, piece), scale in zip(owned, scales, strict=True):
        for train in () if traces[i].is_raw else marked.get(piece.name, ()):
            points = _spikes(train, piece, span, step, job) * [1.0, scale]
            drawn.spikes.setdefault(i, []).append((train.name, points))
    return drawn


def _spikes(
    train: SpikeTrain, piece: Signal, span: tuple[float, float], step: float, job: Job
) -> Floats:
    """Of the spikes in one pixel column, the lowest and the highest."""
    limits = max(span[0], piece.t_start), min(span[1], piece.t_stop)
    inside = slice(*np.searchsorted(train.times, limits))
    times = train.times[inside]
    if train.values is not None:
        values = train.values[inside]
    elif (limits[1] - limits[0]) * piece.rate <= _MOST_READ:
        values = values_at(piece, times, job)
    else:
        values = np.full(len(times), np.nan)
    if len(times) > (columns := math.ceil((limits[1] - limits[0]) / step)):
        firsts = np.unique(
            np.searchsorted(times, (limits[0] // step + np.arange(columns + 1)) * step)
        )
        firsts = firsts[firsts < len(times)]
        times, values = (
            np.tile(times[firsts], 2),
            np.r_[np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)],
        )
    return np.column_stack([times, values])
