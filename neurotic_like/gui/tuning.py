"""Keeps the window's view of a dataset up to date, and its descriptor, without ever waiting."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from PyQt5.QtCore import QCoreApplication, QEventLoop, QObject, QTimer, pyqtSignal

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.dataset import discriminators, events, spike_trains
from neurotic_like.dataset.settings_editor import SettingsEditor, written
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Entry, Problem
from neurotic_like.descriptor.settings import Discriminator
from neurotic_like.descriptor.writer import save_settings
from neurotic_like.gui.worker import Worker
from neurotic_like.pipeline import Effort

FILTERS, UNITS, BURSTS, RATES = (
    "filters",
    "amplitude_discriminators",
    "burst_detectors",
    "firing_rates",
)

_MOST_PREVIEWED = 2**24  # samples; with more in view, spikes follow when the drag ends
_MANY_MARKS, _PAUSE_MS = 5000, 300  # with so many, results follow only a pause in marking


class Tuning(QObject):
    """Passes changes to the `editor`, and has their results computed in the background.

    `shown` is the state that docks paint. It has stand-ins for what is still being computed.
    """

    changed = pyqtSignal()  # `shown` has other settings or other results
    computed = pyqtSignal(list)  # all results are up to date; with the dataset's problems
    said = pyqtSignal(str)
    failed = pyqtSignal(object)

    def __init__(self, dataset: DatasetState, parent: QObject) -> None:
        super().__init__(parent)
        self.editor = SettingsEditor(dataset)
        self.shown = dataset.with_effort(Effort.QUICK)
        self.unit: str | None = None  # the name of the discriminator whose bounds are shown
        self._then: list[Callable[[], None]] = []
        self._tuned: set[str] = set()  # the keys that the user has asked to save
        self._dragged: list[Discriminator] = []  # all of them, with the bounds under the pointer
        self._has_progress = False
        self._worker, self._previewer, self._writer = Worker(self), Worker(self), Worker(self)
        for worker in (self._worker, self._previewer, self._writer):
            worker.failed.connect(self.failed)
        self._worker.progressed.connect(self._on_progress)
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._compute)

    @property
    def discriminator(self) -> Discriminator | None:
        return next((w for w in self.shown.discriminators if w.name == self.unit), None)

    @property
    def is_unsaved(self) -> bool:
        """Whether there are changes that wait for the user to save or revert them."""
        return bool(self.editor.unsaved.keys() - self.editor.to_save)

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy or self._previewer.is_busy or self._pause.isActive()

    def items(self, key: str) -> Any:
        """The value of a key as it would be written, with [] for none."""
        given = written(self.shown.settings, key)
        return [] if given is None else given

    def update(self, key: str, changes: Mapping[str, Any]) -> None:
        """Change some keys of a key that holds one group. None removes one of those."""
        merged = {**dict(self.items(key)), **changes}
        self.change({key: {name: value for name, value in merged.items() if value is not None}})

    def choose(self, unit: str | None) -> None:
        self.unit = unit
        self.changed.emit()

    def change(
        self,
        changes: Mapping[str, Any],
        *,
        saves: bool = False,
        is_undoable: bool = True,
        then: Callable[[], None] | None = None,
    ) -> None:
        """Use other settings. Raises, and changes nothing, if they do not fit.

        With `saves` they go to the descriptor too. `then` is called when the results have followed.
        """
        self.editor.change(_as_settings(changes), saves=saves, is_undoable=is_undoable)
        self._then += filter(None, [then])
        self.refresh()

    def move_bounds(self, bounds: list[float], span: tuple[float, float] | None) -> None:
        """Give the chosen unit other bounds. With `span`, only show their effect there."""
        keys, items = self.discriminator, self.items(UNITS)
        if keys is None or (channel := self.shown.channel(keys.channel)) is None:
            return
        item = next(item for item in items if item["name"] == keys.name)
        item["amplitude"] = bounds if span else sorted(bounds)
        if min(bounds) < 0 < max(bounds):
            item["type"] = "trough" if keys.finds_troughs else "peak"
        if span is None:
            return self.change({UNITS: items})
        span = span[0], min(span[1], span[0] + _MOST_PREVIEWED / channel.pieces[0].rate)
        call, editor, name = (discriminators.discriminated, keys.name), self.editor, keys.name
        old, base = self.shown.get(*call), editor.dataset
        moved = keys.model_copy(update={key: item.get(key) for key in ("amplitude", "type")})
        self._dragged = [moved if one is keys else one for one in self.shown.discriminators]

        def preview(job: Job) -> DatasetState:
            trial = base.with_entry(base.entry.changed({UNITS: items}))
            train = discriminators.previewed(trial, name, old[0], span, job)
            state = replace(trial, effort=Effort.COMPUTES, given={call: [train, *old[1:]]})
            state.get(events.proposal_set, job=job)
            state.get(spike_trains.activity, job=job)
            return state.with_effort(Effort.QUICK)

        def show(state: DatasetState) -> None:
            given = {**state.given, (discriminators.discriminators,): self._dragged}
            self.shown = state.standing_in(given=given)
            self.changed.emit()

        self._worker.cancel()
        self._previewer.submit(preview, show)
        show(self.shown)

    def follow_marks(self) -> None:
        self.editor.follow_marks()
        self.shown = self.shown.standing_in(stored=self.editor.dataset.stored)
        if len(self.shown.stored) > _MANY_MARKS:
            self._pause.start(_PAUSE_MS)
        else:
            self._compute()

    def undo(self) -> list[str]:
        keys = self.editor.undo()
        self.refresh()
        return keys

    def redo(self) -> list[str]:
        keys = self.editor.redo()
        self.refresh()
        return keys

    def save(self) -> None:
        """Send the changed settings to the descriptor. If that fails, they are unsaved again."""
        tuned, home = self.editor.unsaved.keys() - self.editor.to_save, self.editor.saved.home
        self.editor.to_save |= tuned
        self._write(tuned, f"Saved in {home.name}." if home else "")
        self.changed.emit()

    def revert(self) -> None:
        self.change(self.editor.as_saved(self.editor.unsaved.keys() - self.editor.to_save))

    def finish_saving(self) -> None:
        """Return when the descriptor has been written. The windows go on painting meanwhile."""
        _wait_while(lambda: self._writer.is_busy, math.inf)

    def finish_computing(self, seconds: float) -> bool:
        """Wait this long at most for the results, and say whether they are there."""
        return _wait_while(lambda: self.is_busy, seconds)

    def refresh(self) -> None:
        """Show the editor's settings at once, and start on their results and on saving them."""
        for worker in (self._worker, self._previewer):
            worker.cancel()
        self._compute()
        self._write()
        self._show(self.editor.dataset)

    def _show(self, dataset: DatasetState) -> None:
        self.shown = dataset.with_effort(Effort.QUICK)
        self.changed.emit()

    def _compute(self) -> None:
        def work(job: Job) -> list[Problem]:
            dataset.compute(job)
            dataset.get(events.proposal_set, job=job)
            return dataset.problems

        def show(problems: list[Problem]) -> None:
            if self.is_busy:  # newer settings or marks are on their way
                return
            if self._has_progress:
                self._has_progress = False
                self.said.emit("")
            self._show(self.editor.dataset)
            self.computed.emit(problems)
            while self._then:
                self._then.pop(0)()

        dataset = self.editor.dataset
        self._pause.stop()
        self._worker.submit(work, show)

    def _write(self, tuned: set[str] | None = None, success: str = "") -> None:
        editor = self.editor
        changes = {key: value for key, value in editor.unsaved.items() if key in editor.to_save}
        editor.to_save &= changes.keys()
        self._tuned |= tuned or set()
        if not changes or not editor.saved.home or self._writer.is_busy:
            return

        def work(_: Job) -> Entry | Exception:
            try:
                return save_settings(editor.saved, changes)
            except InputError as error:
                return error

        def done(outcome: Entry | Exception) -> None:
            if isinstance(outcome, Exception):
                editor.to_save -= self._tuned
                self.failed.emit(outcome)
            else:
                editor.take_saved(outcome, changes)
                if success:
                    self.said.emit(success)
                self._compute()
                self._write()
            self._tuned &= editor.to_save
            self._show(editor.dataset)

        self._writer.submit(work, done)

    def _on_progress(self, fraction: float, text: str) -> None:
        if text:
            self._has_progress = True
            self.said.emit(f"{text}: {fraction:.0%}")


def _wait_while(is_busy: Callable[[], bool], seconds: float) -> bool:
    end = time.monotonic() + seconds
    while is_busy() and time.monotonic() < end:
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        time.sleep(0.002)
    return not is_busy()


def _as_settings(changes: Mapping[str, Any]) -> dict[str, Any]:
    return {key: None if value == [] else value for key, value in changes.items()}
