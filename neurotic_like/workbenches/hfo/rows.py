"""Converts between detected events, which count samples, and annotations."""

from collections.abc import Sequence

from neurotic_like.annotations.model import PROPOSED, Annotation
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Signal
from neurotic_like.workbenches.hfo.event_types import as_extra, kind_of_band, kinds_in
from neurotic_like.workbenches.hfo.keys import FilterSettings, HfoDetector
from neurotic_like.workbenches.hfo.segment import Events


def kinds_for(keys: FilterSettings, band: Sequence[float]) -> str:
    return "; ".join(kinds_in(";".join(keys.type or ()))) or kind_of_band(*band)


def as_marks(signal: Signal, events: Events, band: Sequence[float], kinds: str) -> list[Annotation]:
    return [
        Annotation(
            signal.time_of(first),
            signal.time_of(last),
            kinds,
            channel=signal.name,
            extra=as_extra([*features, *band]),
        )
        for first, last, *features in events.tolist()
    ]


def as_proposals(signal: Signal, events: Events, keys: HfoDetector) -> list[Annotation]:
    kinds = "; ".join(() if keys.type else kinds_in(keys.name)) or kinds_for(keys, keys.band)
    return [
        row._replace(type=keys.name, label=kinds, source=keys.name, status=PROPOSED)
        for row in as_marks(signal, events, keys.band, kinds)
    ]


def piece_at(channel: Channel, time: float) -> Signal | None:
    """Stored times are rounded to a microsecond."""
    return next(iter(channel.between(time + 1e-6, time + 1e-6)), None)


def sample_of(signal: Signal, time: float) -> int:
    return min(max(round((time - signal.t_start) * signal.rate), 0), signal.length - 1)
