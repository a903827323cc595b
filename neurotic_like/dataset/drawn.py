"""The points that show a trace and its spikes, for whatever draws them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.job import Job
from neurotic_like.dataset.model import Trace
from neurotic_like.readers.recording import Train
from neurotic_like.readers.signal import Floats
from neurotic_like.signals.envelope import envelope, values_at


@dataclass
class Drawn:
    """Points as (time, value), so that they stay true while newer ones are being read."""

    lines: list[Floats] = field(default_factory=list)
    spikes: list[tuple[str, Floats]] = field(default_factory=list)


def read_trace(
    trace: Trace, trains: Sequence[Train], span: tuple[float, float], step: float, job: Job
) -> Drawn:
    drawn = Drawn()
    for piece in trace.channel.between(*span):
        scale = np.array([1.0, units.factor(piece.units, trace.units) or 1.0])
        drawn.lines.append(envelope(piece, *span, step, job) * scale)
        limits = max(span[0], piece.t_start), min(span[1], piece.t_stop)
        for train in trains:
            if piece.name in train.channels:
                times = train.times[slice(*np.searchsorted(train.times, limits))]
                points = np.column_stack([times, values_at(piece, times, job)])
                drawn.spikes.append((train.name, points * scale))
    return drawn
