"""Caches a video's frame index on disk, since making one reads the whole file."""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

import av
import numpy as np

from neurotic_like.base import cache
from neurotic_like.base.job import Job
from neurotic_like.video.container import check_file
from neurotic_like.video.index import FrameIndex, build_index
from neurotic_like.video.orientation import Orientation
from neurotic_like.video.packets import Packets
from neurotic_like.video.timing import Timing

_VERSION = 2  # raise it with any change to what `build_index` finds
_PARTS = {"packets": Packets, "timing": Timing, "orientation": Orientation}


def find_index(path: Path, job: Job) -> FrameIndex:
    entry = _entry(path)
    if index := _unpack(cache.load(entry) or {}):
        job.report(1.0)
        return index
    index = build_index(path, job)
    if _entry(path) == entry:  # otherwise it is still being recorded or copied
        cache.save(entry, _pack(index))
    return index


def _entry(path: Path) -> Path:
    check_file(path)
    # Another FFmpeg may split the file into other packets.
    readers = av.__version__, av.library_versions
    return cache.entry_path("video", _VERSION, *readers, *cache.identity_of(path))


def _pack(index: FrameIndex) -> dict[str, Any]:
    """Arrays under their own names, and all else as JSON."""
    parts = {"index": index} | {name: getattr(index, name) for name in _PARTS}
    values = {
        f"{name}.{field.name}": getattr(part, field.name)
        for name, part in parts.items()
        for field in fields(part)
        if field.name not in _PARTS
    }
    arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    rest = {name: value for name, value in values.items() if name not in arrays}
    return arrays | {"rest": json.dumps(rest)}


def _unpack(arrays: dict[str, Any]) -> FrameIndex | None:
    try:
        values = arrays | json.loads(str(arrays["rest"]))
        parts = {
            name: kind(**{field.name: values[f"{name}.{field.name}"] for field in fields(kind)})
            for name, kind in _PARTS.items()
        }
        width, height = values["index.size"]
        return FrameIndex(
            **parts,
            size=(width, height),
            frame_of=values["index.frame_of"],
            exact=values["index.exact"],
        )
    except (KeyError, TypeError, ValueError):
        return None
