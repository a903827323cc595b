"""The dock that shows detections for review, and the annotations that are read-only."""

from neurotic_like.annotations.model import Annotation
from neurotic_like.gui.actions import ActionTable
from neurotic_like.gui.annotations.review_commands import ReviewCommands
from neurotic_like.gui.annotations.search_commands import SearchCommands
from neurotic_like.gui.controls import Hint, button_for, choice_box, refill
from neurotic_like.gui.docks.bars import BarView
from neurotic_like.gui.docks.view import ViewWithBar
from neurotic_like.gui.document import Document


class EpochPlot(BarView):
    """The plot of proposals and read-only annotations, with a lane for each type."""

    def lane_names(self) -> list[str]:
        document, detectors = self.document, self.document.review.sources
        decided = sorted(kind for kind, source in document.stored.kinds if source in detectors)
        return list(
            dict.fromkeys(
                [
                    *detectors,
                    *document.review.open.types,
                    *decided,
                    *sorted(document.read_only.types),
                ]
            )
        )

    def rows_between(self, start: float, stop: float, blur: float = 0.0) -> list[Annotation]:
        document = self.document
        decided = [
            row
            for row in document.stored.between(start, stop, blur=blur)
            if row.source in document.review.sources
        ]
        return (
            document.read_only.between(start, stop, blur=blur)
            + document.review.open.between(start, stop, blur=blur)
            + decided
        )


class EpochDock(ViewWithBar):
    """The dock that holds that plot, with the choice of a detector and the review buttons."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document, EpochPlot("", document))
        self.reviewing = ReviewCommands(document)
        self.detector_box = choice_box([], self._choose, characters=12)
        self.count = Hint("")
        document.edited.connect(self._count)
        document.activity_changed.connect(self._list_detectors)
        self._list_detectors()

    def install(self, actions: ActionTable) -> None:
        self._actions = actions
        actions.add(
            [
                *self.reviewing.actions(),
                *SearchCommands(self.document, self, self._review).actions(),
            ]
        )
        ids = ("next", "accept", "reject", "bad")
        self.fill_bar(
            [
                button_for(actions["search"]),
                self.detector_box,
                *(button_for(actions[id]) for id in ids),
            ]
        )
        for id in ids:
            actions[id].setIconText(f"{actions[id].text()} ({actions[id].shortcut().toString()})")
        actions["search"].setIconText("Search…")
        actions["next"].triggered.connect(self.summoned)
        self.bar.addWidget(self.count, 1)

    def _review(self, detector: str) -> None:
        self.reviewing.detector = detector
        self._list_detectors()
        self.summoned.emit()

    def _list_detectors(self) -> None:
        names = list(self.document.dataset.proposals)
        if self.reviewing.detector not in names:
            self.reviewing.detector = None
        refill(
            self.detector_box,
            ["All detectors", *names],
            [None, *names].index(self.reviewing.detector),
        )
        self.detector_box.setEnabled(bool(names))
        self._count()

    def _choose(self, index: int) -> None:
        self.reviewing.detector = self.detector_box.itemText(index) if index else None
        self._count()
        self._actions.refresh()

    def _count(self) -> None:
        self.count.say(
            f"  {self.reviewing.left:,} to review" if self.document.review.sources else ""
        )
