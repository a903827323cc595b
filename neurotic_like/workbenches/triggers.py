"""Finds the events that sweeps are locked to."""

from typing import NamedTuple

from neurotic_like.annotations.model import BAD
from neurotic_like.base.errors import suggest
from neurotic_like.dataset.events import event_types, events_of
from neurotic_like.descriptor import Key
from neurotic_like.pipeline import Context, step


class Trigger(NamedTuple):
    """The time of an event, and whether a person has marked it bad."""

    time: float
    is_bad: bool = False


def check_type(context: Context, key: Key, type: str) -> None:
    if type not in (types := event_types(context)):
        context.note_absent(key, f'there are no events of type "{type}". {suggest(type, types)}')


@step()
def triggers_of(context: Context, type: str) -> tuple[Trigger, ...]:
    """An interval counts from its start, and events at one time count once."""
    is_bad: dict[float, bool] = {}
    for row in context.get(events_of, type):
        time = round(row.start, 6)
        is_bad[time] = is_bad.get(time, False) or row.status == BAD
    return tuple(Trigger(*item) for item in sorted(is_bad.items()))
