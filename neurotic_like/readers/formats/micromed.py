"""Reads Micromed's System98 and SystemPLUS files (.trc, header type 4).

Neo's parser is one function that fails on a truncated file or an accent, so it is not used.
"""

import struct
from collections.abc import Mapping
from datetime import datetime
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.core.signal import ArraySource, Floats, Indexes, Signal
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.formats.folders import head
from neurotic_like.readers.formats.stretches import piece
from neurotic_like.readers.formats.texts import field_text

OPTIONS = ()
MAX_ZONE_BYTES = 2**24

_HEADER_BYTES, _ELECTRODE_BYTES, _EVENT_NAME_BYTES = 416, 128, 64
_UNITS = {-1: "nV", 0: "uV", 1: "mV", 2: "V", 100: "%", 101: "bpm"}
_UNUSED = 0xFFFFFFFF

Marks = list[tuple[int, int, str]]  # first sample, last sample, label


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    header = _header(path)
    offset, count, _, rate, size = struct.unpack_from("<IHHHH", header, 138)
    if not count or not rate or size not in (1, 2, 4):
        raise ValueError(f"its header states {count} channels of {size} bytes at {rate} Hz")
    array = FileArray(path, f"<u{size}", count, offset)
    if not len(array):
        raise InputError(f"{path} ends before its first sample. Copy it again from the original.")
    zones = _zones(path, header)
    signals = _signals(path, zones, array, count, rate)
    rate, length = signals[0].rate, len(array)
    # A file reduced to some parts lists each one's sample in the original and in this file.
    parts = list(takewhile(any, _rows("<II", zones["TRONCA"]))) or [(0, 0)]
    if parts[0][1]:
        parts.insert(0, (0, 0))
    origins, firsts = np.array(parts, np.int64).T
    if (np.diff(firsts) < 0).any():
        raise ValueError("its list of parts is out of order")

    def times(samples: Indexes, side: Any = "right") -> Floats:
        part = np.maximum(firsts.searchsorted(samples, side) - 1, 0)
        return (origins[part] + samples - firsts[part]) / rate

    events, is_cut = [], array.spare_bytes or firsts[-1] > length
    for name, marks in _marks(zones).items():
        is_cut = is_cut or any(start > length for start, _, _ in marks)
        if kept := [mark for mark in marks if mark[0] <= length]:
            starts, stops, labels = zip(*kept, strict=True)
            begins = times(np.array(starts))
            ends = None if starts == stops else np.maximum(times(np.array(stops), "left"), begins)
            events.append(RecordedEvents(name, begins, list(labels), ends))
    return Recording(
        sweeps=[
            Sweep([piece(signal, first, stop, origin / rate) for signal in signals])
            for origin, (first, stop) in zip(
                origins.tolist(), pairwise([*firsts.tolist(), length]), strict=True
            )
            if first < min(stop, length)
        ],
        events=events,
        started=_started(header),
        notices=[cut_short(path, length / rate)] if is_cut else [],
    )


def _header(path: Path) -> bytes:
    header = head(path, _HEADER_BYTES)
    if len(header) < _HEADER_BYTES:
        raise EOFError("it ends within its header")
    if b"MICROMED" not in header[:32].upper() and header[176:181] != b"ORDER":
        raise ValueError("it does not begin as a Micromed file does")
    if header[175] != 4 or any(header[150:152]):
        fault = "is compressed" if header[175] == 4 else f"has a header of type {header[175]}"
        raise InputError(f"{path} {fault}, which is not read. Export it as EDF from SystemPLUS.")
    return header


def _zones(path: Path, header: bytes) -> dict[str, bytes]:
    zones = dict.fromkeys(("NOTE", "FLAGS", "TRONCA", "EVENT A", "EVENT B", "TRIGGER"), b"")
    zones |= {"ORDER": b"", "LABCOD": b""}
    with path.open("rb") as file:
        for name, offset, size in _rows("<8sII", header[176:]):
            if field_text(name) in zones:
                if size > MAX_ZONE_BYTES:
                    raise ValueError(f"its {field_text(name)} area is said to take {size:,} bytes")
                file.seek(offset)
                zones[field_text(name)] = file.read(size)
    return zones


def _rows(layout: str, raw: bytes) -> list[Any]:
    return list(struct.iter_unpack(layout, raw[: len(raw) - len(raw) % struct.calcsize(layout)]))


def _signals(
    path: Path, zones: dict[str, bytes], array: FileArray, count: int, base_rate: int
) -> list[Signal]:
    gains, offsets, signals = np.empty(count), np.empty(count), []
    source = ArraySource(array, gains, offsets)
    for i, code in enumerate(struct.unpack_from(f"<{count}H", zones["ORDER"])):
        name, ground, low, high, zero, least, most, unit, multiple = struct.unpack_from(
            "<2x6s6s5ih8xH", zones["LABCOD"], code * _ELECTRODE_BYTES
        )
        gains[i] = (most - least) / (high - low + 1)
        offsets[i] = -zero * gains[i]
        rate, notes = float(base_rate * (multiple or 1)), {"ground": field_text(ground)}
        signals.append(
            Signal(field_text(name), _UNITS.get(unit, ""), rate, 0.0, len(array), source, i, notes)
        )
    if len({signal.rate for signal in signals}) > 1:
        raise InputError(
            f"{path} mixes sampling rates, which is not read. Export it as EDF from SystemPLUS."
        )
    return signals


def _marks(zones: dict[str, bytes]) -> dict[str, Marks]:
    """Samples count from the start of this file, without the gaps between its parts."""
    notes = [(at, field_text(text)) for at, text in _rows("<I40s", zones["NOTE"])]
    marks = {
        "Trigger": [(at, at, str(n)) for at, n in _rows("<IH", zones["TRIGGER"]) if at or n],
        "Note": [(at, at, text) for at, text in notes if at or text],
        "Flag": _spans(zones["FLAGS"], ""),
    }
    for name in ("Event A", "Event B"):  # a name, then pairs of samples
        zone = zones[name.upper()]
        marks[name] = _spans(zone[_EVENT_NAME_BYTES:], field_text(zone[:_EVENT_NAME_BYTES]))
    return {name: [mark for mark in rows if mark[0] != _UNUSED] for name, rows in marks.items()}


def _spans(raw: bytes, label: str) -> Marks:
    return [(a, b if a < b < _UNUSED else a, label) for a, b in _rows("<II", raw) if a or b]


def _started(header: bytes) -> datetime | None:
    day, month, year, hour, minute, second = header[128:134]
    try:
        return datetime(1900 + year, month, day, hour, minute, second)
    except ValueError:  # blanked to hide who the patient is
        return None
