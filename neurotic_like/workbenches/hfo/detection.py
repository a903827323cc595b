"""Runs one detector over its channels, and caches the results of long runs."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.analysis.damage import undamaged
from neurotic_like.base import cache
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import Spans, united
from neurotic_like.core.signal import Signal
from neurotic_like.signals.groups import groups_of
from neurotic_like.workbenches.hfo.gaps import NONE, survey
from neurotic_like.workbenches.hfo.keys import HfoDetector
from neurotic_like.workbenches.hfo.methods.registry import methods
from neurotic_like.workbenches.hfo.passband import Passband
from neurotic_like.workbenches.hfo.scan import KEPT_VALUES, Scan, refuse_flood
from neurotic_like.workbenches.hfo.segment import Events

_VERSION = 2
_WORTH_KEEPING = 2**20  # samples


@dataclass(frozen=True)
class SearchedSignal:
    """A signal to search, with the spans that are excluded from the search."""

    signal: Signal
    excluded: Spans = field(default_factory=lambda: NONE)


@dataclass(frozen=True)
class ChannelEvents:
    """The events that were found in one signal, and how many of its samples were searched."""

    events: Events
    lacking: int  # samples that are missing or flat
    searched: int


def find(
    targets: Sequence[SearchedSignal], keys: HfoDetector, parameters: Mapping[str, Any], job: Job
) -> list[ChannelEvents]:
    paths = [_entry(target, keys, parameters) for target in targets]
    found = {
        i: ChannelEvents(kept["events"], *kept["counts"].tolist())
        for i, path in enumerate(paths)
        if path and (kept := cache.load(path))
    }
    left = [i for i in range(len(targets)) if i not in found]
    count = sum(len(one.events) for one in found.values())
    for batch, part in job.each(list(_batches([targets[i].signal for i in left]))):
        places = [left[k] for k in batch]
        findings = _find([targets[i] for i in places], keys, parameters, part)
        for i, one in zip(places, findings, strict=True):
            found[i] = one
            refuse_flood(count := count + len(one.events))
            if path := paths[i]:
                cache.save(path, {"events": one.events, "counts": [one.lacking, one.searched]})
    return [found[i] for i in range(len(targets))]


def _batches(signals: Sequence[Signal]) -> Iterator[list[int]]:
    """Short channels go a few at a time, so that they stay in memory between the passes."""
    for group in groups_of(signals):
        size = KEPT_VALUES // max(signals[group[0]].length, 1) or len(group)
        yield from (group[at : at + size] for at in range(0, len(group), size))


def _find(
    targets: Sequence[SearchedSignal], keys: HfoDetector, parameters: Mapping[str, Any], job: Job
) -> list[ChannelEvents]:
    signals = undamaged([target.signal for target in targets])
    length, passband = signals[0].length, Passband.of(signals[0], keys.band, keys)
    surveys = survey(signals, job.part(0, 0.15))
    lacking = [one.gaps for one in surveys]
    gaps = [
        united(np.vstack([own, t.excluded]), 1) for own, t in zip(lacking, targets, strict=True)
    ]
    reach = np.array([-passband.order, passband.order])
    searched = [length - _size(united((own + reach).clip(0, length - 1), 1)) for own in gaps]
    live = [i for i, count in enumerate(searched) if count > passband.order]
    events = {}
    if live:
        known = [replace(surveys[i], gaps=gaps[i]) for i in live]
        scan = Scan([signals[i] for i in live], known, passband, job.part(0.15, 1))
        events = dict(zip(live, methods()[keys.method].run(scan, **parameters), strict=True))
    return [
        ChannelEvents(
            events.get(i, np.empty((0, 5))), _size(lacking[i]), searched[i] * (i in events)
        )
        for i in range(len(targets))
    ]


def _size(spans: Spans) -> int:
    return int((spans[:, 1] - spans[:, 0] + 1).sum())


def _entry(target: SearchedSignal, keys: HfoDetector, parameters: Mapping[str, Any]) -> Path | None:
    signal = target.signal
    is_known = signal.origin and signal.origin.key and methods()[keys.method].is_ours
    if not (is_known and signal.origin) or signal.length < _WORTH_KEEPING:
        return None  # a plug-in's code may change unseen
    recipe = keys.method, keys.band, keys.filter, keys.notch, dict(parameters)
    excluded = hashlib.sha256(target.excluded.tobytes()).hexdigest()
    return cache.entry_path("hfo", _VERSION, signal.origin.key, signal.column, recipe, excluded)
