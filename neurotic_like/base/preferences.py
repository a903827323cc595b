"""Loads and saves the user's options, from their TOML file and their choices in the menus."""

import json
import logging
import os
import tomllib
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.base.files import write_atomically
from neurotic_like.base.folders import config_folder
from neurotic_like.base.text import read_text

THEMES = ("light", "dark", "original", "printer-friendly")
UI_SCALES = ("tiny", "small", "medium", "large", "huge")

_CHOICES = {"theme": THEMES, "ui_scale": UI_SCALES}
_STATE_VERSION = 1
_MOST_RECENT = 10
_MAX_BYTES = 2**20

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Preferences:
    """The user's options for the program, which apply to every dataset."""

    file: str | None = None
    dataset: str | None = None
    debug: bool = False
    lazy: bool = True
    thick_traces: bool = False
    show_datetime: bool = False
    ui_scale: str = "medium"
    theme: str = "light"

    def with_option(self, key: str, value: Any) -> "Preferences":
        """Raises `InputError` for a key or a value that is not allowed."""
        if key not in self.__dataclass_fields__:
            raise InputError(f'"{key}" is no option. {suggest(key, self.__dataclass_fields__)}')
        if key in ("file", "dataset"):
            value = None if value in (False, "example", "first") else str(value)
        elif key in _CHOICES:
            if value not in _CHOICES[key]:
                raise InputError(f'{key} cannot be "{value}". {suggest(str(value), _CHOICES[key])}')
        elif not isinstance(value, bool):
            raise InputError(f'{key} cannot be "{value}". Write true or false, without quotes.')
        return replace(self, **{key: value})


def defaults_file() -> Path:
    """Ours; or neurotic's, for someone who has that one and none of ours."""
    ours, theirs = config_folder() / "config.toml", Path.home() / ".neurotic/neurotic-config.txt"
    portable = "NEUROTIC_LIKE_HOME" in os.environ
    return theirs if not ours.exists() and not portable and theirs.exists() else ours


def load_preferences() -> Preferences:
    """A wrong option is reported and skipped: it must not keep the program from starting."""
    preferences, path = Preferences(), defaults_file()
    for key, value in [*_state("options", dict).items(), *_read_defaults(path).items()]:
        try:
            preferences = preferences.with_option(key, value)
        except InputError as error:
            _log.warning("%s: %s", path, error)
    return preferences


def _read_defaults(path: Path) -> dict[str, Any]:
    try:
        table = tomllib.loads(read_text(path, _MAX_BYTES).content) if path.exists() else {}
        return dict(table.get("defaults", {}))
    except (ValueError, TypeError, RecursionError) as error:
        _log.warning("%s is ignored: %s. Mend it or delete it.", path, error)
        return {}


def remember_option(key: str, value: Any) -> None:
    _save_state(options=_state("options", dict) | {key: value})


def recent_files() -> list[list[Path]]:
    """Newest first. Each item is what was opened together, such as a recording and its video."""
    groups = (group for group in _state("recent", list) if isinstance(group, list))
    return [[Path(str(name)) for name in group] for group in groups if group]


def remember_files(paths: list[Path]) -> None:
    paths = [path.absolute() for path in paths]
    groups = [paths, *(group for group in recent_files() if group != paths)][:_MOST_RECENT]
    _save_state(recent=[[str(path) for path in group] for group in groups])


def _read_state() -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):  # only conveniences are kept here
        return dict(json.loads((config_folder() / "state.json").read_bytes()))
    return {}


def _state(key: str, kind: type) -> Any:
    value = _read_state().get(key)
    return value if isinstance(value, kind) else kind()


def _save_state(**changes: Any) -> None:
    state = {**_read_state(), **changes, "format_version": _STATE_VERSION}
    try:
        config_folder().mkdir(parents=True, exist_ok=True)
        write_atomically(config_folder() / "state.json", json.dumps(state, indent=1).encode())
    except OSError as error:
        _log.info("Options and recent files are not saved: %s", error)
