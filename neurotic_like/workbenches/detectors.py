"""Resolves the names and the channels of the HFO and artifact detectors."""

from collections.abc import Sequence
from typing import Any

from neurotic_like.annotations.importing import RECORDED
from neurotic_like.annotations.model import PERSON
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.dataset.events import detectors
from neurotic_like.dataset.preprocessing import find_in
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.filters import ALL
from neurotic_like.pipeline import Context, Step, step


def names_under(key: str) -> Step[list[str]]:
    """The step that lists the names of the items of a descriptor key."""
    return step(key)(lambda context: [item.name for item in getattr(context.settings, key) or ()])


def item_named(context: Context, key: str, name: str) -> tuple[Key, Any] | None:
    """The place and the keys of a detector, or None if its name is taken.

    A decision names its detector, so two of one name would take each other's decisions.
    """
    items = [
        (i, item) for i, item in enumerate(getattr(context.settings, key)) if item.name == name
    ]
    is_first = key in context.get(detectors)[name][0].step.settings and name not in (
        PERSON,
        RECORDED,
    )
    for i, _ in items[is_first:]:
        text = f'the name "{name}" is taken. Give each detector its own.'
        context.note((key, i, "name"), text, is_error=True)
    return ((key, items[0][0]), items[0][1]) if is_first else None


def chosen_channels(
    context: Context, key: Key, names: Sequence[str] | None, recording: Recording
) -> list[Channel]:
    if not names or (list(names) == [ALL] and ALL not in recording.channels):
        return list(recording.channels.values())
    found = (find_in(context, (*key, "channels"), name, recording) for name in names)
    return list(dict.fromkeys(filter(None, found)))
