"""Gives the settings and files of one dataset, and the line where each key was written."""

import copy
import os
import re
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Any, Self

from pydantic import BaseModel

from neurotic_like.base.files import relative_name
from neurotic_like.descriptor.nodes import line_of
from neurotic_like.descriptor.problems import DescriptorError, Key, Problem, errors_in
from neurotic_like.descriptor.settings import (
    CameraSettings,
    RecordingSettings,
    Settings,
    with_plugins,
)
from neurotic_like.descriptor.validation import Validated
from neurotic_like.descriptor.warnings import key_warnings


def is_url(text: str) -> bool:
    return re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", text) is not None


def is_recording(key: Key) -> bool:
    """Whether the file that `key` names is a recording, which may have further files."""
    return key[-1] in ("data_file", "control_file")


class Entry:
    """One dataset of a descriptor, with its settings, its files and its problems.

    `given` is a tree from a descriptor, or a dictionary from a program.
    """

    def __init__(
        self,
        given: Any,
        name: str = "",
        *,
        file: Path | None = None,
        line: int | None = None,
        folder: Path | None = None,
        remote_root: str | None = None,
        home: Path | None = None,
        content: bytes | None = None,
    ) -> None:
        self.given = given
        self.name = name
        self.file = file
        self.content = content  # of `file`, as it was read
        self.line = line
        self.home = home or file  # the descriptor that settings are saved to; it may not exist yet
        # Relative paths start here, and downloads stay inside.
        self.folder = (folder or (file.parent if file else Path())).absolute()
        self.remote_root = remote_root
        self._changed = frozenset[str]()

    def problem(self, key: Key, text: str, is_error: bool = True) -> Problem:
        """A problem with the value at `key` in the settings."""
        return self._problem_at(self._validated.as_written(key), text, is_error)

    def _problem_at(self, key: Key, text: str, is_error: bool = True) -> Problem:
        if key and key[0] in self._changed:  # the file has another value
            return Problem(text, None, None, self.name, key, is_error)
        line = line_of(self.given, key) or self.line
        return Problem(text, str(self.file) if self.file else None, line, self.name, key, is_error)

    @cached_property
    def _validated(self) -> Validated[Settings]:
        return Validated(with_plugins(), self.given, self._problem_at)

    @cached_property
    def problems(self) -> list[Problem]:
        """All that can be seen to be wrong without opening a data file."""
        sources, cameras = self.sources(), self.cameras()
        warnings = key_warnings(
            self.usable_settings, sources, cameras, self.remote_dir, self.path, self.is_faulty
        )
        found = [*self._validated.problems, *(self.problem(*one, False) for one in warnings)]
        return sorted(found, key=lambda problem: problem.line or 0)

    @property
    def settings(self) -> Settings:
        """Raises `DescriptorError`, with every problem, if a key is wrong."""
        if self._validated.section is None:
            raise DescriptorError(self.problems)
        return self._validated.section

    @property
    def is_valid(self) -> bool:
        return not errors_in(self.problems)

    @property
    def usable_settings(self) -> Settings:
        """The settings less the keys that are wrong, for listing and checking a faulty entry."""
        return self._validated.usable

    @property
    def data_dir(self) -> Path:
        return _join(self.folder, self.usable_settings.data_dir or "")

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with these keys set, which is not saved."""
        entry = copy.copy(self)
        entry.given = copy.copy(self.given)
        entry.given.update(changes)
        entry._changed = self._changed.union(changes)
        for cached in ("_validated", "problems"):
            vars(entry).pop(cached, None)
        return entry

    def sources(self) -> dict[Key, RecordingSettings]:
        """Each recording, by the key of the group that names it."""
        settings = self.usable_settings
        main = settings.model_dump(
            include=RecordingSettings.model_fields.keys() - {"name", "value"}
        )
        found: dict[Key, RecordingSettings] = (
            {(): RecordingSettings(**main)} if settings.data_file else {}
        )
        return found | {("recordings", i): s for i, s in enumerate(settings.recordings or ())}

    def cameras(self) -> dict[Key, CameraSettings]:
        """Each camera, by the key of the group that names it."""
        settings = self.usable_settings
        main = settings.model_dump(include=CameraSettings.model_fields.keys() - {"name"})
        found: dict[Key, CameraSettings] = (
            {(): CameraSettings(**main)} if settings.video_file else {}
        )
        return found | {("cameras", i): camera for i, camera in enumerate(settings.cameras or ())}

    def video_keys(self, camera: Key) -> list[Key]:
        files, key = self.cameras()[camera].video_file, (*camera, "video_file")
        return [(*key, i) for i in range(len(files))] if isinstance(files, list) else [key]

    def video_paths(self, camera: Key) -> list[Path]:
        return [path for key in self.video_keys(camera) if (path := self.path(key))]

    def changes_at(self, key: Key, changes: Mapping[str, Any]) -> dict[str, Any]:
        """The change of settings that sets keys of the dataset itself, or of an item of a list."""
        if not key:
            return dict(changes)
        items = [
            item.model_dump(exclude_unset=True) for item in getattr(self.settings, str(key[0]))
        ]
        items[int(key[1])] = {
            k: v for k, v in {**items[int(key[1])], **changes}.items() if v is not None
        }
        return {str(key[0]): items}

    def is_faulty(self, key: Key) -> bool:
        return any(problem.key == key for problem in self._validated.problems)

    def path(self, key: str | Key) -> Path | None:
        """The place of the file that `key` names."""
        name = self.file_name(key)
        return self.located(name) if name else None

    def located(self, name: str) -> Path:
        return _join(self.data_dir, name)

    def name_for(self, path: Path) -> str:
        return relative_name(path, self.data_dir)

    def file_name(self, key: str | Key) -> str | None:
        """As written. Scripts also ask for files under keys of their own."""
        if key[0] == "checksums" and len(key) == 2:
            return str(key[1])
        value: Any = self.usable_settings
        for part in [key] if isinstance(key, str) else key:
            value = value[part] if isinstance(part, int) else getattr(value, part, None)
        value = value[0] if value and isinstance(value, list) else value
        return None if value is None else str(value).replace("\\", "/")

    def paths(self) -> dict[Key, Path]:
        keys: list[Key] = [(*key, "data_file") for key in self.sources()]
        for camera in self.cameras():
            keys += [*self.video_keys(camera), (*camera, "frame_times_file")]
        keys += [("annotations_file",), ("epoch_encoder_file",), ("tridesclous_file",)]
        for key in sorted(with_plugins().model_fields.keys() - Settings.model_fields.keys()):
            keys += _file_keys(getattr(self.usable_settings, key), (key,))
        named = {key: path for key in keys if (path := self.path(key))}
        listed: dict[Key, Path] = {("checksums", n): self.located(n) for n in self.checksums()}
        known = set(named.values())
        return named | {key: path for key, path in listed.items() if path not in known}

    def epoch_table_name(self) -> str | None:
        """With no `epoch_encoder_file`, marks are kept beside the first file."""
        first = next(iter(self.paths().values()), None)
        beside = self.name_for(first.with_name(f"{first.name}.epochs.csv")) if first else None
        return self.file_name("epoch_encoder_file") or beside

    def checksums(self) -> dict[str, str]:
        return dict(self.usable_settings.checksums or {})

    def missing_files(self) -> dict[Key, Path]:
        """The epoch table is not among them: it is started by the first mark."""
        return {
            key: path
            for key, path in self.paths().items()
            if key != ("epoch_encoder_file",) and not os.path.exists(path)  # noqa: PTH110 (never raises)
        }

    @property
    def remote_dir(self) -> str | None:
        remote = self.usable_settings.remote_data_dir
        if remote is None or is_url(remote):
            return remote
        return f"{self.remote_root.rstrip('/')}/{remote}" if self.remote_root else None

    def url(self, key: str) -> str | None:
        name = self.file_name(key)
        return f"{self.remote_dir.rstrip('/')}/{name}" if name and self.remote_dir else None


def _file_keys(value: Any, key: Key) -> list[Key]:
    """A plug-in's key names a file if it ends in _file."""
    if isinstance(value, list):
        return [found for i, item in enumerate(value) for found in _file_keys(item, (*key, i))]
    if isinstance(value, BaseModel):
        return [
            k
            for name in type(value).model_fields
            for k in _file_keys(getattr(value, name), (*key, name))
        ]
    return [key] if isinstance(value, str) and str(key[-1]).endswith("_file") else []


def _join(folder: Path, name: str) -> Path:
    if PureWindowsPath(name).drive and os.name != "nt":  # C:/… is no relative path, anywhere
        return Path(name)
    return Path(os.path.normpath(folder / os.path.expanduser(name)))  # noqa: PTH111 (never raises)
