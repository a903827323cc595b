"""Labels windows as artifacts or clean, from the annotations as the user has reviewed them."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from neurotic_like.annotations.model import Annotation
from neurotic_like.core.intervals import Spans, united
from neurotic_like.core.signal import Signal
from neurotic_like.dataset.events import events_of
from neurotic_like.dataset.exclusions import samples_in
from neurotic_like.pipeline import Results
from neurotic_like.signals.reference import recorded_names

CLEAN, ARTIFACT, UNSURE = 0, 1, -1


def artifacts_of(results: Results, types: Collection[str]) -> list[Annotation]:
    """Marks, and proposals that are not rejected. One that is marked bad is an artifact still."""
    return sorted({row for type in types for row in results.get(events_of, type)})


def by_channel(rows: Iterable[Annotation]) -> dict[str, list[tuple[float, float]]]:
    found: dict[str, list[tuple[float, float]]] = {}
    for row in rows:
        found.setdefault(row.channel, []).append(row[:2])
    return found


def spans_on(signal: Signal, times: dict[str, list[tuple[float, float]]]) -> Spans:
    """As samples. A mark on no channel, or on a contact of a bipolar pair, counts too."""
    own = [t for name in {"", signal.name, *recorded_names(signal)} for t in times.get(name, ())]
    return samples_in(signal, united(np.array(own).reshape(-1, 2)))


def labels_of(signal: Signal, size: int, spans: Spans) -> Any:
    """An artifact fills half of a window, or has half of itself in it. Less is `UNSURE`."""
    count = signal.length // size
    shared, labels = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int8)
    for first, last in spans.tolist():
        at = np.arange(first // size, last // size + 1)
        overlaps = np.minimum((at + 1) * size, last + 1) - np.maximum(at * size, first)
        shared[at] += overlaps
        labels[at[2 * overlaps >= last + 1 - first]] = ARTIFACT
    labels[2 * shared >= size] = ARTIFACT
    labels[(shared > 0) & (labels == CLEAN)] = UNSURE
    return labels[:count]
