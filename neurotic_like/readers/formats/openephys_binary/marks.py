"""Reads TTL events, text events and spikes, each timed by the sample numbers of one stream."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import RecordedEvents, SpikeTrain, Sweep
from neurotic_like.core.signal import Floats
from neurotic_like.readers.formats.openephys import experiments
from neurotic_like.readers.formats.openephys_binary.arrays import Folder
from neurotic_like.readers.formats.openephys_binary.streams import Clock, Stream
from neurotic_like.readers.formats.texts import text_of


def read_events(
    folder: Folder, index: Path, streams: Sequence[Stream], is_synchronized: bool, tag: str
) -> Sweep:
    """`tag` ends the name of each TTL line, to tell it from those of other sources."""
    stream = _stream_of(folder, streams)
    values = folder.array("iSU", "states", "channel_states", "text")
    if values is None:
        if not folder.path.is_dir() or folder.sample_numbers():
            raise InputError(f"{folder.path} has no TTL states or text, and is left out.")
        return Sweep()
    if not len(values):
        return Sweep()
    is_ttl = values[:0].dtype.kind == "i"
    times = _times(folder, index, stream, is_synchronized and not (is_ttl and stream))
    times, found = times[: len(values)], values[: len(times)]
    if not is_ttl:
        labels = [
            text_of(text, str(folder.path)) if isinstance(text, bytes) else text.strip()
            for text in found.tolist()
        ]
        return Sweep(events=[RecordedEvents("Messages", times, labels)])
    grid, lines = stream.pieces(0) if stream else [], np.abs(found)
    return experiments.together(
        [
            experiments.ttl_line(f"TTL {n}{tag}", times[lines == n], found[lines == n] > 0, grid)
            for n in np.unique(lines[lines > 0])
        ]
    )


def read_spikes(folder: Folder, index: Path, streams: Sequence[Stream]) -> Sweep:
    times = _times(folder, index, _stream_of(folder, streams), False)
    keys = np.zeros((2, len(times)), np.int64)
    for key, names in zip(
        keys, (["spike_electrode_indices"], ["clusters", "spike_clusters"]), strict=True
    ):
        if array := folder.array("iu", *names):
            key[: len(array)] = array[: len(times)]
    trains = []
    for electrode, unit in np.unique(keys, axis=1).T:
        name = folder.path.name + (f" electrode {electrode}" if electrode else "")
        trains.append(
            SpikeTrain(f"{name}#{unit}", times[(keys[0] == electrode) & (keys[1] == unit)])
        )
    return Sweep(trains=trains)


def _stream_of(folder: Folder, streams: Sequence[Stream]) -> Stream | None:
    def likeness(stream: Stream) -> list[bool]:
        other: Any = stream.folder
        return [other.source == folder.source] + [
            key in folder.about and other.about.get(key) == folder.about[key]
            for key in ("stream_name", "sample_rate")
        ]

    best = max(streams, key=likeness, default=None)
    return best if best and (any(likeness(best)) or not folder.about.get("sample_rate")) else None


def _times(folder: Folder, index: Path, stream: Stream | None, wants_seconds: bool) -> Floats:
    numbers = folder.sample_numbers()
    seconds = folder.seconds() if wants_seconds or numbers is None else None
    if seconds is not None and (seconds[:] >= 0).all():
        return seconds[:].astype(np.float64)
    if numbers is None:
        raise InputError(f"{folder.path} has no times, and is left out. Copy it again.")
    if stream:
        return stream.clock.time_of(numbers[:])
    rate = experiments.positive(folder.about.get("sample_rate"), "sample_rate", index)
    return Clock(rate).time_of(numbers[:])
