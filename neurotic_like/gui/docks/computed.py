"""A dock that shows the result of an analysis, and computes it only while it can be seen."""

from collections.abc import Callable, Sequence
from typing import Any

from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from neurotic_like.base.errors import InputError, explain
from neurotic_like.gui.actions import ActionTable
from neurotic_like.gui.controls import Hint, add_revert_and_save
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document
from neurotic_like.gui.worker import Worker
from neurotic_like.pipeline import Pending


class ComputedDock(View):
    """Shows the result of one step, which it names in `request`."""

    doing = "Averaging"

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.is_seen = self._is_built = False
        self.result: Any = None  # None until it is computed for the present settings
        self._asked: object = None
        self.status = Hint("")
        self.status.setMinimumHeight(self.fontMetrics().height())
        self.bar, self._bottom, self.column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        self._bottom.addWidget(self.status, 1)
        self.column.setContentsMargins(4, 1, 4, 1)
        self.column.setSpacing(2)
        self.column.addLayout(self.bar)
        self.column.addLayout(self._bottom)
        self._worker = Worker(self)
        self._worker.failed.connect(self._fail)
        self._worker.progressed.connect(
            lambda done, _: self.status.say(f"{self.doing}: {done:.0%}")
        )
        for changed in (
            document.tuning.changed,
            document.edited,
            document.look.changed,
        ):
            changed.connect(self.follow)

    def build(self) -> tuple[Sequence[QWidget], QWidget]:
        """The controls of the bar, and the body. Called when the dock is first seen."""
        raise NotImplementedError

    def request(self) -> tuple[Any, ...] | None:
        """The step and its arguments."""
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    def install(self, actions: ActionTable) -> None:
        add_revert_and_save(self._bottom, actions)

    def refresh(self) -> None:
        """The result does not depend on the time."""

    def set_seen(self, is_seen: bool) -> None:
        self.is_seen = is_seen
        self.follow()

    def follow(self, *_: object) -> None:
        if not self.is_seen:
            return
        if not self._is_built:
            self._is_built, (controls, body) = True, self.build()
            for control in controls:
                self.bar.addWidget(control)
            self.bar.addStretch()
            body.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            self.column.insertWidget(1, body, 1)
        call, dataset = self.request(), self.document.as_it_stands()
        try:
            self.result = call and dataset.if_ready(*call)
        except Pending:
            self.result = None
            if (asked := (call, dataset.settings)) != self._asked:
                self._asked = asked
                self._worker.cancel()
            self.status.say(f"{self.doing}…")
            self._worker.submit(lambda job: dataset.get(*call or (), job=job), self.follow)
        except InputError as error:
            self.result = None
            self.draw()
            return self._fail(error)
        self.draw()

    def soon(self, work: Callable[[], object]) -> None:
        """For a change that redraws the very item whose mouse event is being handled."""

        def run() -> None:
            try:
                work()
            except InputError as error:
                self.follow()
                self._fail(error)

        QTimer.singleShot(0, run)

    def _fail(self, error: Exception) -> None:
        self.status.say(explain(error))
        self.document.report(error)
