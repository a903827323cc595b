"""Reads the headers of ABF1 and ABF2 into one form.

Byte offsets follow the structures of Axon's file support library, whose field names are in the
comments; scaling follows its ABFH_GetADCtoUUFactors.
"""

import math
import struct
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats.texts import text_of

BLOCK = 512  # bytes; sections are addressed in these
MAX_CHANNELS = 256  # pCLAMP writes up to 16
MAX_SECTION_BYTES = 2**20


@dataclass(frozen=True)
class Input:
    """The name, unit and scaling of one recorded channel."""

    name: str
    units: str
    gain: float
    offset: float


@dataclass(frozen=True)
class Header:
    """What an ABF header says of the channels, the sweeps and their places in the file."""

    version: float
    mode: int  # nOperationMode
    started: datetime | None
    channels: list[Input]
    dtype: str
    data_at: int  # byte
    length: int  # samples of each channel, in all
    rate: float  # Hz
    tick: float  # µs per count in the times of sweeps and tags
    episodes: int
    episode_length: int  # samples of each channel
    start_to_start: float  # s between sweeps, as the protocol asks
    synch: tuple[int, int]  # byte and count of the table of sweeps
    tags: tuple[int, int]
    second_clock: tuple[int, float] | None = None  # from which sample of a sweep, and Hz
    is_compressed: bool = False


def damaged(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path} cannot be read as ABF: {cause}. Copy it again, or save it again from Clampfit."
    )


class _HeaderBytes:
    """Bytes of the header. Calling it gives the value, or values, at an offset."""

    def __init__(self, path: Path, at: int, size: int) -> None:
        self.path = path
        with path.open("rb") as file:
            file.seek(at)
            self.raw = file.read(min(size, MAX_SECTION_BYTES))

    def __call__(self, code: str, at: int) -> Any:
        try:
            values = struct.unpack_from(f"<{code}", self.raw, at)
        except struct.error:
            raise damaged(self.path, "its header is incomplete") from None
        return values[0] if len(values) == 1 else values


def read_header(path: Path) -> Header:
    head = _HeaderBytes(path, 0, 12 * BLOCK)
    parse = {b"ABF ": _version_1, b"ABF2": _version_2}.get(head.raw[:4])
    if parse is None:
        raise damaged(path, 'it does not begin with "ABF"')
    header = parse(head)
    if header.mode not in range(1, 6):
        raise damaged(path, f"its acquisition mode, {header.mode}, is unknown")
    if min(header.data_at - BLOCK, header.length, *header.synch, *header.tags) < 0:
        raise damaged(path, "its header has an impossible position or count")
    return header


def _version_1(head: _HeaderBytes) -> Header:
    count = _channel_count(head.path, head("h", 120))
    sequence = head("16h", 410)[:count]  # nADCSamplingSeq: the physical input of each column
    if len(set(sequence) & set(range(16))) < count:  # some exporters leave it blank
        sequence = range(count)
    version, data_at = round(head("f", 4), 2), head("i", 40) * BLOCK
    if version >= 1.6 and data_at >= 10 * BLOCK:
        telegraphs = {i: head("f", 4576 + 4 * i) for i in sequence if head("h", 4512 + 2 * i) == 1}
    else:  # the header ends at 2048 bytes, and has one telegraph: nAutosampleEnable
        telegraphs = {head("h", 264): head("f", 268)} if head("h", 262) else {}
    dtype = _dtype(head.path, head("h", 100))
    channels = []
    for i in sequence:
        name, unit = head("10s", 442 + 10 * i), head("8s", 602 + 8 * i)
        settings = [head("f", at + 4 * i) for at in (730, 922, 986, 1050, 1114)]
        digitizer = head("f", 244), head("i", 252), head("h", 1410)
        scale = _scale(head.path, dtype, *digitizer, telegraphs.get(i, 1.0), *settings)
        channels.append(Input(text_of(name) or f"ch{i}", units.tidy(text_of(unit)), *scale))
    # Here the intervals are from one channel's sample to the next channel's.
    interval, second_interval, tick = head("3f", 122)
    rate, mode, episode = _rate(head.path, interval, count), head("h", 8), head("i", 138)
    second_clock = None
    if mode == 5 and second_interval > 0 and second_interval != interval:
        change = max(head("i", 194), 0) or episode // 2  # lClockChange
        second_clock = change // count, _rate(head.path, second_interval, count)
    return Header(
        version=version,
        mode=mode,
        started=_date(head("i", 20), head("i", 24) * 1000 + head("h", 366)),
        channels=channels,
        dtype=dtype,
        data_at=data_at + head("h", 14) * np.dtype(dtype).itemsize,  # nNumPointsIgnored
        length=head("i", 10) // count,
        rate=rate,
        tick=_tick(tick, rate, count),
        episodes=head("i", 16),
        episode_length=episode // count,
        start_to_start=head("f", 178),
        synch=(head("i", 92) * BLOCK, head("i", 96)),
        tags=(head("i", 44) * BLOCK, head("i", 48)),
        second_clock=second_clock,
    )


def _version_2(head: _HeaderBytes) -> Header:
    def section(number: int) -> tuple[int, int, int]:
        block, entry_bytes, entries = head("IIq", 76 + 16 * number)
        return block * BLOCK, entry_bytes, entries

    path, dtype = head.path, _dtype(head.path, head("H", 30))
    protocol = _HeaderBytes(path, section(0)[0], BLOCK)
    strings_at, size, _ = section(9)
    pool = _HeaderBytes(path, strings_at, size)(
        f"44x{max(size - 44, 0)}s", 0
    )  # after its own header
    strings = dict(enumerate(pool.lstrip(b"\0").split(b"\0"), start=1))
    inputs_at, size, count = section(1)
    channels = []
    for i in range(_channel_count(path, count)):
        adc = _HeaderBytes(path, inputs_at + i * size, size)
        name, unit = (text_of(strings.get(index, b"")) for index in adc("2i", 74))
        telegraph = adc("f", 6) if adc("h", 2) else 1.0
        digitizer = protocol("f", 110), protocol("i", 118), protocol("h", 138)
        scale = _scale(path, dtype, *digitizer, telegraph, adc("f", 28), *adc("4f", 40))
        channels.append(Input(name or f"ch{i}", units.tidy(unit), *scale))
    rate = _rate(path, protocol("f", 2), 1)
    return Header(
        version=head("B", 7) + head("B", 6) / 10,
        mode=protocol("h", 0),
        started=_date(*head("2I", 16)),
        channels=channels,
        dtype=dtype,
        data_at=section(10)[0],
        length=section(10)[2] // count,
        rate=rate,
        tick=_tick(protocol("f", 14), rate, count),
        episodes=head("I", 12),
        episode_length=protocol("i", 22) // count,
        start_to_start=protocol("f", 62),
        synch=section(15)[::2],
        tags=section(11)[::2],
        is_compressed=bool(protocol("b", 6)) and protocol("I", 10) > 1,
    )


def _channel_count(path: Path, count: int) -> int:
    if not 0 < count <= MAX_CHANNELS:
        raise damaged(path, f"it claims {count} channels, and 1 to {MAX_CHANNELS} are possible")
    return count


def _dtype(path: Path, code: int) -> str:
    if code not in (0, 1):
        raise damaged(path, f"its sample format, {code}, is unknown")
    return "<f4" if code else "<i2"


def _scale(path: Path, dtype: str, *settings: float) -> tuple[float, float]:
    """Gain and offset. Floating-point samples are in their unit already."""
    if dtype == "<f4":
        return 1.0, 0.0
    volts, counts, has_conditioner, telegraph, programmed, factor, offset, gain, shift = settings
    if has_conditioner:  # nSignalType; without one, its gain and offset are leftovers
        factor, offset = factor * gain, offset - shift
    divisor = counts * telegraph * programmed * factor
    if not (volts and divisor and math.isfinite(volts + divisor + offset)):
        raise damaged(path, "the gain of a channel is zero or not a number")
    return volts / divisor, offset


def _rate(path: Path, interval: float, per_sample: int) -> float:
    """A whole rate where that is what the 32-bit interval, in µs, was rounded from."""
    if not 0 < interval < math.inf:
        raise damaged(path, f"its sampling interval is {interval:g} µs")
    rate = 1e6 / (interval * per_sample)
    return float(round(rate)) if math.isclose(rate, round(rate), rel_tol=2**-23) else rate


def _tick(stated: float, rate: float, channels: int) -> float:
    """With no fSynchTimeUnit, times count the samples of all channels."""
    return stated if 0 < stated < math.inf else 1e6 / (rate * channels)


def _date(digits: int, milliseconds: int) -> datetime | None:
    year, month, day = digits // 10_000, digits // 100 % 100, digits % 100
    if 0 <= year < 200:  # old files have YYMMDD, or count years from 1900
        year += 1900 if year >= 80 else 2000
    try:
        return datetime(year, month, day) + timedelta(milliseconds=milliseconds)
    except (ValueError, OverflowError):
        return None
