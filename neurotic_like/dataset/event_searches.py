"""Runs the descriptor's event searches. What they find are proposals."""

from collections.abc import Callable, Sequence

import numpy as np

from neurotic_like.analysis import events
from neurotic_like.analysis.pulse_levels import pulse_top
from neurotic_like.annotations.model import PROPOSED, Annotation
from neurotic_like.base import units
from neurotic_like.base.errors import InputError, counted
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import touches
from neurotic_like.core.recording import Recording, SpikeTrain
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.context import has_train
from neurotic_like.dataset.state import DatasetState
from neurotic_like.dataset.traces import fitted
from neurotic_like.descriptor.searches import DENSITY, THRESHOLD, EventSearch

MAX_EVENTS = 1_000_000


def usable_searches(dataset: DatasetState, train_names: list[str]) -> list[EventSearch]:
    """Those that fit the recording, each with its channel's own name and its units filled in."""
    usable = []
    for i, search in enumerate(dataset.settings.event_searches or ()):
        key = ("event_searches", i)
        if search.method == DENSITY:
            known = [
                has_train(dataset, (*key, "spiketrains"), n, train_names)
                for n in search.spiketrains
            ]
            usable += [search] if all(known) else []
        elif complete := fitted(dataset, key, search):
            usable.append(complete)
    return usable


def search_signal(
    recording: Recording,
    search: EventSearch,
    job: Job,
    tell: Callable[[str], None] = lambda _: None,
) -> list[Annotation]:
    """Run a threshold or TTL search. `tell` is given a notice if faults are left out."""
    pieces = recording.channels[search.channel or ""].pieces
    scales = {piece: units.factor(search.units or "", piece.units) or 1.0 for piece in pieces}
    found = []
    if search.method == THRESHOLD:
        for piece, part in job.each(pieces):
            level = (search.threshold or 0.0) * scales[piece]
            peaks = events.threshold_events(
                piece, level, search.finds_troughs, search.min_interval, part
            )
            found.append(piece.time_of(peaks))
    else:
        top = pulse_top(pieces, job.part(0, 0.5), search.level / 100)
        level = top.value / scales[pieces[0]] * search.level / 100
        for piece, part in job.part(0.5, 1).each(pieces):
            times = piece.time_of(events.edges(piece, level * scales[piece], search.edge, part))
            times = times[~touches(top.faults, times, times)]
            found.append(events.spaced(times, search.min_interval))
        if len(top.faults):
            tell(
                f'"{search.name}" takes the pulses of "{search.channel}" to reach {top.value:.4g} '
                f"{pieces[0].units}. It leaves out {counted(len(top.faults), 'higher excursion')} "
                f"as stray or railed, the first at {top.faults[0, 0]:.3f} s. If those are the "
                'events, use "method: threshold".'
            )
    if sum(map(len, found)) > MAX_EVENTS:
        raise InputError(
            f'"{search.name}" finds more than {MAX_EVENTS:,} events. Raise its '
            f'"{"threshold" if search.method == THRESHOLD else "level"}" or its "min_interval".'
        )
    return _proposals(search, found)


def search_spikes(
    recording: Recording, trains: Sequence[SpikeTrain], search: EventSearch
) -> list[Annotation]:
    chosen = [t.times for t in trains if t.name in search.spiketrains or not search.spiketrains]
    pooled = np.sort(np.concatenate([np.empty(0), *chosen]))
    onsets = (
        events.density_onsets(t, search.threshold or 0.0, search.window)
        for t in recording.split(pooled)
    )
    return _proposals(search, [events.spaced(times, search.min_interval) for times in onsets])


def _proposals(search: EventSearch, by_sweep: list[Floats]) -> list[Annotation]:
    """Numbered from 1 in each sweep, as in WEEGIT."""
    return [
        Annotation(
            time, time, search.name, str(number), search.channel or "", search.name, PROPOSED
        )
        for times in by_sweep
        for number, time in enumerate(times.tolist(), start=1)
    ]
