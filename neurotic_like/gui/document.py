"""The dataset as the docks share it: one selection, one set of colours, and news of changes."""

import logging
from collections.abc import Iterable
from itertools import chain

from PyQt5.QtCore import QObject, pyqtSignal

from neurotic_like.annotations.model import Annotation, AnnotationSet
from neurotic_like.annotations.store import Edit
from neurotic_like.base import colors
from neurotic_like.base.errors import InputError, explain
from neurotic_like.dataset import spiking
from neurotic_like.dataset.model import Activity, Dataset
from neurotic_like.gui.theme import SERIES, Look
from neurotic_like.gui.worker import Worker

_log = logging.getLogger(__name__)


class Document(QObject):
    edited = pyqtSignal(object)  # the Edit that was made to the store
    activity_changed = pyqtSignal()
    selection_changed = pyqtSignal()
    noticed = pyqtSignal(str)

    def __init__(self, dataset: Dataset, look: Look, parent: QObject) -> None:
        super().__init__(parent)
        self.dataset, self.look = dataset, look
        self.selected: Annotation | None = None
        self.read_only = self._read_only_rows()
        self._colors = self._chosen_colors()
        self.name_room = self._name_room()
        self._worker = Worker(self)
        self._worker.failed.connect(self.report)
        if dataset.store:
            dataset.store.listeners.append(self._on_edit)

    def color_of(self, name: str) -> str:
        """The colour of a spike train or a type of annotation, the same in every dock."""
        return self._colors.setdefault(name, SERIES[len(self._colors) % len(SERIES)])

    def all_rows(self) -> Iterable[Annotation]:
        return chain(self.read_only, self.dataset.store.rows if self.dataset.store else ())

    def select(self, row: Annotation | None) -> None:
        self.selected = row
        self.selection_changed.emit()

    def report(self, error: Exception) -> None:
        """Show a failure of background work without interrupting the user."""
        _log.info("%s", explain(error), exc_info=None if isinstance(error, InputError) else error)
        self.noticed.emit(explain(error))

    def close(self) -> None:
        if self.dataset.store and self._on_edit in self.dataset.store.listeners:
            self.dataset.store.listeners.remove(self._on_edit)
        self.dataset.close()

    def _read_only_rows(self) -> AnnotationSet:
        dataset = self.dataset
        return AnnotationSet([*dataset.file_rows, *dataset.table_rows, *dataset.detections])

    def _name_room(self) -> int:
        """The width, in digits, that all plots keep for names, so that they line up."""
        dataset = self.dataset
        names = [
            *dataset.settings.epoch_encoder_possible_labels,
            *self._colors,
            *self.read_only.types,
        ]
        names += dataset.store.rows.types if dataset.store else []
        widths = [len(name) + 3 for name in names] + [len(t.label) + 6 for t in dataset.traces]
        return min(max([18, *widths]), 28)

    def _chosen_colors(self) -> dict[str, str]:
        settings = self.dataset.settings
        chosen = {
            train.name: SERIES[i % len(SERIES)] for i, train in enumerate(self.dataset.candidates)
        }
        for window in settings.amplitude_discriminators or ():
            if window.color and (code := colors.to_hex(window.color)):
                chosen[window.name] = code
        for detector in settings.burst_detectors or ():
            if detector.spiketrain in chosen:
                chosen[detector.burst_name] = chosen[detector.spiketrain]
        return chosen

    def _on_edit(self, edit: Edit) -> None:
        if self.selected in edit.removed:
            self.select(None)
        self.edited.emit(edit)
        gates = {train.annotations.get(spiking.GATE) for train in self.dataset.candidates}
        if any(row.type in gates for row in chain(*edit)):
            marks = self.dataset.marks
            self._worker.submit(lambda _: spiking.activity_of(self.dataset, marks), self._show)

    def _show(self, activity: Activity) -> None:
        self.dataset.activity = activity
        self.read_only = self._read_only_rows()
        self.activity_changed.emit()
