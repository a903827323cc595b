"""The events that sweeps are locked to."""

from typing import NamedTuple

from neurotic_like.annotations.model import BAD, REJECTED
from neurotic_like.base.errors import suggest
from neurotic_like.dataset.context import note_absent
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Key


class Trigger(NamedTuple):
    time: float
    is_bad: bool = False


def event_types(dataset: DatasetState) -> list[str]:
    bursts = (detector.burst_name for detector in dataset.settings.burst_detectors or ())
    return sorted({*dataset.mark_types, *(search.name for search in dataset.searches), *bursts})


def check_type(dataset: DatasetState, key: Key, type: str) -> None:
    if type not in (types := event_types(dataset)):
        note_absent(dataset, key, f'there are no events of type "{type}". {suggest(type, types)}')


def triggers_of(dataset: DatasetState, type: str) -> tuple[Trigger, ...]:
    """An interval counts from its start, and events at one time count once."""
    is_bad: dict[float, bool] = {}
    for row in (*dataset.marks, *dataset.detections):
        if row.type == type and row.status != REJECTED:
            time = round(row.start, 6)
            is_bad[time] = is_bad.get(time, False) or row.status == BAD
    return tuple(Trigger(*item) for item in sorted(is_bad.items()))
