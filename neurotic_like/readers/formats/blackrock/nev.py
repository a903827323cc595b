"""Reads the spikes, digital input changes and comments of a .nev file."""

import struct
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, SpikeTrain
from neurotic_like.core.signal import Floats
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.formats.blackrock.nsx import date_of
from neurotic_like.readers.formats.folders import head, lacks_end
from neurotic_like.readers.formats.texts import field_text

MARKS = (b"NEURALEV", b"BREVENTS")
MAX_PACKET_BYTES = 2**16
COMMENT = 0xFFFF

_HEADER = struct.Struct("<8sBB2xIII4x8H288xI")
_PACKETS_AT_ONCE = 2**14
_CONTINUED = 0xFFFFFFFF  # in place of a time stamp
# Some Cerebus versions wrote the analog inputs' nV per step into 16 bits, where it overflowed.
_OVERFLOWED = {21516: 152592.547}
# `code` is a spike's unit, or the reason for an input packet. `value` is the port's state, or a
# comment's place in `texts`.
_KEPT = np.dtype([("stamp", "i8"), ("id", "u2"), ("code", "u1"), ("value", "u4")])


@dataclass(frozen=True)
class Nev:
    """The header values and the packets of a .nev file."""

    resolution: int  # time stamps a second
    started: datetime | None
    gains: dict[int, float]  # µV per step, by electrode
    packets: Any  # in the file's order
    texts: list[str]
    notices: list[str]


def read_nev(path: Path, job: Job) -> Nev:
    if len(raw := head(path, _HEADER.size)) < _HEADER.size:
        raise EOFError("it ends within its header")
    mark, major, minor, offset, size, resolution, *date, count = _HEADER.unpack(raw)
    stamp, lead = ("<u8", 10) if major >= 3 else ("<u4", 6)
    if mark not in MARKS or not resolution or not lead + 6 <= size <= MAX_PACKET_BYTES:
        raise ValueError(f"it begins {mark!r}, with {size}-byte packets and {resolution} Hz ticks")
    layout: Any = [("kind", "S8"), ("id", "<u2"), ("pin", "V2"), ("nV", "<u2"), ("rest", "V18")]
    entries = FileArray(path, layout, None, _HEADER.size, min(count, offset // 32))[:]
    gains = {
        number: _OVERFLOWED.get(step, step) / 1000
        for kind, number, _, step, _ in entries.tolist()
        if kind == b"NEUEVWAV" and step
    }
    layout = [("stamp", stamp), ("id", "<u2"), ("body", "u1", (size - lead,))]
    rows = FileArray(path, layout, None, offset)
    last_electrode = 10_000 if major >= 3 else 2048
    kept, texts = [np.empty(0, _KEPT)], list[str]()
    for first in range(0, len(rows), _PACKETS_AT_ONCE):
        job.report(first / len(rows))
        chunk = rows[first : first + _PACKETS_AT_ONCE]
        is_known = (chunk["id"] <= last_electrode) | (chunk["id"] == COMMENT)
        kept.append(_kept(chunk[is_known & (chunk["stamp"] != _CONTINUED)], texts))
    notices = [lacks_end(path)] if rows.spare_bytes or path.stat().st_size < offset else []
    started = date_of(date, (major, minor))
    return Nev(resolution, started, gains, np.concatenate(kept), texts, notices)


def _kept(chunk: Any, texts: list[str]) -> Any:
    packets, body = np.empty(len(chunk), _KEPT), chunk["body"]
    packets["stamp"], packets["id"], packets["code"] = chunk["stamp"], chunk["id"], body[:, 0]
    packets["value"] = body[:, 2] + 256 * body[:, 3].astype(np.uint32)
    for i in np.flatnonzero(chunk["id"] == COMMENT):
        packets["value"][i], raw = len(texts), body[i, 6:].tobytes()
        is_wide = body[i, 0] == 1
        texts.append(
            raw.decode("utf-16-le", "replace").partition("\0")[0] if is_wide else field_text(raw)
        )
    return packets


def events_and_trains(
    packets: Any, times: Floats, texts: list[str]
) -> tuple[list[RecordedEvents], list[SpikeTrain]]:
    """Under the names that Neo gives them."""
    order = np.argsort(times, kind="stable")
    packets, times = packets[order], times[order]
    is_input, is_comment, reason = packets["id"] == 0, packets["id"] == COMMENT, packets["code"]
    kinds = {
        "digital_input_port": is_input & (reason & 0x81 == 1),
        "serial_input_port": is_input & (reason & 0x80 > 0),
        **{f"analog_input_channel_{n}": is_input & (reason >> n & 1 > 0) for n in range(1, 6)},
        "periodic_sampling_events": is_input & (reason & 0x40 > 0),
        "comments": is_comment,
    }
    events = []
    for name, chosen in kinds.items():
        if values := packets["value"][chosen].tolist():
            labels = [texts[value] if name == "comments" else str(value) for value in values]
            is_crossing = name.startswith("analog")
            events.append(
                RecordedEvents(name, times[chosen], [""] * len(labels) if is_crossing else labels)
            )
    is_spike = ~is_input & ~is_comment
    keys = packets["id"][is_spike].astype(np.int64) * 256 + reason[is_spike]
    order = np.argsort(keys, kind="stable")
    found, firsts = np.unique(keys[order], return_index=True)
    groups = np.split(times[is_spike][order], firsts)[1:]
    trains = [SpikeTrain(f"ch{k // 256}#{k % 256}", t) for k, t in zip(found, groups, strict=True)]
    return events, trains
