"""Runs the descriptor's event searches. What they find are proposals."""

from collections.abc import Sequence

import numpy as np

from neurotic_like.analysis import events
from neurotic_like.analysis.pulse_levels import pulse_top
from neurotic_like.annotations.model import PROPOSED, Annotation
from neurotic_like.base import units
from neurotic_like.base.errors import InputError, counted
from neurotic_like.core.intervals import touches
from neurotic_like.core.recording import Channel, SpikeTrain
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.channels import channel
from neurotic_like.dataset.inputs import raw
from neurotic_like.dataset.outputs import Kind, Output
from neurotic_like.dataset.preprocessing import uncleaned
from neurotic_like.dataset.spike_trains import has_train, train_outputs, trains_of
from neurotic_like.dataset.traces import fitted
from neurotic_like.descriptor.searches import DENSITY, THRESHOLD, EventSearch
from neurotic_like.pipeline import Context, Effort, step

KEY = "event_searches"
MAX_EVENTS = 1_000_000


@step(KEY)
def _names(context: Context) -> list[str]:
    return [search.name for search in context.settings.event_searches or ()]


@step(KEY, "plots")
def usable_searches(context: Context, name: str) -> list[EventSearch]:
    """Those of this name that fit the recording, with their channels' own names and their units."""
    usable = []
    for i, search in enumerate(context.settings.event_searches or ()):
        if search.name == name and search.method == DENSITY:
            known = [has_train(context, (KEY, i, "spiketrains"), n) for n in search.spiketrains]
            usable += [search] if all(known) else []
        elif search.name == name:
            usable += filter(None, [fitted(context, (KEY, i), search, uncleaned)])
    return usable


@step(KEY, meanwhile=lambda _: [])
def _found(context: Context, name: str) -> list[Annotation]:
    rows: list[Annotation] = []
    for search in context.get(usable_searches, name):
        if search.method == DENSITY:
            names = search.spiketrains or list(context.get(train_outputs))
            trains = [train for one in names for train in context.get(trains_of, one)]
            rows += context.get(_search_spikes, trains, search)
        else:
            searched = context.get(channel, search.channel, uncleaned)
            rows += context.get(_search_signal, searched, search)
    return rows


@step(effort=Effort.READS, title="Searching for events")
def _search_signal(context: Context, searched: Channel, search: EventSearch) -> list[Annotation]:
    pieces, job = searched.pieces, context.job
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
            context.note(
                (KEY,),
                f'"{search.name}" takes the pulses of "{search.channel}" to reach {top.value:.4g} '
                f"{pieces[0].units}. It leaves out {counted(len(top.faults), 'higher excursion')} "
                f"as stray or railed, the first at {top.faults[0, 0]:.3f} s. If those are the "
                'events, use "method: threshold".',
            )
    if sum(map(len, found)) > MAX_EVENTS:
        raise InputError(
            f'"{search.name}" finds more than {MAX_EVENTS:,} events. Raise its '
            f'"{"threshold" if search.method == THRESHOLD else "level"}" or its "min_interval".'
        )
    return _proposals(search, found)


@step(effort=Effort.COMPUTES)
def _search_spikes(
    context: Context, trains: Sequence[SpikeTrain], search: EventSearch
) -> list[Annotation]:
    pooled = np.sort(np.concatenate([np.empty(0), *(train.times for train in trains)]))
    onsets = (
        events.density_onsets(t, search.threshold or 0.0, search.window)
        for t in context.get(raw).split(pooled)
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


OUTPUTS = [Output(Kind.EVENTS, _found, _names)]
