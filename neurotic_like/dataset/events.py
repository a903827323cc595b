"""Marks, the proposals of detectors, and the events that the two give together."""

from collections.abc import Iterable
from itertools import chain

from neurotic_like.annotations.model import REJECTED, Annotation, AnnotationSet
from neurotic_like.annotations.review import Review, gathered
from neurotic_like.dataset.inputs import attached_marks, recorded_marks, stored_marks
from neurotic_like.dataset.outputs import Kind, Output, by_name
from neurotic_like.pipeline import Context, Effort, Results, step


@step()
def read_only_marks(context: Context) -> AnnotationSet:
    return AnnotationSet([*context.get(recorded_marks), *context.get(attached_marks)])


@step()
def mark_types(context: Context) -> list[str]:
    return sorted({*context.get(read_only_marks).types, *context.get(stored_marks).types})


@step()
def marks_of(context: Context, type: str) -> list[Annotation]:
    """The annotations of one type from every file. Reading only these spares a step other edits."""
    return sorted(chain(*(context.get(s).of_type(type) for s in (read_only_marks, stored_marks))))


@step()
def detectors(context: Context) -> dict[str, list[Output]]:
    return by_name(context, Kind.EVENTS)


@step()
def proposals_of(context: Context, detector: str) -> list[Annotation]:
    """What a detector proposes, whatever has been decided on it."""
    rows: list[Annotation] = []
    for output in context.get(detectors).get(detector, ()):
        with context.noting(output.step.settings[:1]):
            rows += context.get(output.step, detector)
    return rows


@step()
def proposals(context: Context) -> dict[str, list[Annotation]]:
    return {name: context.get(proposals_of, name) for name in context.get(detectors)}


@step(effort=Effort.COMPUTES)
def proposal_set(context: Context) -> AnnotationSet:
    return gathered(context.get(proposals))


@step()
def _decisions_on(context: Context, detector: str) -> list[Annotation]:
    stored = context.get(stored_marks)
    rows = chain(*(stored.of_type(type) for type, source in stored.kinds if source == detector))
    return sorted(row for row in rows if row.source == detector)


@step(effort=Effort.COMPUTES)
def _undecided(context: Context, detector: str) -> list[Annotation]:
    rows, decisions = context.get(proposals_of, detector), context.get(_decisions_on, detector)
    return list(Review({detector: rows}, AnnotationSet(decisions)).open) if decisions else rows


def _not_rejected(rows: Iterable[Annotation]) -> list[Annotation]:
    return sorted(row for row in rows if row.status != REJECTED)


@step(effort=Effort.COMPUTES)
def detections(context: Context) -> list[Annotation]:
    """The proposals, each replaced by a person's decision on it. Rejected ones are left out."""
    steps, names = (_undecided, _decisions_on), context.get(detectors)
    return _not_rejected(chain(*(context.get(one, name) for name in names for one in steps)))


@step(effort=Effort.COMPUTES)
def events_of(context: Context, type: str) -> list[Annotation]:
    """The marks and open proposals of one type, with the bad ones but not the rejected."""
    return _not_rejected([*context.get(marks_of, type), *context.get(_undecided, type)])


def event_types(results: Results) -> list[str]:
    return sorted({*results.get(mark_types), *results.get(detectors)})
