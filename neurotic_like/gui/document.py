"""The dataset as the docks share it: one selection, one set of colours, and news of changes."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from PyQt5.QtCore import QObject, pyqtSignal

from neurotic_like.annotations.editing import period_names
from neurotic_like.annotations.model import Annotation, AnnotationSet, Edit
from neurotic_like.annotations.review import Review, gathered
from neurotic_like.base import colors
from neurotic_like.base.errors import InputError, explain
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.dataset import spike_trains
from neurotic_like.dataset.discriminators import GATE
from neurotic_like.dataset.state import Activity, DatasetState
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.writer import save_settings
from neurotic_like.gui.theme import SERIES, Look
from neurotic_like.gui.tuning import Tuning
from neurotic_like.gui.worker import Worker
from neurotic_like.video import VideoClock
from neurotic_like.video.camera import Camera

_log = logging.getLogger(__name__)


class Range(NamedTuple):
    start: float
    stop: float
    channel: str = ""  # empty for all


class Document(QObject):
    edited = pyqtSignal(object)  # an Edit of the rows that can be seen, stored or proposed
    activity_changed = pyqtSignal()  # spikes, rates and proposals are new
    signals_changed = pyqtSignal()  # the filters are new
    channels_shown = pyqtSignal(list)
    selection_changed = pyqtSignal()
    settings_changed = pyqtSignal()
    cameras_changed = pyqtSignal()  # one has a new clock, or another is chosen
    escaped = pyqtSignal()
    span_changed = pyqtSignal()
    box_wanted = pyqtSignal()
    box_drawn = pyqtSignal(tuple)  # left, top, right, bottom, in shares of the picture
    time_requested = pyqtSignal(float)
    noticed = pyqtSignal(str)  # stays until it is dismissed
    settled = pyqtSignal(str)  # a notice that no longer holds
    resolved = pyqtSignal(str)  # the remedy, as notices word it, that has been applied
    said = pyqtSignal(str)  # stays until the next

    def __init__(self, dataset: DatasetState, look: Look, parent: QObject) -> None:
        super().__init__(parent)
        self.dataset, self.look = dataset, look
        self.time = 0.0
        self.camera_key = next(iter(dataset.cameras), ())
        self.is_box_wanted = False
        self.lanes_in_front: Any = None  # the plot that keys scroll, if not the Signals dock
        self.selection: Sequence[Annotation] = ()
        self.range: Range | None = None
        self.stored = dataset.store.rows if dataset.store else AnnotationSet()
        self.read_only = AnnotationSet([*dataset.file_rows, *dataset.table_rows])
        self.review = Review(dataset.proposals, self.stored)
        self.revisers: list[Callable[[Edit], Edit]] = []  # each sees an edit before it is stored
        self.unsaved_settings: dict[str, Any] = {}
        self._saved = dataset.entry  # as it was last read or written
        self._colors = self._chosen_colors()
        self.name_room = self._name_room()
        self._channels: list[Channel] = []
        self.tuning = Tuning(self)
        self._follower, self._tasks = Worker(self), Worker(self)
        for worker in (self._follower, self._tasks):
            worker.failed.connect(self.report)
        self._tasks.progressed.connect(self._on_progress)
        if dataset.store:
            dataset.store.listeners.append(self._on_edit)

    @property
    def selected(self) -> Annotation | None:
        return self.selection[0] if len(self.selection) == 1 else None

    @property
    def editable_selection(self) -> list[Annotation]:
        return [row for row in self.selection if self.is_editable(row)]

    @property
    def camera(self) -> Camera:
        """The one that steps and synchronizing are about."""
        return self.dataset.cameras[self.camera_key]

    def show_channels(self, channels: list[Channel]) -> None:
        if channels != self._channels:
            self._channels = channels
            self.channels_shown.emit(channels)

    def choose_camera(self, key: Key) -> None:
        if key != self.camera_key:
            self.camera_key = key
            self.cameras_changed.emit()

    def set_clock(self, key: Key, clock: VideoClock) -> None:
        dataset = self.dataset
        dataset.cameras[key] = replace(dataset.cameras[key], clock=clock, stamps=None)
        keys = {
            "video_offset": clock.offset,
            "video_rate_correction": None if clock.rate == 1 else clock.rate,
            "video_jumps": [list(jump) for jump in clock.jumps] or None,
            "frame_times_file": None,
            "frame_trigger": None,
        }
        self.change_settings(dataset.entry.changes_at(key, keys))
        for problem in dataset.problems:
            if problem.key[:-1] == key and problem.key[-1:] and "Synchronize" in problem.text:
                self.settled.emit(problem.brief)
        self.said.emit(
            "The video is synchronized" + ("." if self.unsaved_settings else ", and that is saved.")
        )
        self.cameras_changed.emit()
        self.span_changed.emit()

    def color_of(self, name: str) -> str:
        """The colour of a spike train or a type of annotation, the same in every dock."""
        if name not in self._colors:
            self._colors[name] = self.spare_color()
        return self._colors[name]

    def spare_color(self) -> str:
        return min(SERIES, key=list(self._colors.values()).count)

    def all_rows(self) -> Iterable[Annotation]:
        return chain(self.read_only, self.stored, self.review.open)

    def snapshot(self) -> list[Annotation]:
        """All rows in no order: quick, and safe to hand to another thread."""
        return [
            *self.read_only.unordered(),
            *self.stored.unordered(),
            *self.review.open.unordered(),
        ]

    def as_it_stands(self) -> DatasetState:
        """For an export: with the settings in use, saved or not, and their problems."""
        dataset = self.dataset
        entry = dataset.entry.changed(dataset.settings.model_dump(exclude_unset=True))
        return replace(dataset, entry=entry, problems=list(self.tuning.problems))

    def require_results(self) -> None:
        if self.tuning.is_busy or self._follower.is_busy:
            raise InputError("The detectors are still running. Try again when they are done.")

    def types(self) -> list[str]:
        return sorted({*self.read_only.types, *self.stored.types, *self.review.open.types})

    def periods_at(self, time: float) -> str:
        return period_names(
            time, self.read_only.between(time, time) + self.stored.between(time, time)
        )

    def is_editable(self, row: Annotation) -> bool:
        return self.dataset.store is not None and (row in self.stored or row in self.review.open)

    def can_edit_selection(self) -> bool:
        return any(map(self.is_editable, self.selection))

    def select(self, *rows: Annotation) -> None:
        self.selection, self.range = rows, None
        self.selection_changed.emit()

    def select_range(self, chosen: Range | None) -> None:
        self.selection, self.range = (), chosen
        self.selection_changed.emit()

    def edit(self, edit: Edit, what: str) -> None:
        """Store an edit of visible rows, say `what` was done, and select the first new row."""
        assert self.dataset.store is not None
        for revise in self.revisers:
            edit = revise(edit)
        self.dataset.store.edit(self.review.as_decisions(edit))
        self.said.emit(f"{what}." if edit.rows else "There was nothing to change.")
        if edit.added:
            self.select(self.review.as_decisions(Edit(added=edit.added[:1])).added[0].as_stored())

    def change_settings(self, changes: Mapping[str, Any]) -> None:
        """Use these keys from now on, and save them in the descriptor if that can be done."""
        dataset = self.dataset
        entry = dataset.entry.changed(changes)
        updated = {key: getattr(entry.settings, key) for key in changes}
        dataset.settings, dataset.entry = dataset.settings.model_copy(update=updated), entry
        self.unsaved_settings |= changes
        if entry.home:
            try:
                dataset.entry = self._saved = save_settings(self._saved, self.unsaved_settings)
                merged = {
                    key: getattr(self._saved.usable_settings, key) for key in self.unsaved_settings
                }
                dataset.settings = dataset.settings.model_copy(update=merged)
                self.unsaved_settings = {}
            except InputError as error:
                self.report(error)
        self._colors |= self._chosen_colors()
        self.settings_changed.emit()

    def start(self, title: str, work: Callable[[Job], Any], then: Callable[[Any], None]) -> None:
        """Do long work that the user asked for, in the background and with progress."""
        if self._tasks.is_busy:
            raise InputError("Another task is still running. Wait for it, or press Esc to stop it.")
        self._tasks.submit(lambda job: work(job.part(0, 1, title)), then)

    def stop(self) -> None:
        if self._tasks.is_busy:
            self._tasks.cancel()
            self.said.emit("Stopped.")

    def recompute(self) -> None:
        """Bring gated spikes, bursts, rates and proposals up to date."""

        def work(_: Job) -> tuple[Activity, AnnotationSet]:
            activity = spike_trains.activity_of(self.dataset)
            return activity, gathered(replace(self.dataset, activity=activity).proposals)

        if self.dataset.is_live:
            self._follower.submit(work, lambda done: self._show(*done))
        else:
            self._show(self.dataset.activity)

    def report(self, error: Exception) -> None:
        """Show a failure of background work without interrupting the user."""
        if not isinstance(error, InputError):
            _log.error("Background work failed", exc_info=error)
        self.noticed.emit(explain(error))

    def close(self) -> None:
        if self.dataset.store and self._on_edit in self.dataset.store.listeners:
            self.dataset.store.listeners.remove(self._on_edit)
        self.dataset.close()

    def _name_room(self) -> int:
        """The width, in digits, that all plots keep for names, so that they line up."""
        names = [*self.dataset.settings.epoch_encoder_possible_labels, *self._colors, *self.types()]
        widths = [len(name) + 3 for name in names] + [len(t.label) + 6 for t in self.dataset.traces]
        return min(max([18, *widths]), 28)

    def _chosen_colors(self) -> dict[str, str]:
        settings = self.dataset.settings
        chosen = {t.name: SERIES[i % len(SERIES)] for i, t in enumerate(self.dataset.candidates)}
        named = {window.name: window.color for window in settings.amplitude_discriminators or ()}
        chosen |= _as_hex(named)
        for detector in settings.burst_detectors or ():
            if detector.spiketrain in chosen:
                chosen[detector.burst_name] = chosen[detector.spiketrain]
        return chosen | _as_hex(settings.label_colors or {})

    def _on_progress(self, fraction: float, text: str) -> None:
        self.said.emit(f"{text}: {fraction:.0%}. Esc stops it.")

    def _on_edit(self, edit: Edit) -> None:
        proposals = self.review.follow(edit)
        seen = Edit(edit.removed + proposals.removed, edit.added + proposals.added)
        self.edited.emit(seen)
        if not set(seen.removed).isdisjoint(self.selection):
            self.select()
        gates = {train.annotations.get(GATE) for train in self.dataset.candidates}
        if any(row.type in self.dataset.cleaning.watched for row in edit.rows):
            self.tuning.change({})
        elif any(row.type in gates for row in edit.rows):
            self.recompute()

    def _show(self, activity: Activity, proposals: AnnotationSet | None = None) -> None:
        self.dataset.activity = activity
        self._colors |= self._chosen_colors()
        self.review = Review(self.dataset.proposals, self.stored, proposals)
        self.activity_changed.emit()


def _as_hex(named: Mapping[str, str | None]) -> dict[str, str]:
    return {name: code for name, color in named.items() if (code := colors.to_hex(color or ""))}
