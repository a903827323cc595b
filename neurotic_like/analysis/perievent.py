"""Sweeps around events, and their average. They are read one at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import Spans, touches
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.groups import read_together


def result_units(channel: Channel) -> str:
    return "V" if units.factor(channel.units, "V") else channel.units


def csd_units(channel: Channel) -> str:
    """A channel with no unit is taken to be in volts."""
    return f"{result_units(channel) or 'V'}/mm²"


@dataclass(frozen=True)
class Aligner:
    """Cuts the same span from channels of one rate. Time 0 is the sample nearest to the event."""

    channels: Sequence[Channel]
    rate: float
    before: float
    after: float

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
        for piece in channel.between(time, time + 1 / self.rate):
            first = round((time - piece.t_start) * self.rate) - self.zero
            if piece.rate == self.rate and 0 <= first <= piece.length - self.length:
                return piece, first
        return None

    def fits(self, time: float) -> bool:
        return any(self._place(channel, time) for channel in self.channels)

    def touches(self, spans: Spans, times: Sequence[float]) -> Any:
        """For each event, whether its sweep has a sample in these spans, which lack their ends."""
        at = np.array(times, float)
        return touches(spans - 5e-7, at + self.lags[0], at + self.lags[-1])

    def cut(self, time: float) -> Floats:
        """Channels × lags in `result_units`; NaN for a channel that lacks the whole span."""
        together: dict[tuple[int, int], list[tuple[int, Signal]]] = {}
        for row, channel in enumerate(self.channels):
            if place := self._place(channel, time):
                together.setdefault((place[1], place[0].length), []).append((row, place[0]))
        sweep = np.full((len(self.channels), self.length), np.nan)
        for (first, _), members in together.items():
            rows, pieces = map(list, zip(*members, strict=True))
            scales = [
                [units.factor(piece.units, result_units(self.channels[row])) or 1.0]
                for row, piece in members
            ]
            sweep[rows] = read_together(pieces, first, first + self.length).T * scales
        return sweep


def cut_segments(
    channel: Channel, times: Floats, before: float, after: float, job: Job
) -> tuple[Floats, Floats, np.ndarray]:
    """Lags (s), events × samples, and which events leave their sweep; those samples are NaN."""
    rate = channel.pieces[0].rate
    lags = np.arange(-round(before * rate), round(after * rate) + 1)
    segments, is_cut = np.full((len(times), len(lags)), np.nan), np.ones(len(times), dtype=bool)
    for i, time in enumerate(times):
        job.report(i / len(times))
        pieces = [piece for piece in channel.between(time, time + 1e-6) if piece.rate == rate]
        for piece in pieces[-1:]:
            first = round((time - piece.t_start) * rate) + int(lags[0])
            scale = units.factor(piece.units, channel.units) or 1.0
            samples = piece.read(first, first + len(lags)) * scale
            segments[i, max(-first, 0) :][: len(samples)] = samples
            is_cut[i] = len(samples) < len(lags)
    return lags / rate, segments, is_cut


class Average(NamedTuple):
    mean: Floats  # channels × lags; NaN with no sweep
    sd: Floats  # with the divisor n − 1; NaN with fewer than two
    counts: Any  # of sweeps, for each channel


class RunningAverage:
    """Welford's method, which a large offset does not disturb."""

    def __init__(self, cutter: Aligner) -> None:
        self._mean, self._squares = np.zeros((2, len(cutter.channels), cutter.length))
        self._counts = np.zeros((len(cutter.channels), 1), dtype=int)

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
    cutter: Aligner,
    times: Sequence[float],
    job: Job,
    is_kept: Any = None,
    *,
    from_baseline: bool = False,
) -> Average:
    """`is_kept` is sweeps × channels. The baseline is a sweep's mean before time 0."""
    total = RunningAverage(cutter)
    for i, time in enumerate(times):
        job.report(i / len(times))
        sweep = cutter.cut(time)
        if from_baseline and cutter.zero:
            sweep -= sweep[:, : cutter.zero].mean(axis=1, keepdims=True)
        total.add(sweep, True if is_kept is None else is_kept[i])
    return total.result()
