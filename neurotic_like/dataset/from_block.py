"""A dataset that shows a `neo.Block` as it is, with whatever a script has added or changed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.core.signal import Signal
from neurotic_like.dataset import event_searches, loading, neo_block
from neurotic_like.dataset.channels import rauc_channels
from neurotic_like.dataset.outputs import Cleaning
from neurotic_like.dataset.preprocessing import cleaning, uncleaned
from neurotic_like.dataset.spike_trains import Activity, activity
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Entry
from neurotic_like.pipeline import step
from neurotic_like.readers.neo_objects import events_of, from_blocks, loaded, signals_of


def recording_of(block: Any) -> Recording:
    if not hasattr(block, "segments"):
        raise InputError(f"blk must be a neo.Block, not {type(block).__name__}.")
    return from_blocks([block], "neo.Block").tidied()


def show_block(entry: Entry, block: Any) -> DatasetState:
    """Nothing is filtered or detected again: the block is taken to come from `load_dataset`."""
    as_given = from_blocks([block], "neo.Block")
    sweeps = [
        replace(sweep, events=[events_of(loaded(marks)) for marks in _own_marks(segment)])
        for sweep, segment in zip(as_given.sweeps, block.segments, strict=True)
    ]
    recording, segments = replace(as_given, sweeps=sweeps).tidied(), block.segments
    drawn = {key: None for key in ("annotations_file", "tridesclous_file") if key in entry.given}
    dataset = loading.opened(entry.changed(drawn), Job(), recording)
    rates = _annotated([t for g in segments for t in g.spiketrains], "firing_rate_sig")
    rauc = _annotated([s for g in segments for s in g.analogsignals], "rauc_sig")
    given: dict[tuple[Any, ...], Any] = {
        (cleaning,): Cleaning(dataset.raw),
        (uncleaned,): dataset.raw,
        (rauc_channels,): {channel.name: channel for channel in rauc},
        (activity,): Activity(list(dataset.given_trains), {}, rates),
    }
    rows = _without_mirrors(dataset.file_rows)
    # The block has the events of its own searches. Those that are added in the window are run.
    own, (searches,) = entry.settings.event_searches or (), event_searches.OUTPUTS
    known = {search.name for search in own}
    added = step()(lambda context: [n for n in searches.names_in(context) if n not in known])
    return replace(
        dataset,
        file_rows=rows,
        outputs=[replace(searches, names=added)],
        given=given,
        is_live=False,
    )


def _own_marks(segment: Any) -> list[Any]:
    """The epoch table's rows are left out, since the window reads them from the table."""
    return [
        marks
        for marks in [*segment.events, *segment.epochs]
        if marks.annotations.get(neo_block.ORIGIN) != neo_block.FROM_STORE
    ]


def _without_mirrors(rows: Sequence[Annotation]) -> list[Annotation]:
    """`load_dataset` gives each row as an event and as an epoch; one of them is enough."""
    lasting = {row._replace(end=row.start) for row in rows if not row.is_instant}
    return sorted(set(rows) - lasting)


def _annotated(owners: list[Any], key: str) -> list[Channel]:
    pieces: dict[str, list[Signal]] = {}
    for owner in owners:
        if key in owner.annotations:
            signals = signals_of(owner.annotations[key])
            for signal in signals:
                name = str(owner.name) if len(signals) == 1 else signal.name
                pieces.setdefault(name, []).append(signal)
    return [Channel(name, signals) for name, signals in pieces.items()]
