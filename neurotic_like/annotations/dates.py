"""Puts marks that are stamped with a date, Unix time or the time of day on a recording's clock."""

import re
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from neurotic_like.annotations import columns as c
from neurotic_like.annotations.table import Table, find_header
from neurotic_like.base.cells import UNIX_TIMES
from neurotic_like.base.table import Rows
from neurotic_like.core.recording import Recording
from neurotic_like.core.signal import Floats

KIND = "dated"

_DAY = 86_400
_UNIX_ZERO = datetime(1970, 1, 1, tzinfo=UTC)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d.*")
_MNE_ORIGIN = re.compile(r"# *orig_time *: *(.+)")


def dates_as_seconds(split: Rows, name: str, recording: Recording | None) -> tuple[Rows, list[str]]:
    """The rows with seconds in place of ISO dates, and a notice that says how they were placed.

    With no date of a recording, they become Unix time. So MNE's dates from 1970 become its onsets.
    """
    if (at := find_header(split.rows)) is None:
        return split, []
    headings = split.rows[at][1]
    names = c.read_header(headings, len(headings), name).names
    places = [i for i, column in enumerate(names) if column in (c.START, c.END)]
    body = split.rows[at + 1 :]
    first = next(
        filter(None, (_date(cells[i]) for _, cells in body[:20] for i in places if cells[i:])), None
    )
    if first is None:
        return split, []
    started = recording.started if recording and first.year != 1970 else None
    zero, doubt = _zero(first, started)

    def seconds(cell: str) -> str:
        if (date := _date(cell)) is None:
            return cell
        date = date if date.tzinfo and zero.tzinfo else date.replace(tzinfo=zero.tzinfo)
        return f"{(date - zero).total_seconds():.6f}"

    rows = [
        (line, [seconds(cell) if i in places else cell for i, cell in enumerate(cells)])
        for line, cells in body
    ]
    notices = [] if first.year == 1970 else [_placed(name, "dates", started, doubt)]
    return replace(split, rows=[*split.rows[: at + 1], *rows]), notices


def on_clock(table: Table, name: str, recording: Recording | None) -> Table:
    """The table with its Unix times, times of day, or MNE's onsets moved to the recording's clock.

    Numbers that fit the recording as they are stay so.
    """
    if not (table.rows and recording and (started := recording.started)):
        return table
    first, last = recording.span or (0.0, 0.0)
    starts, doubt = np.array([row.start for row in table.rows]), ""
    zero = started.replace(tzinfo=started.tzinfo or UTC).timestamp()

    def inside(times: Floats) -> int:
        return int(np.count_nonzero((first <= times) & (times <= last)))

    if origin := next(filter(None, map(_mne_origin, table.title)), None):
        what, times = "onsets", starts + (origin.timestamp() - zero)
        is_meant = inside(times) > 0 and abs(origin.timestamp() - zero) > 1e-6
    elif UNIX_TIMES[0] < starts.min() and starts.max() < UNIX_TIMES[1]:
        what, times, is_meant = "Unix times", starts - zero, first < UNIX_TIMES[0]
        doubt = _zero(_UNIX_ZERO, started)[1]
    else:  # a time of day that is long before the recording's is on the next day
        of_day = (
            started - started.replace(hour=0, minute=0, second=0, microsecond=0)
        ).total_seconds()
        earliest = (first + last - _DAY) / 2
        what, times = "times of day", (starts - of_day - earliest) % _DAY + earliest
        is_meant = table.has_clock_times and starts.max() < _DAY and inside(times) > inside(starts)
    if not is_meant:
        return table
    rows = [
        row._replace(start=round(time, 6), end=round(time + (row.end - row.start), 6))
        for row, time in zip(table.rows, times.tolist(), strict=True)
    ]
    notices = [*table.notices, _placed(name, what, started, doubt)]
    return replace(table, rows=rows, notices=notices, kind=KIND)


def _date(cell: str) -> datetime | None:
    try:
        return datetime.fromisoformat(cell.strip()) if _ISO.fullmatch(cell.strip()) else None
    except ValueError:
        return None


def _mne_origin(cells: list[str]) -> datetime | None:
    date = _date(found[1]) if (found := _MNE_ORIGIN.fullmatch(cells[0].strip())) else None
    return date and date.replace(tzinfo=date.tzinfo or UTC)


def _zero(stamp: datetime, started: datetime | None) -> tuple[datetime, str]:
    """The date at 0 s, and what is assumed of time zones to compare it with such a stamp."""
    if started is None:
        return _UNIX_ZERO, ""
    if bool(stamp.tzinfo) == bool(started.tzinfo):
        return started, ""
    lacking, zone = ("the recording", stamp) if stamp.tzinfo else ("this table", started)
    return started, (
        f" No time zone is stated in {lacking}, so {zone.tzname()} is assumed. If the marks are "
        'hours off, set "rec_datetime" to the start as this table would write it.'
    )


def _placed(name: str, what: str, started: datetime | None, doubt: str) -> str:
    if started is None:
        return (
            f"{name}: its {what} are read as Unix time, since no recording gives the date at 0 s. "
            'In a dataset, "rec_datetime" does.'
        )
    start = started.isoformat(" ", "milliseconds")
    return f"{name}: its {what} are placed by the recording's date, which is {start} at 0 s.{doubt}"
