"""Reads columns of numbers from a text file, however they are separated and encoded."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from neurotic_like.base.job import Job
from neurotic_like.base.text import find_encoding, read_text
from neurotic_like.core.recording import Recording
from neurotic_like.readers.formats.folders import head
from neurotic_like.readers.formats.rows import settings

OPTIONS = settings.OPTIONS
MAX_BYTES = 2**30

_OFTEN_BINARY = (".dat", ".out")


def locate(path: Path) -> Path | None:
    if path.suffix.lower() not in _OFTEN_BINARY:
        return path
    try:
        raw = head(path, 2**14)
    except OSError:
        return None
    # Small 16-bit samples pass for UTF-16, but do not make lines with digits in them.
    start = raw.decode(find_encoding(raw)[0], "replace").rstrip("\x00\x1a")
    has_controls = re.search(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", start)
    return path if re.search(r"[0-9]", start) and not has_controls else None


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    from neurotic_like.readers.formats.rows.reader import read_rows

    job.report(0.0, f"Reading {path.name}")
    text = read_text(path, MAX_BYTES)
    recording = read_rows(path, text.content, options, job.part(0.1, 1.0, f"Reading {path.name}"))
    doubt = text.doubt(path.name)
    return replace(recording, notices=[*recording.notices, doubt]) if doubt else recording
