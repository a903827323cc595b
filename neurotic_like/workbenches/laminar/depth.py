"""Computes the depth overview: potentials, CSD and spikes, averaged around events."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from neurotic_like.analysis.perievent import Aligner, average, mean_counts, result_units
from neurotic_like.annotations.model import PERIOD
from neurotic_like.base.errors import InputError, counted, listing
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.events import marks_of
from neurotic_like.dataset.exclusions import excluded_times
from neurotic_like.pipeline import Results
from neurotic_like.workbenches.laminar.keys import DepthOverview
from neurotic_like.workbenches.laminar.sizes import span_fault
from neurotic_like.workbenches.probe import Probe
from neurotic_like.workbenches.triggers import Trigger, triggers_of

Conditions = tuple[tuple[str, tuple[Trigger, ...]], ...]  # the events of each period


@dataclass(frozen=True)
class DepthProfile:
    """The averages along the probe around the events of one period."""

    period: str  # empty for the whole recording
    used: int
    bad: int
    truncated: int
    lags: Floats
    potentials: Floats  # channels × lags, in V
    csd: Floats  # in V/mm²
    edges: Floats  # of the bins, in s
    rates: Floats  # channels × bins, in spikes/s; NaN for a channel that was not searched
    auxiliary: list[tuple[str, str, Floats, Floats]]  # name, unit, lags and mean
    absent: list[str]  # channels with no samples around any event

    @property
    def mean_rates(self) -> Floats:
        """After the event."""
        return self.rates[:, self.edges[:-1] >= 0].mean(axis=1)

    @property
    def summary(self) -> str:
        left = [f"{n} {w}" for n, w in [(self.bad, "bad"), (self.truncated, "truncated")] if n]
        text = counted(self.used, "event") + (f" ({' and '.join(left)} left out)" if left else "")
        text += f"; {listing(self.absent, 4)} taken as bad, for want of data" * bool(self.absent)
        return f"{self.period}: {text}" if self.period else text


def periods_of(results: Results) -> dict[str, list[tuple[float, float]]]:
    spans: dict[str, list[tuple[float, float]]] = {}
    for row in results.get(marks_of, PERIOD):
        if row.counts:
            spans.setdefault(row.label, []).append((row.start, row.end))
    return spans


def conditions_of(results: Results, probe: Probe, keys: DepthOverview) -> Conditions:
    """An event counts as bad if its span touches an artifact that is excluded on the probe."""
    triggers, periods = results.get(triggers_of, keys.events), periods_of(results)
    spans = excluded_times(results, [name for name in probe.names if name not in probe.bad])
    if len(spans) and not span_fault(probe, keys):
        aligner = _aligner(probe.channels, keys)
        hits = aligner.touches(spans, [trigger.time for trigger in triggers]).tolist()
        triggers = tuple(
            Trigger(t.time, t.is_bad or hit) for t, hit in zip(triggers, hits, strict=True)
        )
    return tuple(
        (name, tuple(t for t in triggers if any(a <= t.time < b for a, b in periods.get(name, ()))))
        for name in keys.periods
    ) or (("", triggers),)


def profiles(
    probe: Probe,
    spikes: Mapping[str, Floats],
    conditions: Conditions,
    keys: DepthOverview,
    job: Job,
) -> list[DepthProfile]:
    if fault := span_fault(probe, keys):
        raise InputError(fault)
    return [_profile(probe, spikes, *one, keys, part) for one, part in job.each(conditions)]


def _aligner(channels: Sequence[Channel], keys: DepthOverview) -> Aligner:
    return Aligner(channels, channels[0].pieces[0].rate, keys.before, keys.after)


def _profile(
    probe: Probe,
    spikes: Mapping[str, Floats],
    period: str,
    triggers: Sequence[Trigger],
    keys: DepthOverview,
    job: Job,
) -> DepthProfile:
    aligner = _aligner(probe.channels, keys)
    good = [trigger.time for trigger in triggers if not trigger.is_bad]
    times = [time for time in good if aligner.fits(time)]
    mean, _, counts = average(aligner, times, job, from_baseline=True)
    absent = [n for n, k in zip(probe.names, counts, strict=True) if not k and n not in probe.bad]
    is_used = np.array([name not in probe.bad for name in probe.names]) & (counts > 0)
    if (counts[is_used] < len(times)).any():  # a CSD must not mix different events
        times = [t for t, _ in job.each(times) if np.isfinite(aligner.cut(t)[is_used]).all()]
        mean = average(aligner, times, job, from_baseline=True).mean
    geometry = probe.geometry({*probe.bad, *absent})
    # Only whole bins, with an edge at the event.
    first, last = (math.floor(reach / keys.bin + 1e-9) for reach in (keys.before, keys.after))
    edges = np.arange(-first, last + 1, dtype=np.float64) * keys.bin
    rates = np.full((len(probe.channels), len(edges) - 1), np.nan)
    for row, name in enumerate(probe.names):
        if times and name in spikes:
            rates[row] = mean_counts(spikes[name], times, edges) / keys.bin
    auxiliary: list[Any] = []
    for channel in probe.auxiliary:
        own = _aligner([channel], keys)
        values = average(own, times, job.part(1, 1)).mean[0]
        auxiliary.append((channel.name, result_units(channel), own.lags, values))
    return DepthProfile(
        period,
        len(times),
        len(triggers) - len(good),
        len(good) - len(times),
        aligner.lags,
        geometry.repaired(mean),
        geometry.csd(mean),
        edges,
        rates,
        auxiliary,
        absent if times else [],
    )
