"""Reads the text at the start of every Neuralynx file. Any of its properties may be absent."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats.folders import head
from neurotic_like.readers.formats.texts import padded_text

SIZE = 16384
_TIME = r"\D+(?P<hour>\d\d?):(?P<minute>\d\d?):(?P<second>\d\d?)"
_OPENED = [
    r"-TimeCreated\s+(?P<year>\d{4})/(?P<month>\d\d?)/(?P<day>\d\d?)" + _TIME,
    r"Opened\D+(?P<month>\d\d?)/(?P<day>\d\d?)/(?P<year>\d{2,4})" + _TIME,
]


@dataclass(frozen=True)
class Header:
    """The properties in the header of one Neuralynx file."""

    path: Path
    properties: dict[str, str]  # by name in lower case
    opened: datetime | None

    @property
    def name(self) -> str:
        return self.properties.get("acqentname") or self.path.stem

    def number(self, key: str) -> float | None:
        """None if it is absent or 0. Some computers write a decimal comma."""
        text = (self.properties.get(key.lower()) or "0").split()[0]
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(
                f'{self.path} has a damaged header: {key} is "{text}". Copy the file again.'
            )
        return value or None

    def scale(self) -> tuple[float, str]:
        """The size of one step, with the sign that undoes an inverted input, and its unit."""
        sign = -1 if self.properties.get("inputinverted", "").lower() == "true" else 1
        if volts := self.number("ADBitVolts"):
            return sign * volts * 1e6, "uV"
        microvolts, steps = self.number("InputRange"), self.number("ADMaxValue")
        return (sign * microvolts / steps, "uV") if microvolts and steps else (sign, "")


def read_header(path: Path, notices: list[str]) -> Header:
    raw = head(path, SIZE)
    if len(raw) < SIZE:
        raise InputError(f"{path} ends within its header. Copy the file again.")
    text = padded_text(raw, path)
    pairs = re.findall(r"(?m)^[^\S\n]*-(\S+)(.*)", text.content)
    properties = {key.lower(): value.strip().strip('"').strip() for key, value in pairs}
    name = properties.get("acqentname", "")
    if text.guessed and not name.isascii():  # a µ elsewhere is usual, and harmless
        notices.append(f'{path.name} is not UTF-8. Its channel\'s name was read as "{name}".')
    return Header(path, properties, _opened(text.content))


def _opened(text: str) -> datetime | None:
    for pattern in _OPENED:
        if match := re.search(pattern, text):
            year, month, day, hour, minute, second = (
                int(match[key]) for key in ("year", "month", "day", "hour", "minute", "second")
            )
            year += 0 if year > 99 else 1900 if year > 80 else 2000
            try:
                return datetime(year, month, day, hour, minute, second)
            except ValueError:
                return None
    return None
