"""Runs the window discriminators over a recording, and keeps what long runs found."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.analysis.events import largest_within
from neurotic_like.analysis.spikes import PeakFinder
from neurotic_like.base import cache, units
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, SpikeTrain
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.descriptor.settings import Discriminator
from neurotic_like.signals.groups import groups_of, map_chunks

GATE = "gate"  # the annotation of a candidate train that names the epoch it is limited to

_VERSION = 1
_WORTH_KEEPING = 2**22  # samples

Peaks = tuple[Indexes, Floats]  # samples, and their values


def discriminate(
    recording: Recording,
    windows: Sequence[Discriminator],
    job: Job,
    span: tuple[float, float] | None = None,
) -> list[SpikeTrain]:
    """Each channel is read once, however many discriminators it has. `span` is for a preview."""
    channels = [recording.channels[window.channel] for window in windows]
    wanted = [
        (w, p) for w, c in enumerate(channels) for p in (c.between(*span) if span else c.pieces)
    ]
    entries = {(w, piece): None if span else _entry(windows[w], piece) for w, piece in wanted}
    found: dict[tuple[int, Signal], Peaks] = {
        item: (kept["at"], kept["values"])
        for item, path in entries.items()
        if path and (kept := cache.load(path))
    }
    waiting: dict[Signal, list[int]] = {}
    for w, piece in wanted:
        if (w, piece) not in found:
            waiting.setdefault(piece, []).append(w)
    pieces = list(waiting)
    for group, part in job.each(groups_of(pieces)):
        signals = [pieces[i] for i in group]
        finders = {
            (w, s): (k, _finder(windows[w], s)) for k, s in enumerate(signals) for w in waiting[s]
        }
        start, stop = map(signals[0].index_from, span) if span else (0, None)
        for first, chunk in map_chunks(
            signals, lambda first, samples: (first, samples.T.copy()), part, start, stop
        ):
            for column, finder in finders.values():
                finder.feed(first, chunk[column])
        for item, (_, finder) in finders.items():
            found[item] = _peaks(finder, windows[item[0]], item[1].rate)
            if path := entries[item]:
                cache.save(path, dict(zip(("at", "values"), found[item], strict=True)))
    parts: list[list[Floats]] = [[np.empty((2, 0))] for _ in windows]
    for w, piece in wanted:
        parts[w].append(np.array([piece.time_of(found[w, piece][0]), found[w, piece][1]]))
    joined = (np.hstack(part) for part in parts)
    return [
        SpikeTrain(w.name, times, _annotations(w), values)
        for w, (times, values) in zip(windows, joined, strict=True)
    ]


def _bounds(window: Discriminator, signal: Signal) -> tuple[float, float]:
    scale = units.factor(window.units or "", signal.units) or 1.0
    return window.amplitude[0] * scale, window.amplitude[1] * scale


def _finder(window: Discriminator, signal: Signal) -> PeakFinder:
    return PeakFinder(_bounds(window, signal), troughs=window.finds_troughs)


def _peaks(finder: PeakFinder, window: Discriminator, rate: float) -> Peaks:
    at, heights = finder.finish(), finder.heights
    if window.dead_time:
        kept = largest_within(at, heights, window.dead_time * rate)
        at, heights = kept, heights[np.searchsorted(at, kept)]
    return at, heights * (-1 if window.finds_troughs else 1)


def _entry(window: Discriminator, signal: Signal) -> Path | None:
    if signal.length < _WORTH_KEEPING or not (signal.origin and signal.origin.key):
        return None
    return cache.entry_path(
        "peaks",
        _VERSION,
        signal.origin.key,
        signal.column,
        _bounds(window, signal),
        window.finds_troughs,
        (window.dead_time or 0.0) * signal.rate,
    )


def _annotations(window: Discriminator) -> dict[str, Any]:
    unit = units.as_quantity(window.units or "")
    annotations = {
        "channels": [window.channel],
        "amplitude": np.array(window.amplitude) * (1 if unit is None else unit),
        "type": "trough" if window.finds_troughs else "peak",
    }
    return annotations | ({} if window.epoch is None else {GATE: window.epoch})
