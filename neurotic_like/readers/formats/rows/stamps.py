"""Converts clock times and dates in cells to seconds."""

import math
import re
from datetime import datetime, timedelta, timezone

import numpy as np

from neurotic_like.base.cells import plain
from neurotic_like.core.signal import Floats
from neurotic_like.readers.formats.months import month_number

_DAY = 86_400.0
_DATE_STEP = 2.0**22  # s; more than any time of day
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?"
    r"|\d\d?[- ][a-z]{3,9}[- ]\d\d(?:\d\d)?|[a-z]{3,9} \d\d?,? \d{4}"
)
_STAMP = re.compile(
    rf"(?:(?P<date>{_DATE})(?:,? +|[T_]|$)|(?P<days>\d+) days?,? )?"
    r"(?:(?P<sign>-?)(?P<a>\d+):(?P<b>\d\d?)(?::(?P<c>\d\d?))?(?:[.,:](?P<part>\d+))?"
    rf" ?(?P<half>[AP]M)? ?(?:(?P<utc>Z|UTC)|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?"
    rf"(?: (?P<late>{_DATE}))?)?",
    re.I,
)
_SECONDS = re.compile(r"\d\d\.\d+").fullmatch


def _match(cell: str) -> re.Match[str] | None:
    match = _STAMP.fullmatch(plain(cell).strip("'[]"))
    return match if match and (match["date"] or match["a"]) else None


def is_stamp(cell: str) -> bool:
    return _match(cell) is not None


class Stamps:
    """Parses the clock times and dates of one table.

    Whether 01/02 is in January shows only once all dates are seen. Until `resolve`, a stamp is its
    time of day plus a large step for each distinct date, counted from 1.
    """

    def __init__(self) -> None:
        self._dates: dict[str, int] = {}
        self._minutes: dict[str, float] = {}
        self._zone: float | None = None

    def value(self, cell: str) -> float:
        """NaN if the cell is no stamp."""
        minute, _, seconds = cell.rpartition(":")
        # Most cells differ from the one before only in their seconds.
        if _SECONDS(seconds):
            if minute not in self._minutes:
                is_negative = minute.lstrip().startswith("-")
                self._minutes[minute] = math.nan if is_negative else self._parse(minute + ":00.0")
            if (start := self._minutes[minute]) == start:
                return start + float(seconds)
        return self._parse(cell)

    def _parse(self, cell: str) -> float:
        if (match := _match(cell)) is None:
            return math.nan
        date = match["date"] or match["late"]
        a, b, c = (int(match[key] or 0) for key in "abc")
        if match["c"] is None and (match["part"] or not (date or match["half"])):
            a, b, c = 0, a, b
        if match["half"]:
            a = a % 12 + 12 * (match["half"].upper() == "PM")
        seconds = 3600 * a + 60 * b + c + float(f"0.{match['part'] or 0}")
        seconds = (-seconds if match["sign"] else seconds) + _DAY * int(match["days"] or 0)
        if hours := "+0" if match["utc"] else match["zone"]:
            # We stay on the first row's clock when summer time begins or ends.
            zone = 3600.0 * int(hours) + 60 * int(hours[0] + (match["zone_minutes"] or "0"))
            self._zone = zone if self._zone is None else self._zone
            seconds -= zone - self._zone
        if date:
            seconds += _DATE_STEP * self._dates.setdefault(date, len(self._dates) + 1)
        return seconds

    def is_date(self, values: Floats) -> bool:
        """Whether a column has dates alone."""
        return self.is_dated(values) and not np.nansum(values % _DATE_STEP)

    def is_dated(self, values: Floats) -> bool:
        return bool(self._dates and np.nanmin(values) > _DATE_STEP / 2)

    def resolve(self, values: Floats) -> tuple[Floats, datetime | None]:
        """Seconds, and the date and time at 0 s if that is certain. Dated times start at 0."""
        known = np.isfinite(values)
        times, started = values[known], None
        if self.is_dated(times):
            codes = np.rint(times / _DATE_STEP).astype(int)
            times = times - codes * _DATE_STEP
            dates = list(self._dates)
            readings = _readings([dates[code - 1] for code in np.unique(codes)])
            if not readings:
                return np.full_like(values, np.nan), None
            order = np.searchsorted(np.unique(codes), codes)
            first = readings[0][order[0]]
            times += np.array([(day - first).total_seconds() for day in readings[0]])[order]
            if len(readings) == 1:
                started = first + timedelta(seconds=float(times[0]))
                if self._zone is not None and abs(self._zone) < _DAY:
                    started = started.replace(tzinfo=timezone(timedelta(seconds=self._zone)))
            times -= times[0]
        else:
            # Excel shows times as mm:ss.0, which start again each hour.
            turn = _DAY if times.max() >= 3600 else 3600.0
            wraps = (times[:-1] > 0.99 * turn) & (times[:-1] < turn) & (times[1:] < 0.01 * turn)
            times[1:] += turn * np.cumsum(wraps)
        result = np.full_like(values, np.nan)
        result[known] = times.round(8)
        return result, started


def _readings(dates: list[str]) -> list[list[datetime]]:
    """The dates with the day first and with the month first: whichever spans the least time."""
    found = []
    for is_day_first in (True, False):
        try:
            days = [_day(date, is_day_first) for date in dates]
        except ValueError:
            continue
        if days not in found:
            found.append(days)
    least = min((max(days) - min(days) for days in found), default=None)
    return [days for days in found if max(days) - min(days) == least]


def _day(date: str, is_day_first: bool) -> datetime:
    a, b, c = re.findall(r"\w+", date.lower())
    if len(a) == 4 and a.isdigit():
        year, month, day = a, b, c
    elif b.isalpha() or (a.isdigit() and (is_day_first or "." in date)):
        day, month, year = a, b, c
    else:
        month, day, year = a, b, c
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    number = int(month) if month.isdigit() else month_number(month)
    return datetime(century + int(year), number, int(day))
