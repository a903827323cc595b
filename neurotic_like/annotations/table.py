"""Converts rows of cells to annotations and back, and keeps what it cannot understand."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from operator import mul

from neurotic_like.annotations import columns as c
from neurotic_like.annotations.model import OTHER, STATUSES, Annotation
from neurotic_like.base.cells import (
    MAX_SECONDS,
    decimal_mark,
    format_time,
    parse_number,
    parse_time,
)
from neurotic_like.base.errors import InputError, counted, listing
from neurotic_like.base.table import MAX_HEADER_LINE, Row, Rows, shield, to_csv, unshield

_NO_VALUE = ("", "nan", "n/a", "na")
_NEGATIVE = re.compile(r"-\d+([.,]\d+)?([eE][-+]?\d+)?")


@dataclass
class Table:
    """The annotations that were read from a file, with what is needed to save it alike."""

    rows: list[Annotation] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)  # beyond start, end and type, in their order
    unreadable: list[dict[str, str]] = field(default_factory=list)  # cells by column
    notices: list[str] = field(default_factory=list)
    # As the user's spreadsheet saved it, so that it opens there again.
    title: list[list[str]] = field(default_factory=list)
    separator: str = ","
    decimal: str = "."
    durations: tuple[str, float] | None = None  # a column that repeats them, and its unit in s
    encoding: str | None = None  # a guessed one; if the guess is wrong, only that keeps the bytes
    kind: str = "table"  # or the program or standard whose layout it has
    has_clock_times: bool = False  # whether they are written with colons, as a time of day is

    @property
    def own_columns(self) -> list[str]:
        """Those whose cells the rows hold."""
        return [name for name in self.columns if not self.durations or name != self.durations[0]]


def find_header(rows: list[Row]) -> int | None:
    """The place of the header. It is near the top, unless a spreadsheet has sorted it too."""
    early = rows[:MAX_HEADER_LINE]
    for test, some in [(c.is_header, early), (c.is_lone_start, early), (is_sorted_header, rows)]:
        for i, (_, cells) in enumerate(some):
            if test(cells):
                return i
    return None


def is_sorted_header(cells: list[str]) -> bool:
    """The same as `is_header`, and quick enough for every row of a large table."""
    return not any(cell[:1].isdigit() for cell in cells) and c.is_header(cells)


def _marks_above(rows: list[Row], header: c.Header, width: int) -> list[Row]:
    """The rows above the header that are marks and no title: they have every time, in its place."""
    places = [header.names.index(column) for column in header.seconds]
    return [
        (line, cells)
        for line, cells in rows
        if len(cells) == width
        and all(parse_time(cells[i].replace(",", ".")) is not None for i in places if i < width)
        and (len(places) > 1 or len(rows) > 1)
    ]


def interpret(split: Rows, name: str) -> Table:
    table = Table(notices=[split.doubt] if split.doubt else [], separator=split.separator)
    if not split.rows:
        return table
    at = find_header(split.rows)
    if at is None:
        raise InputError(
            f"{name} has no header that names its columns, so what they hold is unclear. Add a "
            f'first row like "{c.START},{c.END},{c.TYPE}".'
        )
    headings = split.rows[at][1]
    header = c.read_header(headings, max(len(cells) for _, cells in split.rows[at:]), name)
    above = dict(_marks_above(split.rows[:at], header, len(headings)))
    table.title = [cells for line, cells in split.rows[:at] if line not in above]
    if above:
        table.notices.append(
            f"{name}: the header is on line {split.rows[at][0]}, as after sorting. The "
            f"{counted(len(above), 'row')} of times above it are read too."
        )
    records = [
        (line, dict(zip(header.names, cells, strict=False)))
        for line, cells in [*above.items(), *split.rows[at + 1 :]]
    ]
    seconds, units = header.seconds, header.units
    if records and (sizes := _units_row(records[0][1], seconds)):
        seconds, units, records = sizes, records[0][1], records[1:]
    fields = {column: c.fields_of(units[column]) for column in seconds}
    times = [cells.get(column, "") for _, cells in records for column in seconds]
    _refuse_grouped(times, seconds, split.separator, name)
    table.decimal = decimal_mark(times, split.separator, name)
    table.has_clock_times = any(":" in cell for cell in times[:9])
    used = {column for _, cells in records for column, cell in cells.items() if cell.strip()}
    used |= {name for name, cell in zip(header.names, headings, strict=False) if cell.strip()}
    table.columns = [
        name for name in header.names if name in used and name not in (*seconds, c.TYPE)
    ]

    skipped = []
    for line, cells in records:
        # Cells beyond the header, in a table of commas, are most likely split decimals.
        is_split = split.separator == "," and _has_split_decimals(
            cells, header.names[len(headings) :]
        )
        if not is_split and (row := _annotation(cells, seconds, fields, table.decimal)):
            table.rows.append(row)
        else:
            # Under the headings that a save writes, its times would mean something else.
            is_converted = (
                is_split
                or c.DURATION in seconds
                or set(seconds.values()) != {1.0}
                or (table.decimal == "," and split.separator != ";")
            )
            unread = {
                column: f"Unread {header.renamed[column]}" for column in seconds if is_converted
            }
            table.unreadable.append(
                {unread.get(column, column): cell for column, cell in cells.items()}
            )
            skipped.append(line)
    if skipped:
        lines = ", ".join(map(str, skipped[:10])) + (", …" if len(skipped) > 10 else "")
        table.notices.append(
            f"{name}: line {lines} is left out: a row needs a start time, no end before it, "
            "and its cells under their headings. It stays in the file for you to mend."
        )
    _take_durations(table)
    unknown = [column for column in table.columns if column not in c.DEFAULTS]
    for role, meaning in [(c.END, "an instant"), (c.TYPE, f'of the type "{OTHER}"')]:
        if unknown and role not in header.names and not (role == c.END and c.DURATION in seconds):
            table.notices.append(
                f'{name} has no column "{role}", so each row is {meaning}. If one of '
                f"{listing(unknown)} holds that, rename it."
            )
    return table


def _refuse_grouped(times: list[str], seconds: dict[str, float], separator: str, name: str) -> None:
    """Among semicolons, 1.500 ms is as likely a thousand and a half."""
    pointed = [cell.strip() for cell in times if "." in cell]
    if (
        separator == ";"
        and pointed
        and min(seconds.values()) < 1
        and all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell) for cell in pointed)
    ):
        raise InputError(
            f'{name}: the point in "{pointed[0]}" may be for decimals or thousands. Save '
            "the times without grouping."
        )


def _take_durations(table: Table) -> None:
    """A column of durations beside the ends fills in an empty end, and is kept true on saving."""
    if not (found := c.duration_column(table.columns)):
        return
    column, size = found
    cells = [dict(row.extra).get(column, "0") for row in table.rows]
    lengths = [parse_time(cell, table.decimal) for cell in cells]
    rows = []
    for row, length in zip(table.rows, lengths, strict=True):
        if (
            length is None
            or length < 0
            or (length and not row.is_instant and abs(row.end - row.start - length * size) > 0.002)
        ):
            return  # the duration of something else
        end = round(row.start + length * size, 9) if row.is_instant and length else row.end
        rows.append(row._replace(end=end).with_extra({column: ""}))
    table.rows, table.durations = rows, found


def _units_row(cells: dict[str, str], seconds: dict[str, float]) -> dict[str, float] | None:
    units = {column: cells.get(column, "").strip() for column in seconds}
    sizes = {
        column: size for column, unit in units.items() if unit and (size := c.seconds_in(unit))
    }
    return sizes if len(sizes) == len(seconds) else None


def _has_split_decimals(cells: dict[str, str], unnamed: list[str]) -> bool:
    return any(cells.get(name, "").strip() for name in unnamed) and all(
        cell.strip().lstrip("-").isdigit() for cell in list(cells.values())[:3]
    )


def _annotation(
    cells: dict[str, str], seconds: dict[str, float], fields: dict[str, list[float]], decimal: str
) -> Annotation | None:
    def time(column: str) -> float | None:
        cell, sizes = cells.get(column, ""), fields[column]
        if sizes and sizes[-1] != 1 and cell.count(":") == len(sizes) - 1:
            parts = [parse_number(part, decimal) for part in cell.split(":")]
            known = [part for part in parts if part is not None and part >= 0]
            is_time = len(known) == len(parts) and "-" not in cell
            return round(math.fsum(map(mul, known, sizes)), 9) if is_time else None
        value = parse_time(cell, decimal)
        if value is None and seconds[column] < 1:  # Unix time in ms is too large to be seconds
            value = parse_number(cell, decimal)
        return (
            value
            if value is None or seconds[column] == 1 or ":" in cell
            else round(value * seconds[column], 9)
        )

    start = end = time(c.START)
    if start is None:
        return None
    for column in seconds.keys() - {c.START}:
        if cells.get(column, "").strip().lower() not in _NO_VALUE:
            end = time(column)
            if end is not None and column == c.DURATION:
                end = round(start + end, 9) if end else start
    if end is None or not -MAX_SECONDS < start <= end < MAX_SECONDS:
        return None
    text = {
        column: unshield(stripped)
        for column, cell in cells.items()
        if column not in seconds and (stripped := cell.strip())
    }
    kind = text.pop(c.TYPE, OTHER)
    label, channel, source, status = (text.pop(*column) for column in c.DEFAULTS.items())
    status = status.lower() if status.lower() in STATUSES else status
    return Annotation(start, end, kind, label, channel, source, status, tuple(sorted(text.items())))


def cell_of(column: str, text: str) -> str:
    """Safe for a spreadsheet. A negative number in a further column stays a number."""
    is_ours = column == c.TYPE or column in c.DEFAULTS
    return text if not is_ours and _NEGATIVE.fullmatch(text) else shield(text)


def table_bytes(table: Table, time_text: Callable[[float], str] = format_time) -> bytes:
    kept = (column for cells in table.unreadable for column, cell in cells.items() if cell.strip())
    columns = c.columns_for(table.rows, [*table.columns, *kept])
    separator = table.separator if table.separator in ";\t" else ","
    decimal = table.decimal if separator == ";" else "."
    lines = [*table.title, [shield(column) for column in columns]]
    for row in table.rows:
        texts = c.texts_of(row)
        if table.durations:
            length = round((row.end - row.start) / table.durations[1], 6)
            texts[table.durations[0]] = _unmistakable(time_text(length), separator, decimal)
        times = [_unmistakable(time_text(time), separator, decimal) for time in row[:2]]
        lines.append(times + [cell_of(column, texts.get(column, "")) for column in columns[2:]])
    lines += [[cells.get(column, "") for column in columns] for cells in table.unreadable]
    content = to_csv(lines, separator)
    with suppress(UnicodeError):
        return content.decode("utf-8-sig").encode(table.encoding) if table.encoding else content
    return content


def _unmistakable(time: str, separator: str, decimal: str) -> str:
    """Among semicolons, 1.234 could be taken for thousands; 1.2340 cannot."""
    return (time + "0" * (separator == ";" and time[-4:-3] == ".")).replace(".", decimal)
