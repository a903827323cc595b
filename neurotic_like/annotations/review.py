"""Matches the proposals of detectors with a person's decisions on them.

Only decisions are stored. A decision stands for a proposal of the same detector and channel that is
much the same as itself. So it outlives a new run of the detector, but hides nothing that is new.
"""

from collections.abc import Iterable, Mapping
from itertools import chain

from neurotic_like.annotations.model import (
    ACCEPTED,
    PROPOSED,
    REJECTED,
    Annotation,
    AnnotationSet,
    Edit,
)

THRESHOLD = "Threshold"  # a column, of detectors whose proposals grow as it is lowered
NEAR = 0.002  # s by which an edge may move in a new run and still be the same one


def decides(decision: Annotation, proposal: Annotation) -> bool:
    """Whether they share at least half of the longer one, or have the same edges."""
    if (decision.source, decision.channel) != (proposal.source, proposal.channel):
        return False
    longer = max(decision.end - decision.start, proposal.end - proposal.start)
    distance = max(abs(decision.start - proposal.start), abs(decision.end - proposal.end))
    return distance <= NEAR or _overlap(decision, proposal) > longer / 2 - 1e-6


def _overlap(a: Annotation, b: Annotation) -> float:
    return min(a.end, b.end) - max(a.start, b.start)


def _near(row: Annotation, others: AnnotationSet) -> Iterable[Annotation]:
    return others.between(row.start - NEAR, row.end + NEAR, channels=[row.channel])


def gathered(proposals: Mapping[str, list[Annotation]]) -> AnnotationSet:
    return AnnotationSet(chain(*proposals.values()))


class Review:
    """The proposals of the detectors, and which of them are still open for a decision."""

    def __init__(
        self,
        proposals: Mapping[str, list[Annotation]],
        stored: AnnotationSet,
        every: AnnotationSet | None = None,
    ) -> None:
        """`proposals` are by the name of their detector, which is also their source.

        `every` is `gathered(proposals)`, if another thread has done that already.
        """
        self._all, self._stored = gathered(proposals) if every is None else every, stored
        self.sources = proposals.keys()
        has_decisions = any(source in self.sources for _, source in stored.kinds)
        decisions = (row for row in stored if row.source in self.sources) if has_decisions else ()
        decided = {proposal for row in decisions for proposal in self.settled_by(row)}
        self.open = self._all.copy()
        self.open.apply(Edit(tuple(row for row in decided for _ in range(self._all.count(row)))))

    def settled_by(self, decision: Annotation) -> list[Annotation]:
        """The proposals that it stands for. Of brief ones close together, that is the nearest."""
        found = [row for row in _near(decision, self._all) if decides(decision, row)]
        if found and decision.end - decision.start <= 2 * NEAR:
            return [min(found, key=lambda row: (abs(row.start - decision.start), row))]
        return found

    def open_beside(self, decision: Annotation) -> list[Annotation]:
        """The open proposals of a decision's detector that overlap it."""
        return [
            row
            for row in _near(decision, self.open)
            if row.source == decision.source
            and _overlap(row, decision) >= 0
            and (_overlap(row, decision) > 1e-6 or row.is_instant or decision.is_instant)
        ]

    def forgotten(self, decisions: Iterable[Annotation]) -> Edit:
        """The edit that reopens what these decided, also where reshaping rejected the proposal."""
        rows = {row for row in decisions if row.source in self.sources and row in self._stored}
        rows |= {
            other
            for row in rows
            if row.status != REJECTED and not self.settled_by(row)
            for other in _near(row, self._stored)
            if (other.source, other.status) == (row.source, REJECTED) and _overlap(row, other) > 0
        }
        return Edit(tuple(sorted(rows)))

    def follow(self, edit: Edit) -> Edit:
        """After an edit of the store: the proposals that it settles, and those that it reopens."""
        touched = {
            p for row in edit.rows if row.source in self.sources for p in self.settled_by(row)
        }
        still_open = {
            proposal
            for proposal in touched
            if not any(proposal in self.settled_by(row) for row in _near(proposal, self._stored))
        }
        change = Edit.of((row for row in touched if row in self.open), still_open)
        self.open.apply(change)
        return change

    def as_decisions(self, edit: Edit) -> Edit:
        """The edit of the store that an edit of visible rows means.

        To change a proposal is to accept it so changed. To delete a detection, or make it into
        something else, is to reject it: otherwise it would be proposed again.
        """
        added = [
            row._replace(status=ACCEPTED) if row.status == PROPOSED else row for row in edit.added
        ]
        new = AnnotationSet(row for row in added if row.source in self.sources)
        for row in edit.removed:
            settled = self.settled_by(row) if row.source in self.sources else []
            if settled and not any(
                set(settled) & set(self.settled_by(n)) for n in _near(settled[0], new)
            ):
                added.append(row._replace(status=REJECTED))
        return Edit.of((row for row in edit.removed if row not in self.open), added)
