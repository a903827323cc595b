"""A loaded dataset: all that the window, the commands and the Python API show."""

from dataclasses import dataclass, field

from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.store import AnnotationStore
from neurotic_like.descriptor import Entry, Problem, Settings
from neurotic_like.readers.recording import Channel, Recording, Train
from neurotic_like.video import Video, VideoClock


@dataclass(frozen=True)
class Trace:
    """How one channel is drawn."""

    channel: Channel
    label: str
    units: str
    limits: tuple[float, float] | None = None  # None: scale from the data
    color: str | None = None


@dataclass(frozen=True)
class Activity:
    """Spikes, and what follows from them."""

    trains: list[Train] = field(default_factory=list)
    bursts: dict[str, list[Annotation]] = field(default_factory=dict)
    rates: list[Channel] = field(default_factory=list)  # each named after its train


@dataclass
class Dataset:
    entry: Entry
    settings: Settings
    recording: Recording  # after the filters
    problems: list[Problem] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    rauc: list[Channel] = field(default_factory=list)
    # Read-only rows: from the recording's own file, and from `annotations_file`.
    file_rows: list[Annotation] = field(default_factory=list)
    table_rows: list[Annotation] = field(default_factory=list)
    store: AnnotationStore | None = None  # None if the epoch table cannot be read
    # Every spike train, before any is limited to an epoch.
    candidates: list[Train] = field(default_factory=list)
    activity: Activity = field(default_factory=Activity)
    video: Video | None = None

    @property
    def clock(self) -> VideoClock:
        settings = self.settings
        return VideoClock(
            offset=settings.video_offset or 0.0,
            rate=settings.video_rate_correction or 1.0,
            jumps=[(at, pause) for at, pause in settings.video_jumps or ()],
        )

    @property
    def result_errors(self) -> list[Problem]:
        """The problems that make the numbers wrong or incomplete, not only the picture."""
        drawing = [("plots",), ("video_file",)]
        return [p for p in self.problems if p.is_error and p.key[:1] not in drawing]

    @property
    def marks(self) -> list[Annotation]:
        """The annotations from every file."""
        return [*self.file_rows, *self.table_rows, *(self.store.rows if self.store else ())]

    @property
    def detections(self) -> list[Annotation]:
        return sorted(row for rows in self.activity.bursts.values() for row in rows)

    @property
    def signal_span(self) -> tuple[float, float] | None:
        spans = [sweep.span for sweep in self.recording.sweeps if sweep.signals or sweep.trains]
        return (spans[0][0], spans[-1][1]) if spans else None

    @property
    def video_span(self) -> tuple[float, float] | None:
        if self.video is None:
            return None
        return self.clock.recording_time(0.0), self.clock.recording_time(self.video.duration)

    @property
    def span(self) -> tuple[float, float]:
        """The part of the clock in which there is something to see."""
        times = list(self.signal_span or ())
        if video := self.video_span:
            times += [video[0], video[1] - 1e-4]  # its last frame still shows at the very end
        times += [time for row in self.marks for time in (row.start, row.end)]
        start, stop = min(times, default=0.0), max(times, default=0.0)
        return start, stop if stop > start else start + 1.0

    def close(self) -> None:
        if self.video is not None:
            self.video.close()
