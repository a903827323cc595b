"""`open_dataset`: a dataset for scripts, with the results that the window and `process` give."""

import copy
import logging
import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, Self, TypeVar

from neurotic_like.base.errors import InputError, listing, suggest
from neurotic_like.base.file_state import states_of
from neurotic_like.base.job import Job
from neurotic_like.compat.metadata import entry_of
from neurotic_like.core.recording import Recording
from neurotic_like.dataset.file_choice import describe_files
from neurotic_like.dataset.input_files import attached_files
from neurotic_like.dataset.loading import opened, with_cameras
from neurotic_like.dataset.state import DatasetState
from neurotic_like.dataset.view import DatasetView, span_of
from neurotic_like.descriptor import DescriptorError, Entry
from neurotic_like.descriptor.problems import errors_in
from neurotic_like.pipeline import Effort, ResultCache, Step

T = TypeVar("T")

# With one of these changed, the recording is read again; with one of the others, only its tables.
_RECORDING_KEYS = (
    *("data_dir", "data_file", "io_class", "io_args"),
    *("data_offset", "recordings", "rec_datetime"),
)
_TABLE_KEYS = (
    *("annotations_file", "annotations_args", "epoch_encoder_file"),
    *("tridesclous_file", "tridesclous_channels", "tridesclous_merge"),
)

_log = logging.getLogger(__name__)


def open_dataset(
    source: str | os.PathLike[str] | Mapping[str, Any], name: str | None = None
) -> "Dataset":
    """Open a dataset. Nothing is analysed until a result is asked for.

    `source` is a descriptor, a recording, or a dictionary of descriptor keys. `name` chooses among
    a descriptor's datasets; the default is the first.

        with open_dataset("study.yml", "Rat 3") as rat:
            bursts = rat.table("detections")

    Raises `InputError` if a key is wrong or the recording cannot be read.
    """
    if not isinstance(name, str | None):
        raise InputError(f"{name!r} is no name. Give the dataset's name, in quotes.")
    if isinstance(source, str | os.PathLike):
        entry = describe_files([Path(source).expanduser()]).entry(name)
    elif isinstance(source, Mapping):
        entry = entry_of(copy.deepcopy(dict(source)) | ({"key": name} if name else {}))
    else:
        raise InputError(
            f"open_dataset takes the path of a file or a dict of keys, not {type(source).__name__}."
        )
    return Dataset(_open(entry))._with_warnings_told()


def _open(entry: Entry, recording: Recording | None = None) -> DatasetState:
    return opened(entry, Job(), recording, with_video=False).with_effort(Effort.READS)


class Dataset(DatasetView):
    """A recording with its marks and settings, from `open_dataset`. docs/python.md has examples.

    It never changes. Its marks are those of the moment when it was opened. A result that cannot be
    computed raises `InputError` with the reason, and the others still work.
    """

    def __init__(self, state: DatasetState) -> None:
        super().__init__(state)
        self._state = state
        self._told: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        quick = DatasetView(self._state.with_effort(Effort.QUICK))
        span = self._state.signal_span
        lists = {
            "channels": quick.channels,
            "units": quick.units,
            "event types": quick.event_types,
            "tables": quick.tables,
        }
        lines = [f"  {title}: {listing(names, 10)}" for title, names in lists.items() if names]
        name = f' "{self.name}"' if self.name else ""
        extent = ", {:g} to {:g} s".format(*span) if span else ""
        sweeps = f" in {count} sweeps" if (count := len(self._state.raw.sweeps)) > 1 else ""
        return "\n".join([f"<Dataset{name}{extent}{sweeps}", *lines]) + ">"

    @property
    def settings(self) -> Any:
        """The descriptor's keys as attributes, in a copy: `with_settings` changes them."""
        return self._state.settings.model_copy(deep=True)

    @property
    def name(self) -> str:
        """Its name in the descriptor."""
        return self._state.entry.name

    @property
    def problems(self) -> list[str]:
        """The errors and warnings, as `process` prints them. This runs the detectors."""
        return [str(problem) for problem in self._state.problems]

    def with_settings(self, **keys: Any) -> "Dataset":
        """A new dataset in which these descriptor keys are replaced. None removes a key.

        Results that the keys do not affect are shared. No file is changed.
        """
        state, known = self._state, type(self._state.settings).model_fields
        for key in keys.keys() - known.keys():
            raise InputError(f'There is no descriptor key "{key}". {suggest(key, known)}')
        entry = state.entry.changed(copy.deepcopy(keys))
        changed = {k for k in keys if getattr(entry.settings, k) != getattr(state.settings, k)}
        if not changed.isdisjoint(_RECORDING_KEYS):
            state = _open(entry)
        elif not changed.isdisjoint(_TABLE_KEYS):
            files = {**state.raw.states, **states_of(attached_files(entry))}
            reread = _open(entry, replace(state.raw, states=files))
            state = replace(reread, cache=state.cache, outputs=state.outputs)
        else:
            state = state.with_entry(entry)
        other = Dataset(state)
        other._told |= self._told
        return other._with_warnings_told()

    def to_neo(self, lazy: bool = False) -> Any:
        """All of it as a `neo.Block`, as from `load_dataset`. `lazy` gives proxy signals."""
        from neurotic_like.dataset.neo_block import to_block

        if errors := self._state.result_errors:
            raise DescriptorError(errors)
        return to_block(self._state, lazy=lazy, group_mode="split-all", with_instants=True)

    def export(
        self,
        path: str | os.PathLike[str],
        channels: Sequence[str] | None = None,
        start: Any = None,
        stop: Any = None,
        *,
        rate: float | None = None,
        raw: bool = False,
    ) -> list[Path]:
        """Write files, and give their paths.

        A name that ends in .nwb, .mat, .edf, .csv or .txt gives the signals with the spikes and
        annotations, as the `export` command does: `channels` from `start` until `stop` (s),
        resampled to `rate` (Hz), and with `raw` as they were recorded. One that ends in .zip gives
        a pack. One with no suffix gives a folder of tables, as `process` does.
        """
        from neurotic_like.export.packing.pack import pack
        from neurotic_like.export.results import write_results
        from neurotic_like.export.signals.excerpt import WHOLE
        from neurotic_like.export.signals.writer import FORMATS, Options, export_signals

        target, span = Path(path).expanduser().absolute(), span_of(start, stop)
        remarks: list[str] = []
        is_pack, is_folder = target.suffix.lower() == ".zip", not target.suffix or target.is_dir()
        if (is_pack or is_folder) and (channels or rate or raw or (is_folder and span != WHOLE)):
            raise InputError(f"{target} takes the whole dataset. Give only its path.")
        if not (is_pack or is_folder or target.suffix.lower() in FORMATS):
            endings = ", ".join([*FORMATS, ".zip"])
            raise InputError(f"{target}: end the name with one of {endings}, or name a folder.")
        if is_folder:
            written = write_results(self._state, target, Job())
        elif is_pack:
            with closing(self._with_video()) as state:
                remarks = pack(state, target, None if span == WHOLE else span, Job())
            written = [target]
        else:
            names = [channels] if isinstance(channels, str) else channels
            written, remarks = export_signals(
                self._state, target, Options(names, span, rate, raw=raw), Job()
            )
        self._tell(remarks)
        return written

    def show(self) -> None:
        """Open the dataset in a window, and return when that is closed."""
        from neurotic_like.compat.configurator import show_until_closed

        show_until_closed(self._with_video().with_current_marks())

    def close(self) -> None:
        """Let go of the results in memory. Asking for one again computes it anew."""
        self._state = self._results = replace(self._state, cache=ResultCache())

    def _get(self, step: Step[T], *arguments: Any) -> T:
        state = self._state
        try:
            value = state.get(step, *arguments)
        except InputError as error:  # the faults of its inputs say why
            causes = errors_in(state.problems_of(step, *arguments))
            raise InputError("\n".join(map(str, [error, *causes]))) from error.__cause__
        state.require(step, *arguments)
        self._tell([str(problem) for problem in state.problems_of(step, *arguments)])
        return value

    def _with_warnings_told(self) -> Self:
        """Log what the keys and the reading of the files have to say, such as a misspelt key."""
        entry = self._state.entry
        noted = (entry.problem(note.key, note.text, note.is_error) for note in self._state.notes)
        self._tell([str(problem) for problem in (*entry.problems, *noted)])
        return self

    def _tell(self, warnings: Sequence[str]) -> None:
        for text in (text for text in warnings if text not in self._told):
            self._told.add(text)
            _log.warning("%s", text)

    def _with_video(self) -> DatasetState:
        return with_cameras(self._state, Job())
