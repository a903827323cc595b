"""Reads the columns of a camera's table of frames, from text or from a NumPy file."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from io import BytesIO
from pathlib import Path

import numpy as np

from neurotic_like.annotations.columns import fields_of, seconds_in
from neurotic_like.base.cells import decimal_mark, parse_number, parse_time, plain
from neurotic_like.base.errors import InputError
from neurotic_like.base.table import MAX_BYTES, Rows, split_by
from neurotic_like.base.text import read_bytes, read_text
from neurotic_like.core.signal import Floats
from neurotic_like.readers.formats.rows.stamps import Stamps, is_stamp

_DAY = 86_400.0
_TRIED = 50  # rows that show what a column holds
_UNITS = {
    **dict.fromkeys(["ns", "nsec", "nanos", "nanosecond", "nanoseconds"], 1e-9),
    **dict.fromkeys(["micros", "microsecond"], 1e-6),
    **dict.fromkeys(["millis", "sysclock"], 1e-3),  # the last is the first Miniscopes' heading
}
_TIMECODES = re.compile(r"# *time(code|stamp) format v2", re.I)  # Raspberry Pi's, in ms
_DATE_AND_TIME = re.compile(r"(\d+[-/.]\d\d?[-/.]\d+) (?=\d\d?:\d\d)")


@dataclass(frozen=True)
class Column:
    """One number for each row of the table; NaN where the row has none."""

    heading: str  # empty if there is none
    values: Floats
    unit: float | None = None  # s, if the file states it
    is_clock: bool = False  # whether it is written as 14:20:05, with or without a date
    started: datetime | None = None  # the date at which the values are 0


def words_of(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain(heading))
    return re.findall(r"[^\W\d_]+", spaced.lower())


def read_columns(path: Path) -> tuple[list[Column], list[int]]:
    """The columns that hold numbers or times, and the line of each row."""
    if path.suffix.lower() == ".npy":
        columns = _from_array(path)
        return columns, list(range(1, len(columns[0].values) + 1)) if columns else []
    split = _split(path)
    rows = split.rows
    middle = [_shape(cells) for _, cells in rows[len(rows) // 2 :][:_TRIED]]
    shape = max(middle, key=middle.count, default=set())
    if not shape:
        return [], []
    first = next(i for i, (_, cells) in enumerate(rows) if _shape(cells) == shape)
    while first and _lacks_time(rows[first - 1][1], rows[first][1]):
        first -= 1
    stop = len(rows)
    while not (_shape(cells := rows[stop - 1][1]) & shape or _lacks_time(cells, rows[first][1])):
        stop -= 1  # a closing remark
    rows = rows[:stop]
    body = [cells for _, cells in rows[first:]]
    titles = [split.separator.join(cells) for _, cells in rows[:first]]
    headings = _headings(rows[first - 1][1], split.separator) if first else []
    if any(_TIMECODES.match(title.strip()) for title in titles):
        headings = ["Time (ms)"]
    decimal = decimal_mark((cell for cells in body for cell in cells), split.separator, str(path))
    columns = [
        _column(
            headings[i] if i < len(headings) else "",
            [cells[i].strip() if i < len(cells) else "" for cells in body],
            decimal,
        )
        for i in range(max(shape) + 1)
    ]
    return columns, [line for line, _ in rows[first:]]


def _shape(cells: list[str]) -> set[int]:
    """The places of the cells that may be times."""
    return {
        i
        for i, cell in enumerate(cells)
        if is_stamp(cell) or any(_number(cell, mark) is not None for mark in ".,")
    }


def _lacks_time(cells: list[str], usual: list[str]) -> bool:
    """Whether it is a frame's row with a hole in it, and no heading such as pandas' ",0"."""
    others = {cells[i].strip().lower() for i in set(range(len(cells))) - _shape(cells)}
    is_alike = len(cells) == len(usual) and bool(cells[0].strip())
    return is_alike and bool(others) and others <= {"", "nan", "nat", "na", "n/a"}


def _number(cell: str, decimal: str) -> float | None:
    number = parse_number(cell, decimal)
    return parse_time(cell, decimal) if number is None else number


def _split(path: Path) -> Rows:
    text = read_text(path, MAX_BYTES)
    last = [line.strip(" \r") for line in text.content.rstrip("\n\r ").split("\n")[-20:]]
    pairs = [line.split(",") for line in last if re.fullmatch(r"-?\d+,\d+", line)]
    # Whole seconds repeat from row to row, as neither a counter nor a time does.
    has_decimal_commas = len({pair[0] for pair in pairs}) < len(pairs)
    candidates = ";\t" if has_decimal_commas else ";\t, "
    # The very last row may have been cut short.
    row = max(last[-3:] if len(last) > 3 else last[-1:], key=len)
    separator = "\t" if is_stamp(row) and "," not in row else None
    separator = separator or next((mark for mark in candidates if mark in row), "\t")
    if separator == " ":
        text = replace(text, content=_DATE_AND_TIME.sub(r"\1T", text.content))
    return split_by(text, str(path), separator)


def _headings(cells: list[str], separator: str) -> list[str]:
    if separator != " ":
        return cells
    return re.findall(r"[^\s#]+(?: [(\[].*?[)\]])?", " ".join(cells))


def _unit(heading: str) -> float | None:
    """What is in brackets rules, and then the last word that is a unit."""
    bracketed = re.findall(r"[(\[](.*?)[)\]]", plain(heading))
    words = [*words_of(heading), *(word for part in bracketed for word in words_of(part))]
    names = [heading.strip().lower(), *words, *(part for part in bracketed if ":" in part)]
    units = (_UNITS.get(name) or seconds_in(name) for name in reversed(names) if name)
    return next(filter(None, units), None)


def _column(heading: str, cells: list[str], decimal: str) -> Column:
    stamped = [cell for cell in cells[:_TRIED] if is_stamp(cell)]
    if 2 * len(stamped) <= len(cells[:_TRIED]):
        values = np.array([_number(cell, decimal) for cell in cells], dtype=float)
        return Column(heading, values, _unit(heading))
    stamps = Stamps()
    values = np.array([stamps.value(cell) for cell in cells])
    if stamps.is_dated(values):
        values, started = stamps.resolve(values)
        return Column(heading, values, 1.0, is_clock=True, started=started)
    stated = re.search(r"[a-z]+(:[a-z]+)+", heading.lower())
    if stated and (fields := fields_of(stated[0])) and len(fields) == stamped[0].count(":") + 1:
        parts = [[parse_number(part, decimal) for part in cell.split(":")] for cell in cells]
        whole = [row if len(row) == len(fields) else [None] * len(fields) for row in parts]
        values = np.array(whole, dtype=float) @ fields
    known = np.isfinite(values)
    before, after = values[known][:-1], values[known][1:]
    midnights = (before > 0.99 * _DAY) & (before < _DAY) & (after < 0.01 * _DAY)
    values[known] += _DAY * np.append(0, midnights.cumsum())
    return Column(heading, values, 1.0, is_clock=True)


def _from_array(path: Path) -> list[Column]:
    content = BytesIO(read_bytes(path, MAX_BYTES))
    try:
        array = np.atleast_1d(np.lib.format.read_array(content, allow_pickle=False).squeeze())
    except (ValueError, EOFError, MemoryError) as error:
        raise InputError(
            f"{path} is cut short, or is no NumPy array of plain numbers. Save the times with "
            "numpy.save, as one number for each frame."
        ) from error
    if array.ndim > (1 if array.dtype.names else 2) or not array.size:
        return []
    if array.dtype.names:
        named = [(name, array[name]) for name in array.dtype.names if array[name].ndim == 1]
    else:
        table = np.atleast_2d(array)
        named = [("", values) for values in (table.T if len(table) > table.shape[1] else table)]
    ending = re.search(r"[-_. ]([mun]?s)$", path.stem)
    columns = []
    for heading, values in named:
        if values.dtype.kind == "M" and (dates := values[~np.isnat(values)]).size:
            zero = dates[0].astype("datetime64[us]")
            seconds = (values - zero) / np.timedelta64(1, "s")
            columns.append(Column(heading, seconds, 1.0, is_clock=True, started=zero.item()))
        elif values.dtype.kind == "m":
            columns.append(Column(heading, values / np.timedelta64(1, "s"), 1.0))
        elif values.dtype.kind in "iuf":
            unit = _unit(heading) or (_unit(ending[1]) if ending else None)
            columns.append(Column(heading, values.astype(float), unit))
    return columns
