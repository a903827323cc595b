"""Locates the folders for the program's own configuration, data, cache and log.

Setting NEUROTIC_LIKE_HOME puts them all under one folder, for portable use and for tests.
"""

import hashlib
import os
from pathlib import Path

import platformdirs

_APP = "neurotic-like"


def _folder(kind: str, usual: Path) -> Path:
    home = os.environ.get("NEUROTIC_LIKE_HOME")
    return Path(home, kind) if home else usual


def config_folder() -> Path:
    return _folder("config", platformdirs.user_config_path(_APP, appauthor=False))


def data_folder() -> Path:
    return _folder("data", platformdirs.user_data_path(_APP, appauthor=False))


def cache_folder() -> Path:
    return _folder("cache", platformdirs.user_cache_path(_APP, appauthor=False))


def log_file() -> Path:
    return _folder("log", platformdirs.user_log_path(_APP, appauthor=False)) / "neurotic-like.log"


def key_of(*identity: object) -> str:
    """A file name for what we keep about a file or a dataset."""
    return hashlib.sha256(os.fsencode("\0".join(map(str, identity)))).hexdigest()[:24]


def long_path(path: Path) -> Path:
    """An absolute path in the form that may be longer than Windows' usual 260 characters."""
    return Path(extended_form(str(path))) if os.name == "nt" else path


def extended_form(path: str) -> str:
    """An absolute Windows path with the prefix that lifts the limit on its length."""
    if path.startswith("\\\\?\\"):
        return path
    return f"\\\\?\\UNC\\{path[2:]}" if path.startswith("\\\\") else f"\\\\?\\{path}"
