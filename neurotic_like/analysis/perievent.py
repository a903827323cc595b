"""All work that is locked to events: the samples and spikes around each, and their average.

Time 0 is the sample nearest to the event, in the sweep that has it. Samples beyond that sweep's
ends are NaN, and the event counts as truncated. An average leaves out each channel's sweeps that
lack a sample. Every sweep is converted to one unit for its channel, however the file stores it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import Spans, touches
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.signals.groups import read_together

_SLACK = 1e-9  # s, so that a spike on an edge is not lost to rounding


def result_units(channel: Channel) -> str:
    return "V" if units.factor(channel.units, "V") else channel.units


def csd_units(channel: Channel) -> str:
    """A channel with no unit is taken to be in volts."""
    return f"{result_units(channel) or 'V'}/mm²"


def nearest_samples(piece: Signal, times: Any) -> Indexes:
    """The sample that is time 0, for each of the events that lie in this sweep."""
    at = np.rint((np.asarray(times, float) - piece.t_start) * piece.rate).astype(np.int64)
    return at[(at >= 0) & (at < piece.length)]


def spike_lags(spikes: Floats, time: float, before: float, after: float) -> Floats:
    """The times of the spikes around an event, from that event. Both ends count."""
    near = slice(*np.searchsorted(spikes, [time - before - _SLACK, time + after + _SLACK]))
    return spikes[near] - time


def mean_counts(spikes: Floats, times: Sequence[float], edges: Floats) -> Floats:
    """The spikes per event in each bin, which holds its left edge. Memory stays small."""
    total, size = np.zeros(len(edges) - 1), max(2**20 // len(edges), 1)
    for first in range(0, len(times), size):
        places = np.searchsorted(spikes, np.add.outer(times[first : first + size], edges) - _SLACK)
        total += np.diff(places).sum(axis=0)
    return total / len(times)


@dataclass(frozen=True)
class Aligner:
    """Cuts the same span around events from channels of one rate, one event at a time."""

    channels: Sequence[Channel]
    rate: float
    before: float
    after: float
    units_of: Callable[[Channel], str] = result_units

    @property
    def zero(self) -> int:
        return round(self.before * self.rate)

    @property
    def length(self) -> int:
        return self.zero + round(self.after * self.rate) + 1

    @property
    def lags(self) -> Floats:
        return (np.arange(self.length) - self.zero) / self.rate

    def _place(self, channel: Channel, time: float) -> tuple[Signal, int] | None:
        """The sweep that has the event, and the first sample of the span in it."""
        for piece in channel.between(time, time + 1 / self.rate):
            at = round((time - piece.t_start) * self.rate)  # as `nearest_samples`, for one event
            if piece.rate == self.rate and 0 <= at < piece.length:
                return piece, at - self.zero
        return None

    def fits(self, time: float) -> bool:
        """Whether some channel has the whole span. If none has, the event is truncated."""
        places = filter(None, (self._place(channel, time) for channel in self.channels))
        return any(0 <= first <= piece.length - self.length for piece, first in places)

    def touches(self, spans: Spans, times: Sequence[float]) -> Any:
        """For each event, whether its sweep has a sample in these spans, which lack their ends."""
        at = np.array(times, float)
        return touches(spans - 5e-7, at + self.lags[0], at + self.lags[-1])

    def cut(self, time: float) -> Floats:
        """Channels × lags around one event."""
        together: dict[tuple[int, int], list[tuple[int, Signal]]] = {}
        for row, channel in enumerate(self.channels):
            if place := self._place(channel, time):
                together.setdefault((place[1], place[0].length), []).append((row, place[0]))
        sweep = np.full((len(self.channels), self.length), np.nan)
        for (first, length), members in together.items():
            rows, pieces = map(list, zip(*members, strict=True))
            scales = [
                [units.factor(piece.units, self.units_of(self.channels[row])) or 1.0]
                for row, piece in members
            ]
            start, stop = max(first, 0), min(first + self.length, length)
            sweep[rows, start - first : stop - first] = (
                read_together(pieces, start, stop).T * scales
            )
        return sweep

    def cut_each(self, times: Sequence[float], job: Job) -> Floats:
        """Events × channels × lags."""
        sweeps = np.empty((len(times), len(self.channels), self.length))
        for i, time in enumerate(times):
            job.report(i / len(times))
            sweeps[i] = self.cut(time)
        return sweeps


class Average(NamedTuple):
    """The mean and the spread of the sweeps of several channels."""

    mean: Floats  # channels × lags; NaN with no sweep
    sd: Floats  # with the divisor n − 1; NaN with fewer than two
    counts: Any  # of sweeps, for each channel


class RunningAverage:
    """Averages sweeps one at a time by Welford's method, which a large offset does not disturb."""

    def __init__(self, aligner: Aligner) -> None:
        self._mean, self._squares = np.zeros((2, len(aligner.channels), aligner.length))
        self._counts = np.zeros((len(aligner.channels), 1), dtype=int)

    def add(self, sweep: Floats, is_kept: Any = True) -> None:
        """A channel with a missing sample sits this sweep out."""
        used = (np.isfinite(sweep).all(axis=1) & is_kept)[:, np.newaxis]
        self._counts += used
        step = np.where(used, sweep - self._mean, 0)
        change = step / np.maximum(self._counts, 1)
        self._mean += change
        self._squares += step * (step - change)

    def result(self) -> Average:
        counts = self._counts
        sd = np.sqrt(self._squares / np.where(counts > 1, counts - 1, np.nan))
        return Average(np.where(counts > 0, self._mean, np.nan), sd, counts[:, 0])


def average(
    aligner: Aligner,
    times: Sequence[float],
    job: Job,
    is_kept: Any = None,
    *,
    from_baseline: bool = False,
) -> Average:
    """`is_kept` is sweeps × channels. The baseline is a sweep's mean before time 0."""
    total = RunningAverage(aligner)
    for i, time in enumerate(times):
        job.report(i / len(times))
        sweep = aligner.cut(time)
        if from_baseline and aligner.zero:
            sweep -= sweep[:, : aligner.zero].mean(axis=1, keepdims=True)
        total.add(sweep, True if is_kept is None else is_kept[i])
    return total.result()
