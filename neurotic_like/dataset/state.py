"""A dataset at one moment: its settings and marks, and every result that follows from them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeVar

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.dataset import events
from neurotic_like.dataset.cameras import cameras
from neurotic_like.dataset.channels import channel, processed, rauc_channels
from neurotic_like.dataset.discriminators import discriminators
from neurotic_like.dataset.filter_faults import is_spared
from neurotic_like.dataset.input_files import plugin_file_states
from neurotic_like.dataset.inputs import Inputs
from neurotic_like.dataset.outputs import Kind, outputs
from neurotic_like.dataset.preprocessing import cleaned
from neurotic_like.dataset.protected_files import is_precious
from neurotic_like.dataset.spike_trains import Activity, activity
from neurotic_like.dataset.traces import Trace, traces
from neurotic_like.descriptor import DescriptorError, Entry, Key, Problem
from neurotic_like.descriptor.settings import Discriminator
from neurotic_like.pipeline import Effort, Graph, Note, ResultCache, Step
from neurotic_like.pipeline.result_cache import Call, Result
from neurotic_like.video.camera import Camera

T = TypeVar("T")

_DRAWING = {
    "plots",
    "video_file",
    "cameras",
    "frame_times_file",
    "frame_trigger",
    "video_frame_rate",
    "video_levels",
}
_SHOWN = (processed, rauc_channels, traces, cameras, activity, events.proposals)


@dataclass(frozen=True, eq=False)
class DatasetState(Inputs):
    """It never changes, so any thread may use it. A change gives a new state with the same cache.

    Results are computed when they are asked for. With less than full `effort`, those that are not
    computed yet have stand-ins, which is how the window shows a dataset without waiting.
    """

    cache: ResultCache = field(default_factory=ResultCache)
    effort: Effort = Effort.READS
    given: Mapping[tuple[Any, ...], Any] = field(default_factory=dict)  # instead of these results
    is_live: bool = True  # False if a script gave the results, which cannot be computed again

    def get(self, step: Step[T], *arguments: Any, job: Job | None = None) -> T:
        """The result of a step. Raises `InputError` if it cannot be done."""
        if self.effort < step.effort == Effort.COMPUTES:
            return self._computing.get(step, *arguments)
        return self._value(Call(step, arguments), job or Job())

    def if_ready(self, step: Step[T], *arguments: Any) -> T:
        """The result of a step if that takes no effort, or else raise `Pending`."""
        return self.with_effort(Effort.QUICK)._value(Call(step, arguments), Job())

    def require(self, step: Step[T], *arguments: Any, job: Job | None = None) -> T:
        """The result of a step. Raises if a step that it depends on could not be done in full."""
        value = self.get(step, *arguments, job=job)
        if errors := _spoiling(self.problems_of(step, *arguments)):
            history = list(self._graph.history([Call(step, arguments)]))
            if errors := [error for error in errors if not is_spared(self, history, error.key)]:
                raise DescriptorError(errors)
        return value

    def problems_of(self, step: Step[Any], *arguments: Any) -> list[Problem]:
        """The problems of a result that has been asked for, and of all that it depends on."""
        history = list(self._graph.history([Call(step, arguments)]))
        keys = {key for result in history for key in result.call.step.settings}
        notes = [note for note in self.notes if not keys.isdisjoint(note.key[:1])]
        return self._as_problems([*notes, *(note for result in history for note in result.notes)])

    def compute(self, job: Job) -> None:
        """Compute all that the window shows at once: channels, spikes, proposals and problems."""
        checks = (output.step for output in self.get(outputs, Kind.CHECK))
        stages = [(0, 0.2, [cleaned]), (0.2, 0.6, _SHOWN[:-1]), (0.6, 0.95, _SHOWN[-1:])]
        for start, stop, steps in [*stages, (0.95, 1, checks)]:
            for step in steps:
                self._result(Call(step, ()), job.part(start, stop))

    def with_effort(self, effort: Effort) -> Self:
        state = replace(self, effort=effort)
        if effort < self.effort:  # then the results so far are at least as good as its own
            state._graph.adopt(self._graph)
        return state

    def standing_in(self, **changes: Any) -> Self:
        """The state with other members, in which the results so far stand in for new ones."""
        state = replace(self, **changes)
        state._graph.adopt(self._graph)
        return state

    def with_entry(self, entry: Entry) -> Self:
        """The state with another entry's settings, for the same files. Raises if a key is wrong."""
        files = plugin_file_states(entry, self.plugin_files)
        return replace(self, entry=entry, settings=entry.settings, plugin_files=files)

    def with_current_marks(self) -> Self:
        return replace(self, stored=self.store.rows.copy()) if self.store else self

    @property
    def problems(self) -> list[Problem]:
        """The problems of the keys, the files, what `compute` covers and what was asked for."""
        self.compute(Job())
        noted = (note for result in self._graph.history(list(self._asked)) for note in result.notes)
        return list(
            dict.fromkeys(
                [*self.entry.problems, *self._as_problems([*self.notes, *noted, *self._remarks])]
            )
        )

    @property
    def result_errors(self) -> list[Problem]:
        """The problems that make the numbers wrong or incomplete, not only the picture."""
        return _spoiling(self.problems)

    @property
    def recording(self) -> Recording:
        """After the filters and the cleaning."""
        return self.get(processed)

    def channel(self, name: str) -> Channel | None:
        return self.get(channel, name, cleaned)

    @property
    def traces(self) -> list[Trace]:
        return self.get(traces)

    @property
    def rauc(self) -> list[Channel]:
        return list(self.get(rauc_channels).values())

    @property
    def discriminators(self) -> list[Discriminator]:
        return self.get(discriminators)

    @property
    def activity(self) -> Activity:
        return self.get(activity)

    @property
    def cameras(self) -> dict[Key, Camera]:
        return self.get(cameras)

    @property
    def mark_types(self) -> list[str]:
        return self.get(events.mark_types)

    @property
    def marks(self) -> list[Annotation]:
        """The annotations from every file."""
        return [*self.file_rows, *self.table_rows, *self.stored]

    @property
    def proposals(self) -> dict[str, list[Annotation]]:
        return self.get(events.proposals)

    @property
    def detections(self) -> list[Annotation]:
        return self.get(events.detections)

    @property
    def signal_span(self) -> tuple[float, float] | None:
        return self.raw.span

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

    def remark(self, key: Key, text: str) -> None:
        """Add a warning that an export has about this state's files."""
        self._remarks.append(Note(key, text))

    def protect(self, path: Path) -> None:
        """Refuse to write a result over one of the dataset's own files, or its neighbours'."""
        own = [self.entry.file, *self.entry.paths().values(), *self.raw.files]
        own.append(self.store.path if self.store else None)
        if path.resolve() in {file.resolve() for file in own if file}:
            raise InputError(f"{path} is one of this dataset's own files. Choose another place.")
        if is_precious(path, self.entry.file):
            raise InputError(f"{path} belongs to another dataset. Choose another place.")

    def close(self) -> None:
        for camera in self.opened_cameras.values():
            camera.close()

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self, self.cache, self.effort, self.given)

    @cached_property
    def _asked(self) -> dict[Call, None]:
        return {}

    @cached_property
    def _remarks(self) -> list[Note]:
        return []

    @cached_property
    def _computing(self) -> Self:
        return self.with_effort(Effort.COMPUTES)

    def _result(self, call: Call, job: Job) -> Result:
        self._asked[call] = None
        return self._graph.result(call, job)

    def _value(self, call: Call, job: Job) -> Any:
        if (result := self._result(call, job)).error:
            raise result.error
        return result.value

    def _as_problems(self, notes: Iterable[Note]) -> list[Problem]:
        return [
            replace(self.entry.problem(key, text, is_error), is_absence=is_absence)
            for key, text, is_error, is_absence in dict.fromkeys(notes)
        ]


def _spoiling(problems: Iterable[Problem]) -> list[Problem]:
    return [p for p in problems if p.is_error and _DRAWING.isdisjoint(p.key[:1])]
