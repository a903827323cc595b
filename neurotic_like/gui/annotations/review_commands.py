"""Commands for reviewing the proposals of any detector with the keyboard."""

from functools import partial

from neurotic_like.annotations.model import ACCEPTED, BAD, REJECTED, Annotation, Edit
from neurotic_like.gui.actions import Action
from neurotic_like.gui.document import Document


class ReviewCommands:
    """The menu commands that step through proposals, and accept or reject them."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.detector: str | None = None  # None: all

    @property
    def left(self) -> int:
        kinds = self._document.review.open.kinds
        return sum(count for (_, source), count in kinds.items() if self.detector in (None, source))

    def actions(self) -> list[Action]:
        document = self._document

        def any_left() -> bool:
            return self.left > 0

        def is_decided() -> bool:
            return any(
                row.source in document.review.sources and row in document.stored
                for row in document.selection
            )

        return [
            Action("next", "Next", "Review", partial(self._step, 1), "N", any_left).with_tip(
                "Go to the next proposal of a detector"
            ),
            Action(
                "previous", "Previous", "Review", partial(self._step, -1), "P", any_left
            ).with_tip("Go to the previous proposal of a detector"),
            Action(
                "accept",
                "Accept",
                "Review",
                partial(self._decide, ACCEPTED),
                "Y",
                document.can_edit_selection,
                starts_group=True,
            ).with_tip("Accept this proposal, and go on"),
            Action(
                "reject",
                "Reject",
                "Review",
                partial(self._decide, REJECTED),
                "X",
                document.can_edit_selection,
            ).with_tip("Leave this proposal out of all results"),
            Action(
                "bad",
                "Mark bad",
                "Review",
                partial(self._decide, BAD),
                "B",
                document.can_edit_selection,
            ).with_tip("Keep this one in sight, but skip it in analyses"),
            Action(
                "reopen", "Forget the decision", "Review", self._reopen, enabled=is_decided
            ).with_tip("Make it a proposal again"),
            Action(
                "accept_all",
                "Accept all that are left",
                "Review",
                self._accept_all,
                enabled=lambda: any_left() and bool(document.dataset.store),
            ),
        ]

    def _is_mine(self, row: Annotation) -> bool:
        return self.detector in (None, row.source)

    def _step(self, direction: int, after: Annotation | None = None) -> None:
        """Past the last proposal comes the first, so none is overlooked."""
        document = self._document
        selected = document.selected
        # The selection counts only while the cursor is still at it.
        here = after or (
            selected if selected and abs(selected.start - document.time) < 1e-6 else None
        )
        row = document.review.open.beside(
            here or Annotation(document.time, -float("inf"), ""), direction, self._is_mine
        )
        if row:
            document.select(row)
            document.time_requested.emit(row.start)

    def _decide(self, status: str) -> None:
        document = self._document
        rows = document.editable_selection
        was_proposal = rows[-1] in document.review.open
        document.edit(
            Edit.of(rows, (row._replace(status=status) for row in rows)), f"Marked {status}"
        )
        if was_proposal:
            self._step(1, after=max(rows))
            document.said.emit(f"Marked {status}. {self.left:,} left to review.")

    def _accept_all(self) -> None:
        rows = [row for row in self._document.review.open if self._is_mine(row)]
        self._document.edit(
            Edit.of(rows, (row._replace(status=ACCEPTED) for row in rows)),
            f"Accepted {len(rows):,}",
        )

    def _reopen(self) -> None:
        document = self._document
        assert document.dataset.store is not None
        document.dataset.store.edit(document.review.forgotten(document.selection))
