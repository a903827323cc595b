"""`open_dataset`: a dataset for scripts, with the results that the window and `process` give."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self, TypeVar

from neurotic_like.base.errors import InputError, listing, suggest
from neurotic_like.base.job import Job
from neurotic_like.compat.metadata import entry_of
from neurotic_like.dataset.file_choice import describe_files
from neurotic_like.dataset.loading import opened, with_cameras
from neurotic_like.dataset.state import DatasetState
from neurotic_like.dataset.view import DatasetView
from neurotic_like.descriptor import DescriptorError, Entry
from neurotic_like.pipeline import Effort, ResultCache, Step

T = TypeVar("T")

# With one of these changed, the files are read again.
_READING = (
    "io_class",
    "io_args",
    "data_offset",
    "recordings",
    "rec_datetime",
    "tridesclous_channels",
    "tridesclous_merge",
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
    if isinstance(source, str | os.PathLike):
        entry = describe_files([Path(source)]).entry(name)
    elif isinstance(source, Mapping) or hasattr(source, "selected_metadata"):
        entry = entry_of(source)
        entry.name = name or entry.name
    else:
        raise InputError(
            f"open_dataset takes the path of a file or a dict of keys, not {type(source).__name__}."
        )
    return Dataset(_open(entry))


def _open(entry: Entry) -> DatasetState:
    return opened(entry, Job(), with_video=False).with_effort(Effort.READS)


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
        lines = [f"  {title}: {listing(names, 8)}" for title, names in lists.items() if names]
        head = " ".join(filter(None, ["Dataset", self.name and f'"{self.name}"']))
        return (
            "\n".join([f"<{head}" + (", {:g} to {:g} s".format(*span) if span else ""), *lines])
            + ">"
        )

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
        old, known = self._state.entry, type(self.settings).model_fields
        for key in keys.keys() - known.keys():
            raise InputError(f'There is no descriptor key "{key}". {suggest(key, known)}')
        new = old.changed(keys)
        is_reread = any(
            getattr(new.settings, key) != getattr(self.settings, key) for key in _READING
        )
        if is_reread or _own_files(new) != _own_files(old):
            return Dataset(_open(new))
        return Dataset(self._state.with_entry(new))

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
        start: float | None = None,
        stop: float | None = None,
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
        from neurotic_like.export.signals.writer import Options, export_signals

        target, remarks = Path(path).absolute(), list[str]()
        span = WHOLE[0] if start is None else start, WHOLE[1] if stop is None else stop
        is_pack, is_folder = target.suffix.lower() == ".zip", not target.suffix or target.is_dir()
        if (is_pack or is_folder) and (channels or rate or raw or (is_folder and span != WHOLE)):
            raise InputError(f"{target} takes the whole dataset. Give only its path.")
        if is_folder:
            written = write_results(self._state, target, Job())
        elif is_pack:
            state = self._with_video()
            try:
                written, remarks = (
                    [target],
                    pack(state, target, None if span == WHOLE else span, Job()),
                )
            finally:
                state.close()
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
        value = self._state.require(step, *arguments)
        self._tell([str(problem) for problem in self._state.problems_of(step, *arguments)])
        return value

    def _tell(self, warnings: Sequence[str]) -> None:
        for text in (text for text in warnings if text not in self._told):
            self._told.add(text)
            _log.warning("%s", text)

    def _with_video(self) -> DatasetState:
        return with_cameras(self._state, Job())


def _own_files(entry: Entry) -> list[object]:
    """The files that are read on opening. Those of plug-ins and cameras are read when needed."""
    keys = ("data_file", "recordings", "annotations_file", "tridesclous_file")
    return [
        entry.epoch_table_name(),
        *(p for key, p in entry.paths().items() if key[0] in keys),
        entry.data_dir,
    ]
