"""Converts a Neo `RawIO` to a recording whose samples stay in the file."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.core.recording import RecordedEvents, Recording, SpikeTrain, Sweep, distinct
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.readers.neo_objects import labels_of

_NOT_ANNOTATIONS = {
    "segments",
    "signals",
    "spikes",
    "events",
    "name",
    "rec_datetime",
    "file_origin",
    "__array_annotations__",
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
        trains=_trains(rawio, notes, where),
        name=notes.get("name"),
        annotations=_own(notes),
    )


def _events(rawio: Any, index: int, where: dict[str, int]) -> RecordedEvents:
    """Not through Neo's proxy, which scales all channels' times as those of the first."""
    channel = rawio.header["event_channels"][index]
    stamps, durations, labels = rawio.get_event_timestamps(event_channel_index=index, **where)
    starts = rawio.rescale_event_timestamp(np.asarray(stamps), "float64", index)
    ends = None
    if channel["type"] == b"epoch" and durations is not None:
        ends = starts + rawio.rescale_epoch_duration(np.asarray(durations), "float64", index)
    return RecordedEvents(
        str(channel["name"]) or "Events", starts, labels_of(labels, len(starts)), ends
    )


def _trains(rawio: Any, notes: dict[str, Any], where: dict[str, int]) -> list[SpikeTrain]:
    """Not through Neo's proxy, which refuses a spike that is outside its segment."""
    channels, trains = rawio.header["spike_channels"], []
    names = distinct(str(channel["name"]) or f"Unit {i}" for i, channel in enumerate(channels))
    for i, name in enumerate(names):
        stamps = rawio.get_spike_timestamps(spike_channel_index=i, **where)
        times = rawio.rescale_spike_timestamp(np.asarray(stamps), "float64")
        trains.append(SpikeTrain(name, np.sort(times, axis=None), _own(notes["spikes"][i])))
    return trains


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
    """A source that reads one signal stream of one segment from a `RawIO`."""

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
