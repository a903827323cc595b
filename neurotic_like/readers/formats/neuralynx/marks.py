"""Reads Neuralynx's event files (.nev) and spike files (.nse, .nst, .ntt)."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, SpikeTrain
from neurotic_like.core.signal import Signal
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.formats.edges import line_channel
from neurotic_like.readers.formats.folders import lacks_end
from neurotic_like.readers.formats.neuralynx.header import SIZE, Header
from neurotic_like.readers.formats.texts import text_of

_EVENT = [
    ("packet", "V6"),
    ("time", "<i8"),
    ("id", "<i2"),
    ("ttl", "<u2"),
    ("extra", "V38"),
    ("text", "S128"),
]
_WIRES = {".nse": 1, ".nst": 2, ".ntt": 4}
_PORT = re.compile(r"TTL (Input|Output) on (.*?) ?(board \d+ port \d+)|RecID: \d+ Port: \d+ TTL")
_BATCH = 65_536  # records


def read_marks(header: Header, notices: list[str], job: Job) -> Any:
    """The records in order of time; of spikes, only `time` and `cell`."""
    wires = _WIRES.get(header.path.suffix.lower())
    spike = [
        ("time", "<i8"),
        ("id", "<u4"),
        ("cell", "<u4"),
        ("rest", f"V{32 + 64 * (wires or 0)}"),
    ]
    records = FileArray(header.path, spike if wires else _EVENT, None, SIZE)
    if records.spare_bytes:
        notices.append(lacks_end(header.path))
    kept = np.dtype([spike[0], spike[2]] if wires else _EVENT)
    marks = np.empty(len(records), kept)
    for first in range(0, len(records), _BATCH):
        job.report(first / len(records))
        marks[first : first + _BATCH] = records[first : first + _BATCH][list(kept.names or ())]
    marks = marks[marks["time"] >= 0]
    return marks[np.argsort(marks["time"], kind="stable")]


def trains_of(header: Header, marks: Any, origin: int) -> list[SpikeTrain]:
    """Named as Neo names them, so that descriptors that refer to a unit still find it."""
    wire = (header.properties.get("adchannel") or "unknown").split()[0]
    return [
        SpikeTrain(
            f"ch{header.name}#{wire}#{cell}", (marks["time"][marks["cell"] == cell] - origin) / 1e6
        )
        for cell in np.unique(marks["cell"])
    ]


def events_of(header: Header, marks: Any, origin: int) -> RecordedEvents:
    texts = {raw: text_of(raw, str(header.path)) for raw in set(marks["text"].tolist())}
    labels = [
        texts[raw] or f"event_id={number} ttl={ttl}"
        for raw, number, ttl in marks[["text", "id", "ttl"]].tolist()
    ]
    return RecordedEvents(header.name, (marks["time"] - origin) / 1e6, labels)


def ttl_channels(
    events: Sequence[tuple[RecordedEvents, Any]], grid: Sequence[Signal]
) -> list[Signal]:
    """One for each bit of a port that is ever set. `events` come with their records."""
    ports: dict[tuple[str, str], list[tuple[float, int]]] = {}
    for found, marks in events:
        for time, label, word in zip(found.starts, found.labels, marks["ttl"], strict=True):
            if match := _PORT.match(label):
                ports.setdefault((match[3] or "", match[2] or ""), []).append((time, word))
    several = len({system for _, system in ports}) > 1
    signals = []
    for (port, system), changes in sorted(ports.items()):
        times, words = np.array(sorted(changes, key=lambda change: change[0])).T
        for bit in range(16):
            name = " ".join(f"TTL {system if several else ''} {port} bit {bit}".split())
            signals += line_channel(name, times, words.astype(np.int64) >> bit & 1, grid)
    return signals
