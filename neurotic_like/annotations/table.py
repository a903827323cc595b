"""Annotation tables as CSV. What cannot be understood is kept, so that a save loses nothing."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from neurotic_like.annotations.model import ACCEPTED, OTHER, PERSON, STATUSES, Annotation
from neurotic_like.base.cells import decimal_mark, format_time, parse_time, plain
from neurotic_like.base.errors import InputError
from neurotic_like.base.table import Rows, read_rows, shield, to_csv, unshield

START, END, TYPE, LABEL = "Start (s)", "End (s)", "Type", "Label"
_OPTIONAL = {LABEL: "", "Channel": "", "Source": PERSON, "Status": ACCEPTED}  # with their defaults
_DURATION = "duration"
_ALIASES = {
    "start": START, "time": START, "onset": START, "end": END, "stop": END, "duration": _DURATION,
    "type": TYPE, **{name.lower(): name for name in _OPTIONAL},
}  # fmt: skip


@dataclass
class Table:
    rows: list[Annotation] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)  # beyond start, end and type, in their order
    unreadable: list[dict[str, str]] = field(default_factory=list)  # cells by column
    notices: list[str] = field(default_factory=list)


def read_table(path: Path) -> Table:
    return _interpret(read_rows(path, _is_header), str(path))


def _role(cell: str) -> str | None:
    return _ALIASES.get(re.sub(r"[\s_]*([(\[](s|sec)[)\]]|_s)$", "", plain(cell).lower()))


def _is_header(cells: list[str]) -> bool:
    roles = {_role(cell) for cell in cells} - {None}
    return START in roles and len(roles) > 1


def _name_columns(header: list[str], width: int) -> list[str]:
    names: list[str] = []
    for i, cell in enumerate(header + [""] * (width - len(header))):
        name = _role(cell) or unshield(cell.strip()) or f"Column {i + 1}"
        names.append(f"{cell.strip()} ({i + 1})" if name in names else name)
    if END in names and _DURATION in names:
        names[names.index(_DURATION)] = header[names.index(_DURATION)].strip()
    elif _DURATION in names and TYPE not in names and LABEL in names:  # neurotic's older header
        names[names.index(LABEL)] = TYPE
    return names


def _interpret(split: Rows, name: str) -> Table:
    table = Table(notices=[split.doubt] if split.doubt else [])
    if not split.rows:
        return table
    at = next((i for i, (_, cells) in enumerate(split.rows) if _is_header(cells)), None)
    if at is None:
        raise InputError(
            f'{name} has no header that names its columns. Add a first row like "{START},{END},'
            f'{TYPE}".'
        )
    header, body = split.rows[at][1], split.rows[at + 1 :]
    names = _name_columns(header, max(len(cells) for _, cells in split.rows[at:]))
    records = [(line, dict(zip(names, cells, strict=False))) for line, cells in body]
    timed = [START, END if END in names else _DURATION]
    times = [cells.get(column, "") for _, cells in records for column in timed]
    decimal = decimal_mark(times, split.separator, name)
    used = {column for _, cells in records for column, cell in cells.items() if cell.strip()}
    used |= {name for name, cell in zip(names, header, strict=False) if cell.strip()}
    table.columns = [name for name in names if name in used and name not in (*timed, TYPE)]

    skipped = []
    for line, cells in records:
        if row := _annotation(cells, timed[1], decimal):
            table.rows.append(row)
        else:
            table.unreadable.append(cells)
            skipped.append(line)
    if skipped:
        lines = ", ".join(map(str, skipped[:10])) + (", …" if len(skipped) > 10 else "")
        table.notices.append(
            f"{name}: line {lines} is left out: a row needs a start in seconds, and no end before "
            "it. It stays in the file for you to mend."
        )
    return table


def _annotation(cells: dict[str, str], end_column: str, decimal: str) -> Annotation | None:
    start = parse_time(cells.get(START, ""), decimal)
    if start is None:
        return None
    end: float | None = start
    if (cell := cells.get(end_column, "")).strip().lower() not in ("", "nan", "n/a", "na"):
        end = parse_time(cell, decimal)
        if end is not None and end_column == _DURATION:
            end = round(start + end, 9)
    if end is None or end < start:
        return None
    text = {
        column: unshield(cell.strip())
        for column, cell in cells.items()
        if column not in (START, end_column) and cell.strip()
    }
    kind = text.pop(TYPE, OTHER)
    label, channel, source, status = (text.pop(*column) for column in _OPTIONAL.items())
    status = status.lower() if status.lower() in STATUSES else status
    return Annotation(start, end, kind, label, channel, source, status, tuple(sorted(text.items())))


def texts_of(row: Annotation) -> dict[str, str]:
    """The cells of a row by column, other than its times."""
    return {TYPE: row.type, **dict(zip(_OPTIONAL, row[3:7], strict=True)), **dict(row.extra)}


def columns_for(rows: Sequence[Annotation], always: Iterable[str] = ()) -> list[str]:
    """neurotic's three columns, those in `always`, and any that a row needs."""
    columns = dict.fromkeys([START, END, TYPE, *always])
    for position, (column, default) in enumerate(_OPTIONAL.items(), start=3):
        if any(row[position] != default for row in rows):
            columns[column] = None
    return list(columns | dict.fromkeys(name for row in rows for name, _ in row.extra))


def table_bytes(table: Table) -> bytes:
    columns = columns_for(table.rows, [*table.columns, *(c for r in table.unreadable for c in r)])
    lines = [[shield(column) for column in columns]]
    for row in table.rows:
        texts = texts_of(row)
        times = [format_time(row.start), format_time(row.end)]
        lines.append(times + [shield(texts.get(column, "")) for column in columns[2:]])
    lines += [[cells.get(column, "") for column in columns] for cells in table.unreadable]
    return to_csv(lines)
