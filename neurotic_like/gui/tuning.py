"""Trying other settings of the analyses. Nothing goes into the descriptor until it is saved."""

from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from PyQt5.QtCore import QObject, pyqtSignal

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.dataset import processing
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import DescriptorError
from neurotic_like.descriptor.settings import Discriminator, Settings, with_plugins
from neurotic_like.gui.worker import Worker

if TYPE_CHECKING:
    from neurotic_like.gui.document import Document

FILTERS, UNITS, BURSTS, RATES = (
    "filters",
    "amplitude_discriminators",
    "burst_detectors",
    "firing_rates",
)

_MOST_PREVIEWED = 2**24  # samples; with more in view, spikes follow when the drag ends


class Tuning(QObject):
    changed = pyqtSignal()

    def __init__(self, document: "Document") -> None:
        super().__init__(document)
        self._document, self._dataset = document, document.dataset
        self.unit: str | None = None  # the name of the discriminator whose bounds are shown
        self._before: dict[str, Any] = {}  # the saved value of each key that has been tuned
        self._whole = self._dataset.detected  # the spikes of the whole recording, with no preview
        self._is_detecting = False  # in the whole recording, which a preview need not wait for
        self.problems = self._dataset.problems  # of the settings in use
        self._told = {problem.text for problem in self._dataset.problems}
        self._worker = Worker(self)
        self._worker.failed.connect(document.report)
        self._worker.progressed.connect(self._on_progress)

    @property
    def window(self) -> Discriminator | None:
        return next((w for w in self._dataset.windows if w.name == self.unit), None)

    @property
    def is_unsaved(self) -> bool:
        return any(self.items(key) != items for key, items in self._before.items())

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy

    def items(self, key: str) -> Any:
        """The value of a key as it would be written, with [] for none."""
        given = self._dataset.settings.model_dump(include={key}, exclude_unset=True).get(key)
        return [] if given is None else given

    def update(self, key: str, changes: Mapping[str, Any]) -> None:
        """Of a key that holds one group of keys. None removes one of those."""
        merged = {**dict(self.items(key)), **changes}
        self.change({key: {name: value for name, value in merged.items() if value is not None}})

    def choose(self, unit: str | None) -> None:
        self.unit = unit
        self.changed.emit()

    def change(self, changes: dict[str, Any], span: tuple[float, float] | None = None) -> None:
        """Raises, and changes nothing, if the settings do not fit. With `span`, only a preview."""
        dataset, trial = self._dataset, self._trial(changes)
        self._before = {key: self.items(key) for key in changes} | self._before
        dataset.settings, dataset.windows, dataset.searches = (
            trial.settings,
            trial.windows,
            trial.searches,
        )
        self._take_made(trial)
        if FILTERS in changes:  # the old spikes belong to other signals, so they go at once
            self._whole, dataset.found = [], {}
            dataset.detected = [
                (window, processing.no_spikes(train)) for window, train in dataset.detected
            ]
            self._renew_problems(trial, {FILTERS, "plots", "rauc_bin_duration"})
            self._take_signals(trial)
            self._document.recompute()
        trial.detected = self._whole

        def work(job: Job) -> DatasetState:
            processing.preview(trial, span, job) if span else processing.detect(trial, job)
            return trial

        if span is None or self._is_detecting:
            self._worker.cancel()
        self._is_detecting = span is None
        self._worker.submit(work, lambda done: self._show(done, is_whole=span is None))
        self.changed.emit()

    def move_bounds(self, bounds: list[float], span: tuple[float, float] | None) -> None:
        window, items = self.window, self.items(UNITS)
        if window is None:
            return
        item = next(item for item in items if item["name"] == window.name)
        item["amplitude"] = bounds if span else sorted(bounds)
        if min(bounds) < 0 < max(bounds):
            item["type"] = "trough" if window.finds_troughs else "peak"
        if span:
            rate = self._dataset.recording.channels[window.channel].pieces[0].rate
            span = span[0], min(span[1], span[0] + _MOST_PREVIEWED / rate)
        self.change({UNITS: items}, span)

    def save(self) -> None:
        changes = _as_settings({key: self.items(key) for key in self._before})
        document, entry = self._document, self._dataset.entry
        document.change_settings(changes)
        if entry.home and changes.keys() & document.unsaved_settings.keys():  # it has said why
            self._dataset.entry = entry
            for key in changes:
                del document.unsaved_settings[key]
        else:
            self._before = {}
            document.said.emit(f"Saved in {entry.home.name}." if entry.home else "")
        self.changed.emit()

    def revert(self) -> None:
        self.change(dict(self._before))

    def _trial(self, changes: dict[str, Any]) -> DatasetState:
        try:
            trial = self._dataset.trying(_as_settings(changes))
        except DescriptorError as error:
            raise InputError(error.summary) from error
        self._set_up(trial, changes)
        if trial.result_errors:  # only a fault that the change brings is held against it
            self._set_up(before := self._dataset.trying({}), changes)
            texts = [Counter(problem.text for problem in d.result_errors) for d in (trial, before)]
            if faults := texts[0] - texts[1]:
                raise InputError(next(iter(faults)))
        return trial

    def _set_up(self, trial: DatasetState, changes: Mapping[str, Any]) -> None:
        if FILTERS in changes:
            processing.set_up_signals(trial)
        processing.set_up_detectors(trial)

    def _show(self, trial: DatasetState, *, is_whole: bool) -> None:
        dataset = self._dataset
        dataset.detected = trial.detected
        if is_whole:
            self._take_made(trial)
            self._tell_problems(trial)
            of_plugins = with_plugins().model_fields.keys() - Settings.model_fields.keys()
            self._renew_problems(trial, {UNITS, BURSTS, RATES, "event_searches", *of_plugins})
            self.problems = [p for p in self.problems if p.key != processing.HOLES]
            self.problems += [p for p in trial.problems if p.key == processing.HOLES]
            if trial.recording is not dataset.recording:
                self._take_signals(trial)
            self._whole, dataset.found = trial.detected, trial.found | dataset.found
            self._document.said.emit("")
        self._document.recompute()
        self.changed.emit()

    def _take_signals(self, trial: DatasetState) -> None:
        for name in ("uncleaned", "recording", "traces", "rauc"):
            setattr(self._dataset, name, getattr(trial, name))
        self._document.signals_changed.emit()

    def _take_made(self, trial: DatasetState) -> None:
        for name in ("extras", "made_trains", "made_rows", "cleaning", "exclusions"):
            setattr(self._dataset, name, getattr(trial, name))

    def _renew_problems(self, trial: DatasetState, keys: set[str]) -> None:
        """Of the keys that the trial has checked."""
        kept = [problem for problem in self.problems if keys.isdisjoint(problem.key[:1])]
        self.problems = kept + [p for p in trial.problems if not keys.isdisjoint(p.key[:1])]

    def _tell_problems(self, trial: DatasetState) -> None:
        """Those of plug-ins' keys and of holes, which may show only once all has been read."""
        for problem in trial.problems:
            is_ours = not problem.key or problem.key[0] in Settings.model_fields
            if (problem.key == processing.HOLES or not is_ours) and problem.text not in self._told:
                self._told.add(problem.text)
                self._document.noticed.emit(problem.brief)

    def _on_progress(self, fraction: float, text: str) -> None:
        if text:
            self._document.said.emit(f"{text}: {fraction:.0%}")


def _as_settings(changes: Mapping[str, Any]) -> dict[str, Any]:
    return {key: None if value == [] else value for key, value in changes.items()}
