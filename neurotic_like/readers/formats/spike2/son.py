"""Parses the headers and the chains of blocks of CED's 32-bit SON filing system.

The layouts are Neo's. Its walk along the chains is not used: it takes counts as signed, needs all
channels to pause together, drops marks made in a pause, and fails on a truncated file.
"""

import struct
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.readers.formats.texts import field_text

MAX_CHANNELS = 451  # the format's own limit

ADC, LEVEL, MARKER, WAVE_MARK, REAL_MARK, TEXT_MARK, REAL_WAVE = 1, 4, 5, 6, 7, 8, 9

_HEADER_BYTES, _CHANNEL_BYTES = 512, 140
_BLOCK = struct.Struct("<4xii4x2xH")  # the next block, the first tick, the number of items


class Block(NamedTuple):
    """The place, the number of items and the first tick of one block of a channel."""

    offset: int
    items: int
    tick: int


@dataclass
class Channel:
    """The header of one channel, and the blocks that hold its data."""

    number: int  # from 1, as Spike2 shows it
    kind: int
    title: str
    comment: str
    units: str
    gain: float
    offset: float
    interval: int  # ticks between samples
    ideal_rate: float
    dtype: Any  # of one item
    starts_high: bool  # a level channel, before its first edge
    blocks: list[Block] = field(default_factory=list)
    is_whole: bool = True


@dataclass(frozen=True)
class Son:
    """The clock, date, comments and channels of a SON file."""

    tick_rate: float  # Hz
    duration: float  # s, as stated
    started: datetime | None
    comments: list[str]
    channels: list[Channel]


def read_son(path: Path, job: Job) -> Son:
    from neo.rawio import spike2rawio as tables

    with path.open("rb") as file:
        raw = _exactly(file, _HEADER_BYTES)
        if raw.startswith(b"S64"):
            raise InputError(f"{path} is a 64-bit Spike2 file. Rename it to end in .smrx.")
        header = _record(raw, tables.headerDescription)
        version, count = header["system_id"], header["channels"]
        tick = header["us_per_time"] * (header["dtime_base"] if version >= 6 else 1e-6)
        if not (1 <= version <= 9 and count <= MAX_CHANNELS and 1e-12 < tick < 1e3):
            raise ValueError(f"it states version {version}, {count} channels and {tick:g} s a tick")
        channels = []
        entries = [_exactly(file, _CHANNEL_BYTES) for _ in range(count)]
        for number, (entry, part) in enumerate(job.each(entries), 1):
            stated = _record(entry, tables.channelHeaderDesciption1)
            if stated["kind"] > REAL_WAVE:
                raise ValueError(f"channel {number} is of the unknown kind {stated['kind']}")
            if stated["kind"]:
                channels.append(_channel(number, entry, stated, header))
                # Version 9 counts positions in disk blocks, to reach beyond 2 GB.
                _follow(file, channels[-1], stated, 512 if version == 9 else 1, part)
    comments = [_counted(raw[at : at + 80]) for at in range(112, _HEADER_BYTES, 80)]
    rate = float(f"{1 / tick:.14g}")  # 1e-6 is not exact in binary
    return Son(rate, header["max_ftime"] / rate, _started(raw), comments, channels)


def _exactly(file: BinaryIO, size: int) -> bytes:
    if len(raw := file.read(size)) < size:
        raise EOFError("it ends within its header")
    return raw


def _record(raw: bytes, layout: list[tuple[str, str]]) -> dict[str, Any]:
    dtype = np.dtype([(name, "<" + code.replace("i2", "u2")) for name, code in layout])
    return dict(zip(dtype.names or (), np.frombuffer(raw, dtype, 1)[0].item(), strict=True))


def _counted(raw: bytes) -> str:
    return field_text(raw[1 : 1 + raw[0]]) if raw else ""


def _channel(number: int, entry: bytes, stated: dict[str, Any], header: dict[str, Any]) -> Channel:
    from neo.rawio.spike2rawio import get_channel_dtype

    scale, offset, unit, divide = struct.unpack_from("<ff6sH", entry, 124)
    kind, is_old = stated["kind"], header["system_id"] < 6
    return Channel(
        number,
        kind,
        title=_counted(stated["title"]) or f"Channel {number}",
        comment=_counted(stated["comment"]),
        units=_counted(unit),
        # `scale` is per volt, and 2**16 steps are 10 V.
        gain=scale / 6553.6 if kind == ADC else 1.0,
        offset=offset if kind == ADC else 0.0,
        interval=divide * header["time_per_adc"] if is_old else stated["l_chan_dvd"],
        ideal_rate=stated["ideal_rate"],
        dtype=get_channel_dtype(stated),
        starts_high=kind == LEVEL and not entry[124],  # SON's initLow
    )


def _follow(file: BinaryIO, channel: Channel, stated: dict[str, Any], unit: int, job: Job) -> None:
    size, item = file.seek(0, 2), channel.dtype.itemsize
    at = stated["firstblock"] * unit if stated["blocks"] or stated["free0"] else -1
    seen: set[int] = set()
    while 0 < at <= size - _BLOCK.size and at not in seen and channel.is_whole:
        if len(seen) % 256 == 0:
            job.report(at / size)
        seen.add(at)
        file.seek(at)
        following, tick, items = _BLOCK.unpack(file.read(_BLOCK.size))
        if items > (stated["max_data"] or items):
            break
        there = min(items, (size - at - _BLOCK.size) // item)
        channel.blocks += [Block(at + _BLOCK.size, there, tick)] if there else []
        at, channel.is_whole = following * unit, there == items
    channel.is_whole &= at <= 0 and len(seen) >= stated["blocks"]


def _started(raw: bytes) -> datetime | None:
    hundredths, second, minute, hour, day, month, year = struct.unpack_from("<6BH", raw, 52)
    try:
        return datetime(year, month, day, hour, minute, second, hundredths * 10_000)
    except ValueError:  # zeros, where it was not set
        return None
