"""Reads a .nsX file, which holds channels at one rate in time-stamped packets."""

import struct
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.job import Job
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.formats.scattered import ScatteredArray
from neurotic_like.readers.formats.stretches import MAX_GAPS
from neurotic_like.readers.formats.texts import field_text

MAX_CHANNELS = 10_000
MARKS = {b"NEURALSG": "2.1", b"NEURALCD": "2.3", b"BRSMPGRP": "3.0"}  # 2.2 is laid out as 2.3
PTP_RESOLUTION = 10**9

_BASE_RATE = 30_000  # Hz; a header gives the sampling period in cycles of this
_SCANNED_WHOLE = 2048  # rows


class Channel(NamedTuple):
    """The electrode, name, unit and scaling of one channel."""

    electrode: int
    name: str
    units: str = ""
    gain: float = 1.0
    offset: float = 0.0


class Stretch(NamedTuple):
    """A run of samples with no gap, and the time stamp of its first."""

    stamp: int
    array: Any  # samples × channels


@dataclass
class Stream:
    """The channels and the runs of samples of one .nsX file."""

    path: Path
    rate: float
    resolution: int  # time stamps a second
    channels: list[Channel]
    is_scaled: bool  # spec 2.1 leaves that to the .nev
    started: datetime | None
    stretches: list[Stretch] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def date_of(fields: Any, spec: tuple[int, int]) -> datetime | None:
    """From Windows' SYSTEMTIME, which is in UTC since spec 2.3."""
    year, month, _, day, hour, minute, second, ms = map(int, fields)
    try:
        zone = UTC if spec >= (2, 3) else None
        return datetime(year, month, day, hour, minute, second, ms * 1000, zone)
    except ValueError:
        return None


def read_nsx(path: Path, tolerance: float, job: Job) -> Stream:
    """A jump in time of up to `tolerance` seconds is no pause."""
    from neo.rawio.blackrockrawio import NSX_BASIC_HEADER_TYPES, NSX_EXT_HEADER_TYPES

    if (spec := MARKS.get(FileArray(path, "u1", None)[:8].tobytes())) is None:
        raise ValueError("it does not begin as a Blackrock file does")
    if not len(headers := FileArray(path, NSX_BASIC_HEADER_TYPES[spec], None)[:1]):
        raise EOFError("it ends within its header")
    header = headers[0]
    count, period = int(header["channel_count"]), int(header["period"])
    resolution = _BASE_RATE if spec == "2.1" else int(header["timestamp_resolution"])
    if not (0 < count <= MAX_CHANNELS and period and resolution):
        raise ValueError(f"it states {count:,} channels, period {period} and {resolution} Hz ticks")
    entries = FileArray(path, NSX_EXT_HEADER_TYPES[spec], None, header.nbytes, count)[:]
    if len(entries) < count:
        raise EOFError("it ends within its header")
    channels = [_channel(entry, spec) for entry in entries]
    stream = Stream(path, _BASE_RATE / period, resolution, channels, spec != "2.1", None)
    if spec == "2.1":
        offset = header.nbytes + entries.nbytes
        rows = FileArray(path, "<i2", count, offset)
        # The last row is left out, as Neo does, so that lengths agree with work done through it.
        stream.stretches = [
            Stretch(0, FileArray(path, "<i2", count, offset, max(len(rows) - 1, 0)))
        ]
        stream.notices += [cut_short(path, len(rows) / stream.rate)] if rows.spare_bytes else []
        return stream
    version = int(header["ver_major"]), int(header["ver_minor"])
    stream.started = date_of(header.item()[-9:-1], version)
    offset, packet = int(header["bytes_in_headers"]), "<BQI" if version[0] >= 3 else "<BII"
    layout = [("flag", "u1"), ("stamp", "<u8"), ("count", "<u4"), ("samples", "<i2", (count,))]
    rows = FileArray(path, layout, None, offset)
    ends = [*rows[:2]["count"], *rows[-1:]["count"]]
    if resolution == PTP_RESOLUTION and set(ends) == {1}:
        _split_stamped_samples(stream, rows, offset, tolerance, job)
    else:
        _join_packets(stream, struct.Struct(packet), offset, tolerance, job)
    return stream


def _channel(entry: Any, spec: str) -> Channel:
    number = int(entry["electrode_id"])
    name = f"chan{number}" if number <= 128 else f"ainp{number - 128}"
    if spec == "2.1":
        return Channel(number, name)
    name = field_text(entry["electrode_label"]) or name
    low, high, least, most = (
        int(entry[f"{end}_{kind}_val"]) for kind in ("digital", "analog") for end in ("min", "max")
    )
    if low == high or least == most:
        return Channel(number, name)
    gain = (most - least) / (high - low)
    return Channel(number, name, units.tidy(field_text(entry["units"])), gain, least - low * gain)


def _join_packets(
    stream: Stream, packet: struct.Struct, at: int, tolerance: float, job: Job
) -> None:
    path, width = stream.path, len(stream.channels)
    size, step = path.stat().st_size, stream.resolution / stream.rate
    slack = max(step / 2, tolerance * stream.resolution)
    runs: list[tuple[int, list[tuple[int, int]]]] = []
    rows, total, is_whole = 0, 0, True
    with path.open("rb") as file:
        while at < size and is_whole:
            job.report(at / size)
            file.seek(at)
            raw = file.read(2 * packet.size)
            if not (is_whole := len(raw) >= packet.size and raw[0] == 1):
                break
            _, stamp, count = packet.unpack_from(raw)
            at += packet.size
            there = (size - at) // (2 * width)
            if not count and len(raw) == 2 * packet.size:
                flag, later, length = packet.unpack_from(raw, packet.size)
                if flag != 1 or (length > there and abs(later - stamp) > 60 * stream.resolution):
                    count = there + 1  # it is filled in on closing, which a crash prevents
            is_whole, count = count <= there, min(count, there)
            if count:
                if not runs or abs(stamp - runs[-1][0] - rows * step) > slack:
                    runs.append((stamp, []))
                    rows = 0
                    _limit(len(runs))
                runs[-1][1].append((at, count))
            at, rows, total = at + 2 * width * count, rows + count, total + count
    stream.stretches = [Stretch(t, ScatteredArray(path, "<i2", width, run)) for t, run in runs]
    stream.notices += [] if is_whole else [cut_short(path, total / stream.rate)]


def _limit(pauses: int) -> None:
    if pauses > MAX_GAPS:
        raise ValueError(f"it has over {MAX_GAPS:,} pauses; gap_tolerance_ms in io_args joins them")


@dataclass(frozen=True)
class _PacketSamples:
    """An array of the samples in packets of one sample each, without their stamps."""

    rows: FileArray

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rows: slice) -> Any:
        return self.rows[rows]["samples"]


def _split_stamped_samples(
    stream: Stream, rows: FileArray, offset: int, tolerance: float, job: Job
) -> None:
    """With the Precision Time Protocol, each sample is a packet with a slightly uneven stamp."""

    def stamp(row: int) -> int:
        return int(rows[row : row + 1]["stamp"][0])

    step, path = stream.resolution / stream.rate, stream.path
    slack = max(0.9 * step, tolerance * stream.resolution)
    cuts, waiting = [0], [(0, len(rows) - 1)]
    while waiting:  # a range that lasts as long as it should is not read
        low, high = waiting.pop()
        job.report(low / len(rows))
        if high - low <= _SCANNED_WHOLE:
            steps = np.diff(rows[low : high + 1]["stamp"].astype(np.int64))
            cuts += (low + 1 + np.flatnonzero(np.abs(steps - step) > slack)).tolist()
            _limit(len(cuts))
        elif abs(stamp(high) - stamp(low) - (high - low) * step) > step / 2:
            waiting += [((low + high) // 2, high), (low, (low + high) // 2)]
    spans, dtype = list(pairwise([*cuts, len(rows)])), rows[:0].dtype
    for first, stop in spans:
        part = FileArray(path, dtype, None, offset + first * dtype.itemsize, stop - first)
        stream.stretches.append(Stretch(stamp(first), _PacketSamples(part)))
    stream.notices += [cut_short(path, len(rows) / stream.rate)] if rows.spare_bytes else []
    # The sampling clock runs free of the stamps' clock, which is the one that events are on.
    first, stop = max(spans, key=lambda span: span[1] - span[0])
    elapsed = (stamp(stop - 1) - stamp(first)) / step
    if 1 < abs(elapsed - (stop - 1 - first)) < 1e-3 * elapsed:
        stream.rate *= (stop - 1 - first) / elapsed
        stream.notices.append(f"By its time stamps, {path.name} runs at {stream.rate:.4f} Hz.")
