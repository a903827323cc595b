"""Reads the legacy format's TTL events, messages and spikes, all timed by sample numbers."""

import re
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.base.text import read_bytes
from neurotic_like.core.recording import RecordedEvents, SpikeTrain
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.formats.folders import head, lacks_end
from neurotic_like.readers.formats.openephys.experiments import MAX_TEXT_BYTES
from neurotic_like.readers.formats.openephys.files import HEADER_SIZE, File
from neurotic_like.readers.formats.texts import padded_text

_EVENT = [
    ("time", "<i8"),
    ("position", "<i2"),
    ("type", "u1"),
    ("processor", "u1"),
    ("state", "u1"),
    ("line", "u1"),
    ("recording", "<u2"),
]
_TTL = 3
# Written at each start of recording, on other clocks than the messages'.
_BOOKKEEPING = re.compile(r"Software time|Start Time for .* Hz|Processor: .* start time: ", re.I)
_SPIKE_BATCH = 2**23  # bytes


def ttl_records(file: File, notices: list[str]) -> Any:
    records = FileArray(file.path, _EVENT, None, HEADER_SIZE)
    if records.spare_bytes:
        notices.append(lacks_end(file.path))
    events = records[:]
    return events[events["type"] == _TTL]


def messages(file: File, rate: float, notices: list[str]) -> list[RecordedEvents]:
    text = padded_text(read_bytes(file.path, MAX_TEXT_BYTES), file.path)
    notices += filter(None, [text.doubt(file.path.name)])
    # A line that starts with no number carries on the message before it.
    stray, *cells = re.split(r"(?m)^[^\S\n]*(-?\d{1,18})(?:,|(?=\s)|$)", text.content)
    if stray.strip():
        notices.append(f"{file.path.name} begins with text that has no time, which is left out.")
    pairs = zip(cells[::2], map(str.strip, cells[1::2]), strict=True)
    kept = [(int(time) / rate, label) for time, label in pairs if not _BOOKKEEPING.match(label)]
    times, labels = np.array([time for time, _ in kept]), [label for _, label in kept]
    return [RecordedEvents("Messages", times, labels)] if kept else []


def spikes(
    file: File, rate: float, notices: list[str], job: Job
) -> Iterator[tuple[int, SpikeTrain]]:
    """Each sorted unit of each recording, with that recording's number."""
    start = head(file.path, HEADER_SIZE + 23)[HEADER_SIZE:]
    wires, samples = struct.unpack("<19xHH", start.ljust(23, b"\0"))
    size = min(44 + wires * (2 * samples + 6), _SPIKE_BATCH)
    fields = {"time": ("<i8", 1), "unit": ("<u2", 23), "recording": ("<u2", size - 2)}
    records = FileArray(file.path, np.dtype(fields), None, HEADER_SIZE)  # type: ignore[call-overload]
    if records.spare_bytes:
        notices.append(lacks_end(file.path))
    found, batch = np.empty((3, len(records)), np.int64), _SPIKE_BATCH // size
    for first in range(0, len(records), batch):
        job.report(first / len(records))
        rows = records[first : first + batch]
        found[:, first : first + batch] = [rows[key] for key in fields]
    times, units, recordings = found
    for unit, recording in np.unique(found[1:], axis=1).T.tolist():
        chosen = times[(units == unit) & (recordings == recording)]
        yield recording, SpikeTrain(f"{file.base}#{unit}", chosen / rate)
