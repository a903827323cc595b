"""Which steps of `cleaning` fit the dataset."""

from collections.abc import Sequence

from neurotic_like.base.errors import suggest
from neurotic_like.core.recording import Channel
from neurotic_like.dataset.attachments import missing_message
from neurotic_like.dataset.context import note
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.searches import DENSITY
from neurotic_like.workbenches.artifacts.keys import (
    BY_MARKS,
    CLEANING,
    CONTROL,
    DETECTORS,
    TEMPLATE,
    CleaningStep,
)
from neurotic_like.workbenches.detectors import chosen_channels
from neurotic_like.workbenches.probe import setting

MAX_VALUES = 2**25  # channels × samples in the span of one stimulus

Placed = tuple[Key, CleaningStep]


def known_types(dataset: DatasetState, *, with_artifacts: bool) -> list[str]:
    """Not what is found in the cleaned signals, such as bursts: that would go round in a circle."""
    searches = [s.name for s in dataset.settings.event_searches or () if s.method != DENSITY]
    detectors = [d.name for d in setting(dataset, DETECTORS) or ()] * with_artifacts
    return list(dict.fromkeys([*detectors, *searches, *dataset.mark_types]))


def usable_steps(dataset: DatasetState) -> list[Placed]:
    usable: list[Placed] = []
    for i, step in enumerate(setting(dataset, CLEANING) or ()):
        place, by_marks = (CLEANING, i), step.method in BY_MARKS
        known = known_types(dataset, with_artifacts=by_marks)
        labels = dataset.settings.epoch_encoder_possible_labels  # none may be marked yet
        for name in (name for name in step.types if name not in [*known, *labels]):
            note(
                dataset,
                place,
                f'there are no marks of type "{name}". {suggest(name, known)}',
                is_error=True,
            )
        channels = chosen_channels(
            dataset, place, step.channels, dataset.uncleaned if by_marks else dataset.raw
        )
        if step.control_file and not (path := dataset.entry.located(step.control_file)).exists():
            note(
                dataset,
                (*place, "control_file"),
                missing_message(dataset.entry, path),
                is_error=True,
            )
        elif step.method in (TEMPLATE, CONTROL) and _span_values(step, channels) > MAX_VALUES:
            key = "events" if not step.events else "before" if step.before > step.after else "after"
            remedy = "Shorten it" if step.events else 'Give "events" and "after"'
            text = (
                f"the span has more than {MAX_VALUES:,} samples. {remedy}, or list fewer channels."
            )
            note(dataset, (*place, key), text, is_error=True)
        else:
            usable.append((place, step))
    return usable


def _span_values(step: CleaningStep, channels: Sequence[Channel]) -> float:
    firsts = [channel.pieces[0] for channel in channels]
    return sum((step.before + step.after) * p.rate if step.events else p.length for p in firsts)
