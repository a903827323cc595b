"""A loaded dataset: all that the window, the commands and the Python API show."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.annotations.model import CLEANED, EXCLUDE, REJECTED, Annotation, AnnotationSet
from neurotic_like.annotations.review import Review
from neurotic_like.annotations.store import AnnotationStore
from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Channel, Recording, SpikeTrain
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.protected_files import is_precious
from neurotic_like.descriptor import Entry, Key, Problem, Settings
from neurotic_like.descriptor.searches import EventSearch
from neurotic_like.descriptor.settings import Discriminator
from neurotic_like.video.camera import Camera


@dataclass(frozen=True)
class Trace:
    """How one channel is drawn."""

    channel: Channel
    label: str
    units: str
    limits: tuple[float, float] | None = None  # None: scale from the data
    color: str | None = None
    is_raw: bool = False  # shown beside the same channel after its filters


@dataclass(frozen=True)
class Activity:
    """Spikes, and what follows from them."""

    trains: list[SpikeTrain] = field(default_factory=list)
    bursts: dict[str, list[Annotation]] = field(default_factory=dict)
    rates: list[Channel] = field(default_factory=list)  # each named after its train
    onsets: dict[str, list[Annotation]] = field(default_factory=dict)  # by their search


@dataclass(frozen=True)
class Exclusions:
    """Spans that analyses leave out."""

    rows: tuple[tuple[str, float, float], ...] = ()  # channel (empty for all), start and end

    @cached_property
    def by_channel(self) -> dict[str, Floats]:
        spans: dict[str, list[tuple[float, float]]] = {}
        for channel, start, end in self.rows:
            spans.setdefault(channel, []).append((start, end))
        return {channel: np.array(own) for channel, own in spans.items()}


@dataclass(frozen=True)
class Cleaning:
    unfiltered: Recording | None = None  # as recorded, less the artifacts of stimuli
    changed: AnnotationSet = field(default_factory=AnnotationSet)  # spans whose samples are made up
    watched: frozenset[str] = frozenset()  # the types of mark that it follows
    artifact_types: frozenset[str] = frozenset()


@dataclass
class DatasetState:
    entry: Entry
    settings: Settings
    raw: Recording
    uncleaned: Recording  # after the filters
    recording: Recording  # after the filters and the cleaning
    problems: list[Problem] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    rauc: list[Channel] = field(default_factory=list)
    # Read-only rows: from the recording's own file, and from `annotations_file`.
    file_rows: list[Annotation] = field(default_factory=list)
    table_rows: list[Annotation] = field(default_factory=list)
    store: AnnotationStore | None = None  # None if the epoch table cannot be read
    given_trains: list[SpikeTrain] = field(default_factory=list)  # from files
    windows: list[Discriminator] = field(default_factory=list)  # those that fit the recording
    detected: list[tuple[Discriminator, SpikeTrain]] = field(default_factory=list)
    # Of plug-ins, which replace these instead of changing them: a trial shares them.
    made_rows: dict[str, dict[str, list[Annotation]]] = field(default_factory=dict)  # by detector
    cleaning: Cleaning = field(default_factory=Cleaning)
    exclusions: Exclusions = field(default_factory=Exclusions)
    made_trains: dict[str, list[SpikeTrain]] = field(default_factory=dict)
    extras: dict[str, Any] = field(default_factory=dict)
    activity: Activity = field(default_factory=Activity)
    searches: list[EventSearch] = field(default_factory=list)  # those that fit the recording
    # Proposals from the signals, by the name of their detector.
    found: dict[str, list[Annotation]] = field(default_factory=dict)
    cameras: dict[Key, Camera] = field(default_factory=dict)  # by their place in the settings
    is_pending: bool = False  # the long work of plug-ins is still to be done
    is_live: bool = True  # False if the activity was given, and cannot be computed again

    @property
    def result_errors(self) -> list[Problem]:
        """The problems that make the numbers wrong or incomplete, not only the picture."""
        drawing = [
            (key,)
            for key in ("plots", "video_file", "cameras", "frame_times_file", "frame_trigger")
        ]
        return [p for p in self.problems if p.is_error and p.key[:1] not in drawing]

    @property
    def candidates(self) -> list[SpikeTrain]:
        """Every spike train, before any is limited to an epoch."""
        made = (train for trains in self.made_trains.values() for train in trains)
        return [*self.given_trains, *(train for _, train in self.detected), *made]

    @property
    def mark_types(self) -> list[str]:
        read_only = (row.type for rows in (self.file_rows, self.table_rows) for row in rows)
        return sorted({*read_only, *(self.store.rows.types if self.store else ())})

    @property
    def marks(self) -> list[Annotation]:
        """The annotations from every file."""
        return [*self.file_rows, *self.table_rows, *(self.store.rows if self.store else ())]

    @property
    def proposals(self) -> dict[str, list[Annotation]]:
        """By the name of their detector, whatever has been decided on them."""
        made = {name: rows for own in self.made_rows.values() for name, rows in own.items()}
        return self.activity.bursts | self.found | self.activity.onsets | made

    @property
    def detections(self) -> list[Annotation]:
        """The proposals, each replaced by a person's decision on it. Rejected ones are left out."""
        proposals, stored = self.proposals, self.store.rows if self.store else AnnotationSet()
        decided = [row for row in stored if row.source in proposals and row.status != REJECTED]
        return sorted([*Review(proposals, stored).open, *decided])

    @property
    def cleaned_rows(self) -> list[Annotation]:
        excluded = (Annotation(a, b, CLEANED, EXCLUDE, name) for name, a, b in self.exclusions.rows)
        return sorted([*self.cleaning.changed, *excluded])

    def trying(self, changes: Mapping[str, Any]) -> "DatasetState":
        """A copy with other settings and no problems yet, to check them on. Raises if wrong."""
        entry = self.entry.changed(changes)
        settings = self.settings.model_copy(
            update={key: getattr(entry.settings, key) for key in changes}
        )
        return replace(self, entry=entry, settings=settings, problems=[])

    def protect(self, path: Path) -> None:
        """Refuse to write a result over one of the dataset's own files, or its neighbours'."""
        own = [self.entry.file, *self.entry.paths().values(), *self.recording.files]
        own.append(self.store.path if self.store else None)
        if path.resolve() in {file.resolve() for file in own if file}:
            raise InputError(f"{path} is one of this dataset's own files. Choose another place.")
        if is_precious(path, self.entry.file):
            raise InputError(f"{path} belongs to another dataset. Choose another place.")

    @property
    def signal_span(self) -> tuple[float, float] | None:
        spans = [sweep.span for sweep in self.recording.sweeps if sweep.signals or sweep.trains]
        return (spans[0][0], spans[-1][1]) if spans else None

    @property
    def span(self) -> tuple[float, float]:
        """The part of the clock in which there is something to see."""
        times = list(self.signal_span or ())
        for camera in self.cameras.values():
            # A little short of its end, so that its last frame still shows there.
            times += [camera.span[0], camera.span[1] - 1e-4]
        times += [time for row in self.marks for time in (row.start, row.end)]
        start, stop = min(times, default=0.0), max(times, default=0.0)
        return start, stop if stop > start else start + 1.0

    def close(self) -> None:
        for camera in self.cameras.values():
            camera.close()
