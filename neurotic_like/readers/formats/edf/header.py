"""Reads the text header of EDF and BDF: 256 bytes for the file, then 256 for each channel."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats.texts import text_of

_BDF = b"\xffBIOSEMI"
# Each is given for all channels before the next begins.
_FIELD_WIDTHS = {
    "label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8,
    "digital_low": 8, "digital_high": 8, "filters": 80, "size": 8,
}  # fmt: skip


@dataclass(frozen=True)
class Slot:
    """One channel's place in every data record."""

    name: str
    at: int  # byte
    size: int  # samples
    units: str = ""
    gain: float = 1.0
    offset: float = 0.0
    is_calibrated: bool = False

    @property
    def is_text(self) -> bool:
        return self.name.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class Header:
    """What an EDF or BDF header says of the data records and the channels in them."""

    sample_bytes: int
    has_gaps: bool
    started: datetime | None
    records: int  # -1 while the recording is under way
    duration: float  # s of one record; 0 in a file of annotations only
    slots: list[Slot]

    @property
    def format(self) -> str:
        return "BDF" if self.sample_bytes == 3 else "EDF"

    @cached_property
    def signals(self) -> list[Slot]:
        return [slot for slot in self.slots if slot.size and self.duration and not slot.is_text]

    def rate_of(self, slot: Slot) -> float:
        return float(f"{slot.size / self.duration:.14g}")  # 7 / 0.07 is not quite 100


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} cannot be read as EDF or BDF: {cause}. Copy or export it again.")


def is_edf(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return _is_signature(file.read(8))
    except OSError:
        return False


def _is_signature(raw: bytes) -> bool:
    return raw == _BDF or raw.strip(b" \0") == b"0"


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        head = file.read(256)
        if not _is_signature(head[:8]):
            raise damaged(path, "it does not begin as such a file does")
        count = _count(path, head[252:256], "number of channels", least=1)
        table = file.read(256 * count)
    if len(table) < 256 * count:
        raise damaged(path, f"it ends within the header for its {count} channels")
    fields: list[dict[str, bytes]] = [{} for _ in range(count)]
    at = 0
    for key, width in _FIELD_WIDTHS.items():
        for channel in fields:
            channel[key], at = table[at : at + width], at + width
    duration, records = _number(head[244:252]), _number(head[236:244])
    # A .bdf that begins as EDF does is told by its size.
    as_bdf = 256 * (count + 1) + 3 * records * sum(_number(channel["size"]) for channel in fields)
    fits_bdf = path.suffix.lower() == ".bdf" and path.stat().st_size == as_bdf
    sample_bytes, slots, at = 3 if head[:8] == _BDF or fits_bdf else 2, [], 0
    for channel in fields:
        slots.append(_slot(path, channel, at))
        at += slots[-1].size * sample_bytes
    if not at:
        raise damaged(path, "none of its channels has samples")
    if not (duration > 0 or (duration == 0 and any(slot.is_text for slot in slots))):
        raise damaged(path, f'the duration of a record is "{text_of(head[244:252])}"')
    has_gaps = head[192:197] in (b"EDF+D", b"BDF+D")
    stated = int(records) if records > 0 else -1
    return Header(sample_bytes, has_gaps, _date(head), stated, duration, slots)


def _slot(path: Path, fields: dict[str, bytes], at: int) -> Slot:
    name = text_of(fields["label"])
    size = _count(path, fields["size"], f'number of samples of "{name}"', least=0)
    low, high, digital_low, digital_high = (
        _number(fields[key]) for key in ("low", "high", "digital_low", "digital_high")
    )
    gain = (high - low) / ((digital_high - digital_low) or math.nan)
    if not gain or not math.isfinite(gain):
        return Slot(name, at, size)
    unit = units.tidy(text_of(fields["unit"].replace(b"\x83\xca", b"u")))  # µ in Shift JIS
    return Slot(name, at, size, unit, gain, low - digital_low * gain, is_calibrated=True)


def _number(raw: bytes) -> float:
    """NaN if it is none. The format has no grouping, so a comma can only be a decimal mark."""
    try:
        number = float(raw.partition(b"\0")[0].replace(b",", b"."))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def _count(path: Path, raw: bytes, what: str, least: int) -> int:
    number = _number(raw)
    if not (least <= number < 10 ** len(raw) and number.is_integer()):
        raise damaged(path, f'the {what} is "{raw.decode("ascii", "replace").strip()}"')
    return int(number)


def _date(head: bytes) -> datetime | None:
    def numbers(raw: bytes) -> list[int]:
        return [int(digits) for digits in re.findall(rb"\d+", raw)]

    recording, date = head[88:168], head[168:176]
    if recording.startswith(b"Startdate X") and date == b"01.01.85":  # made anonymous
        return None
    full_year = re.match(rb"Startdate \d\d-\w{3}-(\d{4})", recording)
    try:
        day, month, year = numbers(date.replace(b"yy", b"00"))  # "yy" is for years after 2084
        hour, minute, second = numbers(head[176:184])
        year = int(full_year[1]) if full_year else year + (1900 if year >= 85 else 2000)
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None
