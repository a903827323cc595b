"""Gives a descriptor's datasets as dictionaries, as neurotic's `MetadataSelector` does."""

import copy
import logging
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import progress_bar
from neurotic_like.descriptor import Descriptor, DescriptorError, Entry, read_descriptor
from neurotic_like.descriptor.nodes import resolved
from neurotic_like.remote.terminal import download_asking

PathLike = str | os.PathLike[str]

_log = logging.getLogger(__name__)


class Metadata(dict[str, Any]):
    """The keys of one dataset. Until they are changed, errors give the descriptor's lines."""

    def __init__(self, entry: Entry) -> None:
        settings = entry.usable_settings
        values = settings.model_dump() | settings.model_dump(exclude_unset=True)
        if not entry.is_valid and isinstance(entry.given, dict):  # so a script can mend it
            faulty = {problem.key[0] for problem in entry.problems if problem.key}
            values |= {str(key): resolved(entry.given[key]) for key in faulty & entry.given.keys()}
        values |= {"key": entry.name, "data_dir": str(entry.data_dir)}
        values |= {"remote_data_dir": entry.remote_dir, "t_width": values["t_width"] or 40}
        super().__init__(values)
        self._entry, self._as_read = entry, copy.deepcopy(values)

    def entry(self) -> Entry:
        try:
            if self == self._as_read:
                return self._entry
        except ValueError:  # a script has put an array in
            pass
        return _entry_of_values(self, self._entry.folder)


def _entry_of_values(values: Mapping[str, Any], folder: Path | None) -> Entry:
    given = {key: value for key, value in values.items() if key != "key"}
    return Entry(given, str(values.get("key") or ""), folder=folder)


def entry_of(metadata: Any) -> Entry:
    """From a selector or a dictionary."""
    if isinstance(metadata, MetadataSelector):
        metadata = metadata._selected()
    if isinstance(metadata, Metadata):
        return metadata.entry()
    if not isinstance(metadata, Mapping):
        raise InputError(
            f"metadata must be a MetadataSelector or a dict, not {type(metadata).__name__}. "
            "For a descriptor, use MetadataSelector(path) and select a dataset."
        )
    return _entry_of_values(metadata, None)


class MetadataSelector:
    """Reads a descriptor, and stands for the dataset that is selected in it."""

    def __init__(
        self,
        file: PathLike | None = None,
        local_data_root: PathLike | None = None,
        remote_data_root: str | None = None,
        initial_selection: str | None = None,
    ) -> None:
        self.file = file
        self.local_data_root = local_data_root
        self.remote_data_root = remote_data_root
        self.all_metadata: dict[str, dict[str, Any]] | None = None
        self._descriptor: Descriptor | None = None
        self._selection: str | None = None
        if file is not None:
            self.load()
            if initial_selection is not None:
                self.select(initial_selection)

    def load(self) -> None:
        """Read the file again. The selection stays if its dataset is still there."""
        if self.file is None:
            raise InputError("There is no descriptor to load. Set the file attribute first.")
        root = None if self.local_data_root is None else Path(self.local_data_root)
        descriptor = read_descriptor(
            Path(self.file), local_root=root, remote_root=self.remote_data_root
        )
        if not any(entry.is_valid for entry in descriptor.entries.values()):
            raise DescriptorError(descriptor.all_problems())
        for problem in descriptor.all_problems():
            _log.warning("%s", problem)
        self._descriptor = descriptor
        self.all_metadata = {name: Metadata(entry) for name, entry in descriptor.entries.items()}
        if self._selection not in self.all_metadata:
            self._selection = None

    def select(self, selection: Any) -> None:
        if self._descriptor is None or self.all_metadata is None:
            raise InputError("No descriptor is loaded. Call load() before select().")
        name = str(selection)  # a name such as 2020 or 2020-01-31 is text here
        self._selection = name if name in self.all_metadata else self._descriptor.entry(name).name

    @property
    def keys(self) -> list[str] | None:
        """The names of the datasets."""
        return None if self.all_metadata is None else list(self.all_metadata)

    @property
    def selected_metadata(self) -> dict[str, Any] | None:
        if self.all_metadata is None or self._selection is None:
            return None
        return self.all_metadata[self._selection]

    def abs_path(self, file: str) -> str | None:
        """The local path of the file under a key such as "data_file"."""
        path = entry_of(self).path(file)
        return None if path is None else str(path)

    def abs_url(self, file: str) -> str | None:
        return entry_of(self).url(file)

    def download(
        self, file: str, overwrite_existing: bool = False, *, allow_outside: bool = False, **_: Any
    ) -> None:
        self._download((file,), overwrite_existing, allow_outside)

    def download_all_data_files(
        self, overwrite_existing: bool = False, *, allow_outside: bool = False, **_: Any
    ) -> None:
        self._download(None, overwrite_existing, allow_outside)

    def _download(self, only: tuple[str] | None, overwrite: bool, allow_outside: bool) -> None:
        with progress_bar() as job:
            download_asking(
                entry_of(self), job, only, overwrite=overwrite, allow_outside=allow_outside
            )

    def get(self, key: str, default: Any = None) -> Any:
        return self._selected().get(key, default)

    def setdefault(self, key: str, default: Any = None) -> Any:
        return self._selected().setdefault(key, default)

    def __iter__(self) -> Iterator[str]:
        return iter(self._selected())

    def __getitem__(self, key: str) -> Any:
        return self._selected()[key]

    def __setitem__(self, key: str, value: Any) -> None:
        self._selected()[key] = value

    def __delitem__(self, key: str) -> None:
        del self._selected()[key]

    def _selected(self) -> dict[str, Any]:
        if self.selected_metadata is not None:
            return self.selected_metadata
        if self.all_metadata and len(self.all_metadata) == 1:
            return next(iter(self.all_metadata.values()))
        raise InputError("No dataset is selected. Call select() with one of the names in keys.")
