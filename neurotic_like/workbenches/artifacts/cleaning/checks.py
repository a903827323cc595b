"""Checks which steps of `cleaning` fit the dataset."""

from collections.abc import Sequence

from neurotic_like.base.errors import suggest
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.dataset.events import mark_types
from neurotic_like.dataset.inputs import input_file
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.searches import DENSITY
from neurotic_like.pipeline import Context, Results, step
from neurotic_like.workbenches.artifacts.keys import (
    BY_MARKS,
    CLEANING,
    CONTROL,
    DETECTORS,
    TEMPLATE,
    CleaningStep,
)
from neurotic_like.workbenches.detectors import chosen_channels

MAX_VALUES = 2**25  # channels × samples in the span of one stimulus

Placed = tuple[Key, CleaningStep, list[Channel]]


def known_types(results: Results, *, with_artifacts: bool) -> list[str]:
    """Not what is found in the cleaned signals, such as bursts: that would go round in a circle."""
    searches = [s.name for s in results.settings.event_searches or () if s.method != DENSITY]
    detectors = [d.name for d in results.settings.artifact_detectors or ()] * with_artifacts
    return list(dict.fromkeys([*detectors, *searches, *results.get(mark_types)]))


@step(CLEANING, DETECTORS, "event_searches", "epoch_encoder_possible_labels")
def usable_steps(context: Context, recording: Recording, methods: Sequence[str]) -> list[Placed]:
    """The steps of these methods that can be done, each with its place and its channels."""
    usable: list[Placed] = []
    for i, keys in enumerate(context.settings.cleaning or ()):
        if keys.method not in methods:
            continue
        place, known = (CLEANING, i), known_types(context, with_artifacts=keys.method in BY_MARKS)
        labels = context.settings.epoch_encoder_possible_labels  # none may be marked yet
        unknown = [name for name in keys.types if name not in [*known, *labels]]
        for name in unknown:
            text = f'there are no marks of type "{name}". {suggest(name, known)}'
            context.note(place, text, is_error=True)
        channels = chosen_channels(context, place, keys.channels, recording)
        if keys.method in (TEMPLATE, CONTROL) and _span_values(keys, channels) > MAX_VALUES:
            key = "events" if not keys.events else "before" if keys.before > keys.after else "after"
            remedy = "Shorten it" if keys.events else 'Give "events" and "after"'
            text = (
                f"the span has more than {MAX_VALUES:,} samples. {remedy}, or list fewer channels."
            )
            context.note((*place, key), text, is_error=True)
        elif not unknown:
            with context.noting((*place, "control_file")):
                if keys.control_file:
                    context.get(input_file, keys.control_file)
                usable.append((place, keys, channels))
    return usable


def _span_values(keys: CleaningStep, channels: Sequence[Channel]) -> float:
    firsts = [channel.pieces[0] for channel in channels]
    return sum((keys.before + keys.after) * p.rate if keys.events else p.length for p in firsts)
