"""Proposals of detectors, and a person's decisions on them.

Only decisions are stored. A decision stands for each proposal of the same detector and channel that
overlaps it, so it outlives a new run of the detector, also with other settings. One that was made
at another threshold must cover half of the proposal: the rest of that is news.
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
from neurotic_like.base.cells import parse_number

NEAR = 0.002  # s by which an instant may move in a new run and still be the same one
THRESHOLD = "Threshold"  # a column, of detectors whose proposals grow as it is lowered


def decides(decision: Annotation, proposal: Annotation) -> bool:
    if (decision.source, decision.channel) != (proposal.source, proposal.channel):
        return False
    overlap = min(decision.end, proposal.end) - max(decision.start, proposal.start)
    if decision.is_instant or proposal.is_instant:
        return overlap >= -NEAR
    then, now = (dict(row.extra).get(THRESHOLD) for row in (decision, proposal))
    has_changed = then and now and parse_number(then) != parse_number(now)
    return overlap > (proposal.end - proposal.start) / 2 - 1e-6 if has_changed else overlap > 1e-6


def _near(row: Annotation, others: AnnotationSet) -> Iterable[Annotation]:
    return others.between(row.start - NEAR, row.end + NEAR, channels=[row.channel])


def gathered(proposals: Mapping[str, list[Annotation]]) -> AnnotationSet:
    return AnnotationSet(chain(*proposals.values()))


class Review:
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
        decided = {proposal for row in decisions for proposal in self._settled_by(row)}
        self.open = self._all.copy()
        self.open.apply(Edit(tuple(row for row in decided for _ in range(self._all.count(row)))))

    def _settled_by(self, decision: Annotation) -> list[Annotation]:
        """An instant settles only the nearest one: events may be closer together than `NEAR`."""
        found = [row for row in _near(decision, self._all) if decides(decision, row)]
        if found and decision.is_instant:
            return [min(found, key=lambda row: (abs(row.start - decision.start), row))]
        return found

    def follow(self, edit: Edit) -> Edit:
        """After an edit of the store: the proposals that it settles, and those that it reopens."""
        touched = {
            p for row in edit.rows if row.source in self.sources for p in self._settled_by(row)
        }
        still_open = {
            proposal
            for proposal in touched
            if not any(proposal in self._settled_by(row) for row in _near(proposal, self._stored))
        }
        change = Edit.of((row for row in touched if row in self.open), still_open)
        self.open.apply(change)
        return change

    def as_decisions(self, edit: Edit) -> Edit:
        """The edit of the store that an edit of visible rows means.

        To change a proposal is to accept it so changed. To delete a detection, or move it away, is
        to reject it: otherwise it would be proposed again.
        """
        added = [
            row._replace(status=ACCEPTED) if row.status == PROPOSED else row for row in edit.added
        ]
        new = AnnotationSet(row for row in added if row.source in self.sources)
        for row in edit.removed:
            settled = self._settled_by(row) if row.source in self.sources else []
            if settled and not any(
                set(settled) & set(self._settled_by(n)) for n in _near(row, new)
            ):
                added.append(row._replace(status=REJECTED))
        return Edit.of((row for row in edit.removed if row not in self.open), added)
