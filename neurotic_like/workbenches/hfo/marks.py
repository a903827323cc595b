"""Keeps a person's marks and their features true as they are added and changed."""

from collections.abc import Sequence

from neurotic_like.annotations.model import PERSON, Annotation, AnnotationSet, Edit
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Signal
from neurotic_like.dataset.state import DatasetState
from neurotic_like.workbenches.hfo.assist import Span, look
from neurotic_like.workbenches.hfo.event_types import FEATURES, as_extra, has_features, kinds_of
from neurotic_like.workbenches.hfo.keys import AROUND, MarkingSettings
from neurotic_like.workbenches.hfo.rows import piece_at, sample_of
from neurotic_like.workbenches.hfo.steps import runs_of

MAX_SECONDS = 60.0  # of a mark that is measured, and of a page that is searched

_MOST_MEASURED = 20  # rows of one edit; a larger one loses its features, and does not hold up


def marking_of(dataset: DatasetState) -> MarkingSettings:
    return dataset.settings.hfo_marking or MarkingSettings()


def overlapping(rows: AnnotationSet, row: Annotation) -> list[Annotation]:
    """Of the same channel and types."""
    near = rows.between(row.start - 1e-6, row.end + 1e-6, channels=[row.channel])
    return [other for other in near if other.counts and kinds_of(other) == kinds_of(row)]


def on_raw(signal: Signal, span: Span, kinds: str) -> Annotation:
    start, end = (signal.time_of(sample_of(signal, time)) for time in span)
    extra = as_extra([0, 0, 0, 0, signal.rate / 2])
    return Annotation(start, end, kinds, channel=signal.name, extra=extra)


def adding(dataset: DatasetState, stored: AnnotationSet, rows: Sequence[Annotation]) -> Edit:
    """A new event is united with the person's own that it overlaps, and measured again."""
    removed: list[Annotation] = []
    new = AnnotationSet()
    for row in map(Annotation.as_stored, rows):
        old = [o for o in overlapping(stored, row) if o.source == PERSON and o not in removed]
        if parts := [*old, *(recent := overlapping(new, row))]:
            start, end = (
                min(row.start, *(p.start for p in parts)),
                max(row.end, *(p.end for p in parts)),
            )
            raw_first = sorted([*parts, row], key=lambda part: _features(part)[3] != "0")
            cells = {name: text for part in raw_first for name, text in part.extra}
            label = next((part.label for part in parts if part.label), "")
            row = remeasured(
                dataset, row._replace(start=start, end=end, label=label).with_extra(cells)
            )
            removed += old
            new.apply(Edit(removed=tuple(recent)))
        new.apply(Edit(added=(row,)))
    return Edit.of(removed, new)


def revised(dataset: DatasetState, edit: Edit) -> Edit:
    """An event that was moved, stretched, split or merged still has the features of before."""
    before = [row for row in edit.removed if has_features(row)]
    places, features = {_place(row) for row in before}, {_features(row) for row in before}
    stale = {row for row in edit.added if _features(row) in features and _place(row) not in places}
    is_shift = len(stale) > _MOST_MEASURED and {_length(r) for r in stale} <= {
        *map(_length, before)
    }
    if not stale or is_shift:  # moving them all mends the clock, not the events
        return edit
    again = remeasured if len(stale) <= _MOST_MEASURED else lambda _, row: _unmeasured(row)
    return Edit(edit.removed, tuple(again(dataset, r) if r in stale else r for r in edit.added))


def remeasured(dataset: DatasetState, row: Annotation) -> Annotation:
    keys, channel = marking_of(dataset), dataset.recording.channels.get(row.channel)
    for run in runs_of(dataset):
        if run.keys.name == row.source:
            keys = keys.model_copy(update={"filter": run.keys.filter, "notch": run.keys.notch})
    try:
        band = [float(text) for text in _features(row)[3:]]
        if band[0] == 0:  # marked on the raw trace
            return row
        signal = channel and piece_at(channel, row.start)
        if not signal or row.end - row.start > MAX_SECONDS:
            return _unmeasured(row)
        keys = keys.model_copy(update={"baseline": AROUND})
        found = look(signal, band, keys, row[:2], row[:2], Job()).measured(row[:2])
    except (InputError, ValueError):
        return _unmeasured(row)
    return _unmeasured(row).with_extra(dict(found.extra))


def _unmeasured(row: Annotation) -> Annotation:
    return row.with_extra(dict.fromkeys(FEATURES[:3], ""))


def _features(row: Annotation) -> tuple[str, ...]:
    cells = dict(row.extra)
    return tuple(cells.get(name, "") for name in FEATURES)


def _place(row: Annotation) -> tuple[float, float, str]:
    return round(row.start, 6), round(row.end, 6), row.channel


def _length(row: Annotation) -> float:
    return round(row.end - row.start, 4)
