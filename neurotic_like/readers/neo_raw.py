"""A Neo `RawIO` to a recording whose samples stay in the file."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from neo.io.proxyobjects import EpochProxy, EventProxy, SpikeTrainProxy

from neurotic_like.base import units
from neurotic_like.readers.neo_objects import events_of, train_of
from neurotic_like.readers.recording import Events, Recording, Sweep
from neurotic_like.readers.signal import Floats, Signal

_NOT_ANNOTATIONS = {
    "segments",
    "signals",
    "spikes",
    "events",
    "name",
    "rec_datetime",
    "file_origin",
}


def from_rawio(rawio: Any, format: str) -> Recording:
    """`rawio` must have parsed its header. The segments of all blocks become sweeps."""
    lock = threading.Lock()
    blocks = rawio.raw_annotations["blocks"]
    return Recording(
        sweeps=[
            _sweep(rawio, lock, {"block_index": block, "seg_index": segment})
            for block in range(rawio.block_count())
            for segment in range(rawio.segment_count(block))
        ],
        format=format,
        started=blocks[0].get("rec_datetime") if blocks else None,
        annotations=_own(blocks[0]) if blocks else {},
    )


def _own(annotations: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in annotations.items() if key not in _NOT_ANNOTATIONS}


def _sweep(rawio: Any, lock: threading.Lock, where: dict[str, int]) -> Sweep:
    notes = rawio.raw_annotations["blocks"][where["block_index"]]["segments"][where["seg_index"]]
    streams = range(rawio.signal_streams_count())
    return Sweep(
        signals=[s for i in streams for s in _signals(rawio, lock, {**where, "stream_index": i})],
        events=[_events(rawio, i, where) for i in range(rawio.event_channels_count())],
        trains=[
            train_of(SpikeTrainProxy(rawio, i, **where).load(), i)
            for i in range(rawio.spike_channels_count())
        ],
        name=notes.get("name"),
        annotations=_own(notes),
    )


def _events(rawio: Any, index: int, where: dict[str, int]) -> Events:
    is_epoch = rawio.header["event_channels"]["type"][index] == b"epoch"
    return events_of((EpochProxy if is_epoch else EventProxy)(rawio, index, **where).load())


def _signals(rawio: Any, lock: threading.Lock, where: dict[str, int]) -> list[Signal]:
    stream = rawio.header["signal_streams"][where["stream_index"]]
    channels = rawio.header["signal_channels"]
    channels = channels[channels["stream_id"] == stream["id"]]
    length = int(rawio.get_signal_size(**where))
    if not length:
        return []
    t_start = float(rawio.get_signal_t_start(**where))
    source = _StreamSource(rawio, lock, where, channels["gain"], channels["offset"])
    return [
        Signal(
            name=str(channel["name"]),
            units=units.tidy(str(channel["units"])),
            rate=float(channel["sampling_rate"]),
            t_start=t_start,
            length=length,
            source=source,
            column=column,
            annotations={"channel_id": str(channel["id"]), "stream_id": str(stream["id"])},
        )
        for column, channel in enumerate(channels)
    ]


@dataclass(frozen=True, eq=False)
class _StreamSource:
    rawio: Any
    lock: threading.Lock  # Neo's readers are not safe across threads
    where: dict[str, int]
    gains: Floats
    offsets: Floats

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        chosen = np.asarray(columns)
        with self.lock:
            raw = self.rawio.get_analogsignal_chunk(
                i_start=start, i_stop=stop, channel_indexes=chosen, **self.where
            )
        return np.asarray(raw, dtype=np.float64) * self.gains[chosen] + self.offsets[chosen]
