"""The dataset as the docks share it: one selection, one set of colours, and news of changes."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from PyQt5.QtCore import QObject, pyqtSignal

from neurotic_like.annotations.editing import period_names
from neurotic_like.annotations.model import Annotation, AnnotationSet, Edit
from neurotic_like.annotations.review import Review
from neurotic_like.base import colors
from neurotic_like.base.errors import InputError, explain
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.dataset import events
from neurotic_like.dataset.state import DatasetState
from neurotic_like.dataset.traces import Trace
from neurotic_like.descriptor import Key, Problem
from neurotic_like.gui.theme import SERIES, Look
from neurotic_like.gui.tuning import Tuning
from neurotic_like.gui.worker import Worker
from neurotic_like.video import VideoClock
from neurotic_like.video.camera import Camera

_log = logging.getLogger(__name__)


class Range(NamedTuple):
    """A stretch of time that the user has selected."""

    start: float
    stop: float
    channel: str = ""  # empty for all


class Document(QObject):
    """What the docks of one window share. Its signals tell them what has changed."""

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
    dock_wanted = pyqtSignal(str)  # by its key; it comes to the front if it is there
    time_requested = pyqtSignal(float)
    noticed = pyqtSignal(str)  # stays until it is dismissed
    settled = pyqtSignal(str)  # a notice that no longer holds
    resolved = pyqtSignal(str)  # the remedy, as notices word it, that has been applied
    said = pyqtSignal(str)  # stays until the next

    def __init__(self, dataset: DatasetState, look: Look, parent: QObject) -> None:
        super().__init__(parent)
        self.look, self.tuning = look, Tuning(dataset, self)
        self.time = 0.0
        self.camera_key = next(iter(dataset.cameras), ())
        self.is_box_wanted = False
        self.lanes_in_front: Any = None  # the plot that keys scroll, if not the Signals dock
        self.selection: Sequence[Annotation] = ()
        self.range: Range | None = None
        self.stored = dataset.store.rows if dataset.store else AnnotationSet()
        self.read_only = dataset.get(events.read_only_marks)
        self.review = self._new_review()
        self.revisers: list[Callable[[Edit], Edit]] = []  # each sees an edit before it is stored
        self.extra_traces: dict[str, Trace] = {}  # drawn below the dataset's own, by name
        self.problems = dataset.problems
        self._told = self._as_shown()
        self._colors = self._chosen_colors()
        self.name_room = self._name_room()
        self._channels: list[Channel] = []
        self._tasks = Worker(self)
        self._tasks.failed.connect(self.report)
        self.tuning.failed.connect(self.report)
        self.tuning.said.connect(self.said)
        self.tuning.changed.connect(self._tell_changes)
        self.tuning.computed.connect(self._tell_problems)
        self._tasks.progressed.connect(self._on_progress)
        if dataset.store:
            dataset.store.listeners.append(self._on_edit)

    @property
    def dataset(self) -> DatasetState:
        """The state to paint. It is replaced at every change, so do not keep it."""
        return self.tuning.shown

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
        keys = {
            "video_offset": clock.offset,
            "video_rate_correction": None if clock.rate == 1 else clock.rate,
            "video_jumps": [list(jump) for jump in clock.jumps] or None,
            "frame_times_file": None,
            "frame_trigger": None,
        }
        self.change_settings(self.dataset.entry.changes_at(key, keys))
        self.said.emit("The video is synchronized.")

    def color_of(self, name: str) -> str:
        """The colour of a spike train or a type of annotation, the same in every dock."""
        if name not in self._colors:
            self._colors[name] = self.spare_color()
        return self._colors[name]

    def spare_color(self) -> str:
        return min(SERIES, key=list(self._colors.values()).count)

    def all_rows(self) -> Iterable[Annotation]:
        return chain(self.read_only, self.stored, self.review.open)

    def as_it_stands(self) -> DatasetState:
        """The state for a worker: with the settings in use, saved or not, and with no stand-ins."""
        return self.tuning.editor.dataset

    def require_results(self) -> None:
        """Raise unless the results are up to date, or are so in a moment."""
        if not self.tuning.finish_computing(0.5):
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
        self.tuning.change(changes, saves=True)

    def start(self, title: str, work: Callable[[Job], Any], then: Callable[[Any], None]) -> None:
        """Do long work that the user asked for, in the background and with progress."""
        if self._tasks.is_busy:
            raise InputError("Another task is still running. Wait for it, or press Esc to stop it.")
        self._tasks.submit(lambda job: work(job.part(0, 1, title)), then)

    def stop(self) -> None:
        if self._tasks.is_busy:
            self._tasks.cancel()
            self.said.emit("Stopped.")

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
        settings, trains = self.dataset.settings, self.dataset.activity.trains
        chosen = {t.name: SERIES[i % len(SERIES)] for i, t in enumerate(trains)}
        named = {window.name: window.color for window in settings.amplitude_discriminators or ()}
        chosen |= _as_hex(named)
        for detector in settings.burst_detectors or ():
            if detector.spiketrain in chosen:
                chosen[detector.burst_name] = chosen[detector.spiketrain]
        return chosen | _as_hex(settings.label_colors or {})

    def _on_progress(self, fraction: float, text: str) -> None:
        self.said.emit(f"{text}: {fraction:.0%}. Esc stops it.")

    def _on_edit(self, edit: Edit) -> None:
        self.tuning.follow_marks()
        proposals = self.review.follow(edit)
        seen = Edit(edit.removed + proposals.removed, edit.added + proposals.added)
        self.edited.emit(seen)
        if not set(seen.removed).isdisjoint(self.selection):
            self.select()

    def _new_review(self) -> Review:
        return Review(self.dataset.proposals, self.stored, self.dataset.get(events.proposal_set))

    def _as_shown(self) -> tuple[Any, ...]:
        dataset = self.dataset
        signals = dataset.recording, dataset.traces, dataset.rauc
        return dataset.settings, signals, dataset.proposals, dataset.activity, dataset.cameras

    def _tell_changes(self) -> None:
        told, self._told = self._told, self._as_shown()
        settings, signals, proposals, activity, cameras = (
            old is not new and old != new for old, new in zip(told, self._told, strict=True)
        )
        self._colors |= self._chosen_colors() if settings or activity else {}
        self.review = self._new_review() if proposals else self.review
        for has_changed, signal in [
            (settings, self.settings_changed),
            (signals, self.signals_changed),
            (proposals or activity, self.activity_changed),
            (cameras, self.cameras_changed),
            (cameras, self.span_changed),
        ]:
            if has_changed:
                signal.emit()

    def _tell_problems(self, problems: list[Problem]) -> None:
        old, new = ([problem.brief for problem in own] for own in (self.problems, problems))
        self.problems = problems
        for text in (text for text in old if text not in new):
            self.settled.emit(text)
        for text in (text for text in new if text not in old):
            self.noticed.emit(text)


def _as_hex(named: Mapping[str, str | None]) -> dict[str, str]:
    return {name: code for name, color in named.items() if (code := colors.to_hex(color or ""))}
