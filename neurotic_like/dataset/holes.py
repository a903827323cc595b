"""Tells of holes that are too long for a filter to bridge."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from neurotic_like.base import cache
from neurotic_like.base.errors import counted, listing
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import Spans, runs, united
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats, Signal, stored
from neurotic_like.dataset.inputs import raw
from neurotic_like.dataset.outputs import Kind, Output
from neurotic_like.dataset.preprocessing import uncleaned
from neurotic_like.descriptor.filters import ALL
from neurotic_like.pipeline import Context, Effort, step
from neurotic_like.signals.groups import groups_of, map_chunks
from neurotic_like.signals.holes import longest_bridge
from neurotic_like.signals.reference import recorded_names

_VERSION = 1
_WORTH_KEEPING = 2**22  # samples

_known: WeakKeyDictionary[Signal, Spans] = WeakKeyDictionary()


@step("filters")
def _check_filtered(context: Context) -> None:
    """Looks at the recorded channels that pass through a filter, also as part of a pair."""
    recording, names = context.get(raw), set[str]()
    for keys in (keys for keys in context.settings.filters or () if not keys.reference):
        for name in recording.channels if keys.names == [ALL] and not keys.channel else keys.names:
            if channel := recording.channel(name) or context.get(uncleaned).channel(name):
                names.update(recorded_names(channel.pieces[0]))
    channels = [channel for name, channel in recording.channels.items() if name in names]
    if channels and (notice := context.get(holes_notice, channels)):
        context.note(("filters",), notice)


@step(effort=Effort.READS, title="Looking for missing samples")
def holes_notice(context: Context, channels: Sequence[Channel]) -> str | None:
    """Describe the long holes of channels that are filtered, if there are any."""
    pieces = [piece for channel in channels for piece in channel.pieces]
    holes = [
        (piece.time_of(first), (last + 1 - first) / piece.rate, piece.name)
        for piece, spans in zip(pieces, long_holes(pieces, context.job), strict=True)
        for first, last in spans.tolist()
        if last + 1 - first < piece.length
    ]
    if not holes:
        return None
    starts, lengths, names = zip(*holes, strict=True)
    return (
        f"samples are missing (NaN) in {listing(list(dict.fromkeys(names)), 6)} for too long to "
        f"bridge: {counted(len(holes), 'gap')} of up to {max(lengths):.3g} s, from "
        f"{min(starts):.3f} s on. Each side of a gap is filtered by itself and may ring, so check "
        "what is detected there."
    )


def long_holes(signals: Sequence[Signal], job: Job) -> list[Spans]:
    """Find each signal's long holes. A signal is read once at most, and integers not at all."""
    new = [signal for signal in signals if signal not in _known]
    for places, part in job.each(groups_of(new)):
        group = [new[i] for i in places]
        _known.update(zip(group, _cached_holes(group, part), strict=True))
    return [_known[signal] for signal in signals]


def _cached_holes(signals: Sequence[Signal], job: Job) -> list[Spans]:
    first, columns = signals[0], [signal.column for signal in signals]
    if not first.length or stored(first.source, 0, 1, columns)[0].dtype.kind in "iub":
        return [np.empty((0, 2), np.int64)] * len(signals)
    if not (first.origin and first.origin.key) or first.length * len(signals) < _WORTH_KEEPING:
        return _holes(signals, job)
    path = cache.entry_path("holes", _VERSION, first.origin.key, columns, first.rate)
    if kept := cache.load(path):
        return [kept[str(k)] for k in range(len(signals))]
    found = _holes(signals, job)
    cache.save(path, {str(k): spans for k, spans in enumerate(found)})
    return found


def _holes(signals: Sequence[Signal], job: Job) -> list[Spans]:
    longest = longest_bridge(signals[0].rate)

    def look(first: int, samples: Floats) -> list[tuple[int, Spans]]:
        if (is_known := np.isfinite(samples)).all():
            return []
        # A short one at a chunk's end may go on in the next.
        return [
            (k, spans[(np.ptp(spans, axis=1) >= longest) | is_at_end.any(axis=1)] + first)
            for k, spans in enumerate(map(runs, ~is_known.T))
            for is_at_end in [spans == [0, len(samples) - 1]]
        ]

    parts: list[list[Spans]] = [[np.empty((0, 2), np.int64)] for _ in signals]
    for found in map_chunks(signals, look, job):
        for k, spans in found:
            parts[k].append(spans)
    joined = (united(np.vstack(own), 1) for own in parts)
    return [spans[np.ptp(spans, axis=1) >= longest] for spans in joined]


OUTPUTS = [Output(Kind.CHECK, _check_filtered)]
