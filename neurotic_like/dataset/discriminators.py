"""Runs the amplitude discriminators over a recording, and keeps what long runs found."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.analysis.events import largest_within
from neurotic_like.analysis.spikes import PeakFinder
from neurotic_like.base import cache, units
from neurotic_like.base.errors import suggest
from neurotic_like.base.job import Job
from neurotic_like.core.recording import SpikeTrain
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.dataset.channels import channel
from neurotic_like.dataset.events import mark_types
from neurotic_like.dataset.outputs import Kind, Output
from neurotic_like.dataset.preprocessing import cleaned
from neurotic_like.dataset.traces import fitted
from neurotic_like.descriptor.settings import Discriminator
from neurotic_like.pipeline import Context, Effort, Results, step
from neurotic_like.signals.groups import groups_of, map_chunks

KEY = "amplitude_discriminators"
GATE = "gate"  # the annotation of a candidate train that names the epoch it is limited to

_VERSION = 1
_WORTH_KEEPING = 2**22  # samples

Peaks = tuple[Indexes, Floats]  # samples, and their values


@step(KEY)
def _items(context: Context) -> dict[str, list[tuple[int, Discriminator]]]:
    """The items of the key with their places, by name."""
    found: dict[str, list[tuple[int, Discriminator]]] = {}
    for i, keys in enumerate(context.settings.amplitude_discriminators or ()):
        found.setdefault(keys.name, []).append((i, keys))
    return found


@step()
def _names(context: Context) -> list[str]:
    return list(context.get(_items))


@step()
def _items_named(context: Context, name: str) -> list[tuple[int, Discriminator]]:
    return context.get(_items).get(name, [])


@step("plots")
def _usable(context: Context, name: str) -> list[Discriminator]:
    """Those of this name that fit the recording, each with its units filled in."""
    usable: list[Discriminator] = []
    for k, (i, keys) in enumerate(context.get(_items_named, name)):
        if k:
            text = f'"{name}" is used twice; bursts and rates take the first. Rename one.'
            context.note((KEY, i, "name"), text)
        if keys.epoch is not None and keys.epoch not in (types := context.get(mark_types)):
            text = (
                f'there is no epoch "{keys.epoch}", so "{name}" has no spikes until one is marked. '
                f"{suggest(keys.epoch, types) if types else ''}"
            )
            context.note((KEY, i, "epoch"), text.strip())
        usable += filter(None, [fitted(context, (KEY, i), keys, cleaned)])
    return usable


@step()
def discriminators(context: Context) -> list[Discriminator]:
    return [keys for name in context.get(_names) for keys in context.get(_usable, name)]


def _with_channel(results: Results, keys: Discriminator) -> tuple[Any, Discriminator]:
    """The arguments of `_spikes`: all that the times depend on, which name and colour are not."""
    bare = keys.model_copy(update={"name": "", "color": None, "epoch": None})
    return results.get(channel, keys.channel, cleaned), bare


@step(effort=Effort.READS, title="Detecting spikes")
def _spikes(context: Context, *pair: Any) -> SpikeTrain:
    return discriminate([pair], context.job)[0]


@step()
def _all_spikes(context: Context) -> None:
    pairs = [_with_channel(context, keys) for keys in context.get(discriminators)]
    context.compute_together(_spikes, pairs, discriminate)


@step(meanwhile=lambda name: [SpikeTrain(name, np.empty(0), values=np.empty(0))])
def discriminated(context: Context, name: str) -> list[SpikeTrain]:
    """The spikes of the discriminators of one name, before they are limited to an epoch."""
    trains, usable = [], context.get(_usable, name)
    context.prefetch(_all_spikes)
    for keys in usable:
        found = context.get(_spikes, *_with_channel(context, keys))
        if not found.times.size:
            bounds = "{:g} and {:g}".format(*keys.amplitude)
            context.note((KEY,), f'"{name}" finds no spikes between {bounds} {keys.units}.')
        trains.append(replace(found, name=name, annotations=_annotations(keys)))
    return trains


def previewed(
    results: Results, name: str, old: SpikeTrain, span: tuple[float, float], job: Job
) -> SpikeTrain:
    """A unit's spikes with those in `span` found anew, which is quick enough to follow a drag."""
    keys = results.get(_usable, name)[0]
    (new,) = discriminate([_with_channel(results, keys)], job, span)
    first, last = np.searchsorted(old.times, span)
    times, values = (
        np.r_[a[:first], b, a[last:]]
        for a, b in [(old.times, new.times), (np.asarray(old.values), new.values)]
    )
    return SpikeTrain(name, times, _annotations(keys), values)


def discriminate(
    pairs: Sequence[Any], job: Job, span: tuple[float, float] | None = None
) -> list[SpikeTrain]:
    """Run each discriminator on its channel. A channel is read once, however many it has."""
    channels, windows = zip(*pairs, strict=True)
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
    return [SpikeTrain("", times, values=values) for times, values in map(np.hstack, parts)]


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


OUTPUTS = [Output(Kind.SPIKES, discriminated, _names)]
