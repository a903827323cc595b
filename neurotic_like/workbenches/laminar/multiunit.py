"""Detects multi-unit spikes as troughs beyond a multiple of each channel's own noise."""

from collections.abc import Sequence

import numpy as np

from neurotic_like.analysis.damage import undamaged
from neurotic_like.analysis.events import largest_within
from neurotic_like.analysis.ringing import LARGE, is_side_lobe, lobe_envelope
from neurotic_like.analysis.spikes import PeakFinder
from neurotic_like.base import cache
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.signals.design import band_filter
from neurotic_like.signals.filter import filtered
from neurotic_like.signals.groups import groups_of, map_chunks, read_together
from neurotic_like.signals.statistics import robust_sd
from neurotic_like.workbenches.laminar.keys import MultiUnit

_VERSION = 2
_STRETCHES, _STRETCH = 32, 2**13  # the noise of a longer sweep is taken from these, evenly spread
_FLANK = 0.0015  # s from a positive peak, within which the troughs on its two sides lie
_WORTH_KEEPING = 2**22  # samples


def spike_times(channels: Sequence[Channel], keys: MultiUnit, job: Job) -> list[Floats]:
    pieces = [piece for channel in channels for piece in channel.pieces]
    found: dict[Signal, Indexes] = {}
    for group, part in job.each(groups_of(pieces)):
        raw = [pieces[i] for i in group]
        found.update(zip(raw, _cached_peaks(raw, keys, part), strict=True))
    return [np.concatenate([piece.time_of(found[piece]) for piece in c.pieces]) for c in channels]


def _cached_peaks(signals: Sequence[Signal], keys: MultiUnit, job: Job) -> list[Indexes]:
    origin, columns = signals[0].origin, [signal.column for signal in signals]
    if not (origin and origin.key) or signals[0].length * len(signals) < _WORTH_KEEPING:
        return _peaks(signals, keys, job)
    path = cache.entry_path("multiunit", _VERSION, origin.key, columns, keys.model_dump())
    if kept := cache.load(path):
        return [kept[str(k)] for k in range(len(signals))]
    peaks = _peaks(signals, keys, job)
    cache.save(path, {str(k): indexes for k, indexes in enumerate(peaks)})
    return peaks


def _peaks(raw: Sequence[Signal], keys: MultiUnit, job: Job) -> list[Indexes]:
    sections, rate = band_filter(raw[0], keys.band[0], keys.band[1]), raw[0].rate
    signals = filtered(undamaged(raw, strays=False), sections)
    # A stray sample may be a spike, so it is searched. It moves no median, but it would the SD.
    noises = _noises(
        filtered(undamaged(raw), sections) if keys.noise == "sd" else signals, raw, keys.noise, job
    )
    finders = [
        (
            PeakFinder((-keys.threshold * noise, -np.inf), troughs=True),
            PeakFinder((LARGE * noise, np.inf)),
        )
        for noise in noises
    ]
    for first, rows in map_chunks(signals, lambda first, samples: (first, samples.T.copy()), job):
        for pair, row in zip(finders, rows, strict=True):
            for finder in pair:
                finder.feed(first, row)
    envelope, found = lobe_envelope(sections, rate), []
    for pair, noise in zip(finders, noises, strict=True):
        job.check()
        troughs, crests = ((finder.finish(), finder.heights / noise) for finder in pair)
        is_spike = ~is_side_lobe(troughs, crests, envelope, _FLANK * rate)
        at, depths = troughs[0][is_spike], troughs[1][is_spike]
        found.append(largest_within(at, depths, keys.dead_time * rate))
    return found


def _noises(signals: Sequence[Signal], raw: Sequence[Signal], kind: str, job: Job) -> list[float]:
    """Infinite for a channel that is missing or flat, so that it gives no spikes."""
    starts = range(0, signals[0].length, _STRETCH)
    spread, finer = (
        np.unique(np.linspace(0, len(starts) - 1, count).round().astype(int))
        for count in (_STRETCHES, 16 * _STRETCHES)
    )
    parts: list[list[Floats]] = [[] for _ in signals]
    levels = np.zeros(len(signals))

    def take(k: int, columns: Sequence[int]) -> None:
        job.check()
        span = starts[k], starts[k] + _STRETCH
        rows, recorded = (
            read_together([own[c] for c in columns], *span).T for own in (signals, raw)
        )
        for column, row, source in zip(columns, rows, recorded, strict=True):
            if (is_known := np.isfinite(row)).any():
                parts[column].append(row[is_known])
                levels[column] = levels[column] or np.median(np.abs(source[is_known][:64]))

    for k in spread.tolist():
        take(k, range(len(signals)))
    # Those stretches may all miss what is left of a channel that was unplugged for long.
    for k in np.setdiff1d(finer, spread).tolist():
        if not (lacking := [c for c, own in enumerate(parts) if sum(map(len, own)) < _STRETCH]):
            break
        take(k, lacking)
    known = (np.concatenate(own or [np.zeros(1)]) for own in parts)
    noises = [float(row.std()) if kind == "sd" else robust_sd(row) for row in known]
    return [
        noise if noise > 1e-9 * level else np.inf
        for noise, level in zip(noises, levels, strict=True)
    ]
