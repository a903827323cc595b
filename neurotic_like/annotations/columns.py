"""Names the columns of annotation tables, and recognizes what other programs call them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from neurotic_like.annotations.model import ACCEPTED, PERSON, Annotation
from neurotic_like.base.cells import plain
from neurotic_like.base.errors import InputError
from neurotic_like.base.table import unshield

START, END, DURATION, TYPE = "Start (s)", "End (s)", "Duration (s)", "Type"
LABEL, CHANNEL, SOURCE, STATUS = "Label", "Channel", "Source", "Status"
DEFAULTS = {LABEL: "", CHANNEL: "", SOURCE: PERSON, STATUS: ACCEPTED}

# Where a table has several names for one column, the earliest here wins.
_NAMES = {
    START: "start, start time, starttime, t start, tstart, onset, onset time, begin, begin time, "
    "from, time, timestamp",
    END: "end, end time, endtime, t end, tend, stop, stop time, stoptime, t stop, tstop, offset, "
    "offset time, finish, to",
    DURATION: "duration, dur, length",
    TYPE: "type, trial type, behavior, behaviour, event type, event, category, stage, state",
    LABEL: "label",
    CHANNEL: "channel",
    SOURCE: "source",
    STATUS: "status",
}
_RANKS = {
    name: (role, rank)
    for role, names in _NAMES.items()
    for rank, name in enumerate(names.split(", "))
}
_TEXT_NAMES = ("name", "annotation", "description", "text")  # the type, if nothing else is
_SECONDS = {
    **dict.fromkeys(["", "s", "sec", "secs", "second", "seconds", "ss.msec"], 1.0),
    **dict.fromkeys(["ms", "msec", "msecs", "millisecond", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "μs", "usec", "μsec", "microseconds"], 1e-6),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 60.0),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 3600.0),
}
_FIELDS = {"hh": 3600.0, "hhh": 3600.0, "m": 60.0, "mm": 60.0, "ss": 1.0, "sss": 1.0, "mmm": 1e-3}


@dataclass(frozen=True)
class Header:
    """The header row of an annotation table, translated to our names of columns."""

    names: list[str]  # ours where there is one; all distinct
    seconds: dict[str, float]  # the unit of each column of times
    renamed: dict[str, str]  # what the file calls the columns that we know
    units: dict[str, str]  # as the headings of the columns of times state them


def seconds_in(unit: str) -> float | None:
    """The size of a unit. That of a format such as hh:mm is the size of its last field."""
    unit = plain(unit).lower().strip("()[] ")
    return fields[-1] if ":" in unit and (fields := fields_of(unit)) else _SECONDS.get(unit)


def fields_of(unit: str) -> list[float]:
    """The seconds in each field between colons, where the unit or the format of a column says."""
    unit = plain(unit).lower().strip("()[] ")
    if _SECONDS.get(unit) == _SECONDS["h"]:
        return [3600.0, 60.0]
    names = re.sub(r"[.,]\w*$", "", unit).split(":")
    sizes = [_FIELDS.get(name) or _SECONDS.get(name or "?") for name in names]
    return [size for size in sizes if size] if names[1:] and all(sizes) else []


def _parse(cell: str) -> tuple[str, int, str] | None:
    """Role, rank and unit."""
    text = " ".join(plain(cell).lower().lstrip("#").replace("_", " ").split()).rstrip(":")
    name, unit = text, ""
    if text not in _RANKS:
        text = re.sub(r"^(begin time|end time|duration) - ([\w:.]+)$", r"\1 (\2)", text)  # ELAN's
        found = re.fullmatch(
            r"(.*?) ?[(\[](.*)[)\]]|(.*?)(?: in |, | ?/ ?|[ .])([\w:]+(?<!:)(?:\.\w+)??)", text
        )
        if not found:
            return None
        name, unit = (found[1], found[2]) if found[1] else (found[3], found[4])
        if (
            not found[1]
            and seconds_in(unit or "") is None
            and unit not in ("samples", "sample", "frame", "frames")
        ):
            return None
    if name not in _RANKS or (unit and _RANKS[name][0] not in (START, END, DURATION)):
        return None
    role, rank = _RANKS[name]
    if role != START and seconds_in(unit) is None and not unit.startswith(("sample", "frame")):
        return None  # such as an offset in mV
    return role, rank + 100 * (seconds_in(unit) is None), unit


def is_header(cells: list[str]) -> bool:
    roles = {found[0] for cell in cells if (found := _parse(cell))}
    has_text = any(plain(cell).lower() in _TEXT_NAMES for cell in cells)
    return START in roles and (len(roles) > 1 or has_text)


def is_lone_start(cells: list[str]) -> bool:
    """A header with a start, and no other column that we know."""
    return any((found := _parse(cell)) and found[0] == START for cell in cells)


def duration_column(names: Iterable[str]) -> tuple[str, float] | None:
    """A further column of durations, and its unit in seconds."""
    found = (
        (name, parsed[2]) for name in names if (parsed := _parse(name)) and parsed[0] == DURATION
    )
    return next(((name, size) for name, unit in found if (size := seconds_in(unit))), None)


def read_header(cells: list[str], width: int, file: str) -> Header:
    cells = [unshield(cell.strip()) for cell in cells] + [""] * (width - len(cells))
    found = sorted(
        (*parsed[:2], i, parsed[2]) for i, c in enumerate(cells) if (parsed := _parse(c))
    )
    places: dict[str, int] = {}
    seconds = {}
    for role, _, i, unit in found:
        if role in places or (role == DURATION and any(other == END for other, *_ in found)):
            continue
        places[role] = i
        if role in (START, END, DURATION):
            if (size := seconds_in(unit)) is None:
                raise InputError(
                    f'{file}: "{cells[i]}" is not in a unit of time. Give it in seconds.'
                )
            seconds[role] = size
    units = {role: unit for role, _, i, unit in found if places.get(role) == i and role in seconds}
    if "" in units.values() and set(seconds.values()) != {1.0}:
        bare = next(cells[places[role]] for role, unit in units.items() if not unit)
        raise InputError(
            f'{file}: "{bare}" has no unit, and the other times are not in seconds. Add its '
            f'unit, as in "{bare} (ms)".'
        )
    if TYPE not in places:  # as in neurotic's older header: time,duration,label
        others = [i for i, cell in enumerate(cells) if cell.lower() in _TEXT_NAMES]
        if LABEL in places or others:
            places[TYPE] = places.pop(LABEL) if LABEL in places else others[0]
    roles = {i: role for role, i in places.items()}
    names: list[str] = []
    for i, cell in enumerate(cells):
        name = roles.get(i) or cell or f"Column {i + 1}"
        is_taken = name in names or (i not in roles and name in places)
        names.append(f"{name} ({i + 1})" if is_taken else name)
    return Header(names, seconds, {role: cells[i] for role, i in places.items()}, units)


def texts_of(row: Annotation) -> dict[str, str]:
    """The cells of a row by column, other than its times."""
    return {TYPE: row.type, **dict(zip(DEFAULTS, row[3:7], strict=True)), **dict(row.extra)}


def columns_for(rows: Sequence[Annotation], always: Iterable[str] = ()) -> list[str]:
    """neurotic's three columns, those in `always`, and any that a row needs."""
    columns = dict.fromkeys([START, END, TYPE, *always])
    for position, (column, default) in enumerate(DEFAULTS.items(), start=3):
        if any(row[position] != default for row in rows):
            columns[column] = None
    return list(columns | dict.fromkeys(name for row in rows for name, _ in row.extra))
