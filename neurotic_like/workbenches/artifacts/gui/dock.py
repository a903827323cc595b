"""The Artifacts dock, with a page for each of the four stages of the work."""

from typing import Any

from PyQt5.QtCore import QSize
from PyQt5.QtWidgets import QHBoxLayout, QStackedWidget, QTabBar, QVBoxLayout

from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.controls import Hint, add_revert_and_save
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document
from neurotic_like.workbenches.artifacts.gui.cleaning import CleanPage
from neurotic_like.workbenches.artifacts.gui.thresholds import ThresholdPage
from neurotic_like.workbenches.artifacts.gui.training import TrainPage
from neurotic_like.workbenches.artifacts.keys import MODEL, POWER

LABEL, TRAIN, CLASSIFY, CLEAN = range(4)


class ArtifactDock(View):
    """The dock whose pages label, train, classify and clean."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.pages: list[Any] = []  # made when it is first seen
        self.is_seen = False
        self.tabs, self._stack, self.status = QTabBar(), QStackedWidget(), Hint("")
        self.tabs.setDrawBase(False)
        for title in ("1. Label", "2. Train", "3. Classify", "4. Clean"):
            self.tabs.addTab(title)
        self.tabs.currentChanged.connect(self._follow)
        self._bar, column = QHBoxLayout(), QVBoxLayout(self)
        self._bar.addWidget(self.tabs)
        self._bar.addWidget(self.status, 1)
        column.setContentsMargins(4, 0, 4, 2)
        column.setSpacing(2)
        column.addLayout(self._bar)
        column.addWidget(self._stack, 1)
        for changed in (
            document.tuning.changed,
            document.activity_changed,
            document.look.changed,
            document.edited,
        ):
            changed.connect(self._follow)

    def install(self, actions: ActionTable) -> None:
        actions.add(
            [
                Action("artifacts", "Artifacts…", "Process", self._summon).with_tip(
                    "Label artifacts, train a classifier, and clean"
                )
            ]
        )
        add_revert_and_save(self._bar, actions)

    def sizeHint(self) -> QSize:
        return QSize(600, 12 * self.fontMetrics().height())

    def refresh(self) -> None:
        """Nothing here depends on the time."""

    def unsaved(self) -> str:
        return "The trained network" if self.pages and self.pages[TRAIN].is_unsaved else ""

    def set_seen(self, is_seen: bool) -> None:
        self.is_seen = is_seen
        self._follow()

    def _summon(self) -> None:
        self.summoned.emit()
        self.set_seen(True)
        if not self.document.tuning.items("artifact_detectors"):
            self.tabs.setCurrentIndex(LABEL)
            self.pages[LABEL].ask(is_new=True)

    def _follow(self, *_: object) -> None:
        if not self.is_seen:
            return
        if not self.pages:
            document = self.document
            self.pages = [
                ThresholdPage(document, POWER),
                TrainPage(document),
                ThresholdPage(document, MODEL),
                CleanPage(document),
            ]
            self.pages[TRAIN].saved.connect(lambda: self.tabs.setCurrentIndex(CLASSIFY))
            self.pages[TRAIN].changed.connect(self._follow)
            for page in self.pages:
                self._stack.addWidget(page)
            for page in (self.pages[LABEL], self.pages[CLASSIFY]):
                page.changed.connect(self._follow)
        self._stack.setCurrentIndex(self.tabs.currentIndex())
        self.status.say(f"  {self.pages[self.tabs.currentIndex()].draw()}")
