"""Describes this installation for a bug report."""

import os
import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from neurotic_like.base.edition import is_standalone
from neurotic_like.base.folders import log_file
from neurotic_like.base.version import VERSION

_LIBRARIES = "numpy scipy neo av PyQt5 ephyviewer numba pandas h5py pynwb torch distributed"
_LOG_LINES = 60


def report(*more: str) -> str:
    """With the end of the log. The user's home folder is written as ~."""
    libraries = []
    for name in _LIBRARIES.split():
        with suppress(PackageNotFoundError):
            libraries.append(f"{name} {version(name)}")
    lines = [
        f"neurotic-like {VERSION}, "
        f"{'from an installer' if is_standalone() else 'as a Python package'}",
        f"Python {platform.python_version()} on {platform.platform()}, {os.cpu_count()} cores",
        ", ".join(libraries),
        *more,
    ]
    with suppress(OSError):
        lines += [
            "",
            f"The end of {log_file()}:",
            *log_file().read_text("utf-8", "replace").splitlines()[-_LOG_LINES:],
        ]
    home = str(Path.home())
    return "\n".join(line.replace(home, "~") if len(home) > 3 else line for line in lines)
