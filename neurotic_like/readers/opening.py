"""The one way in for recordings of every format."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from neurotic_like.base.files import require
from neurotic_like.readers.neo_io import read_with_neo
from neurotic_like.readers.recording import Recording


def open_recording(
    path: Path, io_class: str | None = None, options: Mapping[str, Any] | None = None
) -> Recording:
    require(path)
    recording = read_with_neo(path, io_class, options or {})
    return replace(recording, files=recording.files or [path]).tidied()
