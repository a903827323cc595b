"""Negative peaks beyond a multiple of each channel's own noise."""

from collections.abc import Sequence

import numpy as np

from neurotic_like.analysis.events import largest_within
from neurotic_like.analysis.spikes import PeakFinder
from neurotic_like.base import cache
from neurotic_like.base.job import Job
from neurotic_like.readers.recording import Channel
from neurotic_like.readers.signal import Floats, Indexes, Signal
from neurotic_like.signals.design import band_filter
from neurotic_like.signals.filter import filtered
from neurotic_like.signals.groups import groups_of, map_chunks, read_together
from neurotic_like.workbenches.laminar.keys import MultiUnit

_VERSION = 1
_STRETCHES, _STRETCH = 32, 2**13  # the noise of a longer sweep is taken from these, evenly spread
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
    signals = filtered(raw, band_filter(raw[0], keys.band[0], keys.band[1]))
    levels = np.fmax.reduce(np.abs(read_together(raw, 0, _STRETCH)), initial=0)
    finders = [
        PeakFinder((-keys.threshold * noise, -np.inf), troughs=True)
        for noise in _noises(signals, levels, keys.noise, job)
    ]
    for first, rows in map_chunks(signals, lambda first, samples: (first, samples.T.copy()), job):
        for finder, row in zip(finders, rows, strict=True):
            finder.feed(first, row)
    reach = keys.dead_time * signals[0].rate
    return [largest_within(finder.finish(), finder.heights, reach) for finder in finders]


def _noises(signals: Sequence[Signal], levels: Floats, kind: str, job: Job) -> list[float]:
    """Infinite for a channel that is missing or mostly flat, so that it gives no spikes."""
    length, parts = signals[0].length, []
    starts = range(0, length, _STRETCH)
    for k in np.unique(np.linspace(0, len(starts) - 1, _STRETCHES).round().astype(int)):
        job.check()
        parts.append(read_together(signals, starts[k], starts[k] + _STRETCH).T)
    noises = []
    for row, level in zip(np.hstack(parts), levels, strict=True):
        known = row[np.isfinite(row)] if np.isfinite(row).any() else np.zeros(1)
        noise = (
            known.std() if kind == "sd" else np.median(np.abs(known - np.median(known))) / 0.6745
        )
        noises.append(float(noise) if noise > 1e-9 * max(level, np.abs(known).max()) else np.inf)
    return noises
