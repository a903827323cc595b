"""Reads annotations from a file in any of our formats, or in one that a plug-in adds."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from neurotic_like import plugins
from neurotic_like.annotations import bids, boris, dates, elan, raven
from neurotic_like.annotations import columns as c
from neurotic_like.annotations.model import OTHER, Annotation
from neurotic_like.annotations.table import Table, find_header, interpret, is_sorted_header
from neurotic_like.annotations.workbook import read_sheets
from neurotic_like.base.cells import decimal_mark, parse_time
from neurotic_like.base.errors import InputError, cause, listing
from neurotic_like.base.files import require
from neurotic_like.base.table import MAX_BYTES, Rows, split_by, split_rows, unshield
from neurotic_like.base.text import Text, decode, read_bytes
from neurotic_like.core.recording import Recording
from neurotic_like.readers.workbook import is_workbook

RECORDED = "recording"  # the source of rows from a recording's own file
AUDACITY = "Audacity"

_SPREADSHEETS = (".xlsx", ".xlsm", ".xls")
_RECORDINGS = (".edf", ".bdf")
_HEAD_BYTES = 2**16

_Reader = Callable[[Rows, str], Table]

_log = logging.getLogger(__name__)


def is_text_table(path: Path) -> bool:
    return path.suffix.lower() not in (*_SPREADSHEETS, *_RECORDINGS, ".mat")


def read_table(path: Path, recording: Recording | None = None) -> Table:
    """`recording` gives the times of a file that counts samples, or is stamped with dates."""
    require(path)
    if (table := _read_with_plugins(path, recording)) is not None:
        return table
    if path.suffix.lower() not in _RECORDINGS:
        raw = read_bytes(path, MAX_BYTES)
        is_excel = path.suffix.lower() in _SPREADSHEETS and is_workbook(raw)
        read = partial(_from_any_program, recording=recording)
        return _read_spreadsheet(path, raw, read) if is_excel else parse_table(raw, path, read)
    from neurotic_like.readers.opening import open_recording

    recording = open_recording(path)
    # An EDF+ annotation has only its text, which is what one sorts and filters by.
    rows = [
        Annotation(r.start, r.end, r.label or r.type, r.label) for r in recorded_rows(recording)
    ]
    return Table(rows, notices=list(recording.notices), kind="EDF+")


def holds_marks(path: Path) -> bool:
    """Whether a text table is plainly one of marks, and no recording with a column of times."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt") or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        head = head if len(head) < _HEAD_BYTES else head[: head.rfind(b"\n") + 1]
        table = parse_table(head, path, partial(_from_any_program, recording=None))
    except (InputError, OSError):
        return False
    named = [row for row in table.rows if row.type != OTHER and parse_time(row.type) is None]
    is_scored = table.kind in (boris.KIND, elan.KIND, raven.KIND, bids.KIND)
    return is_scored or any(not row.is_instant for row in named)


def _read_with_plugins(path: Path, recording: Recording | None) -> Table | None:
    """Try the formats of the plug-ins. A refusal is raised only if none of them reads the file."""
    refusals = []
    for hook in (hook for plugin in plugins.installed() for hook in plugin._annotation_formats):
        try:
            if (table := plugins.resolved(hook)(path, recording)) is not None:
                return table
        except InputError as error:
            refusals.append(error)
        except Exception as error:  # one faulty plug-in must not make every table unreadable
            _log.warning("A plug-in failed to read %s: %s. Tell its author.", path, cause(error))
    if refusals:
        raise refusals[0]
    return None


def parse_table(content: bytes, path: Path, read: _Reader | None = None) -> Table:
    """By default, only as far as the table could be saved again with the same meaning."""
    text, name = decode(content, str(path)), str(path)
    for is_first_row in (c.is_header, _is_audacity_row, c.is_lone_start):
        split = split_rows(text, name, is_first_row)
        if any(is_first_row(cells) for _, cells in split.rows[:200]):
            break
    else:  # ELAN writes no header unless it is asked to
        with suppress(InputError):
            split = tabs if elan.as_plain_rows(tabs := split_by(text, name, "\t")) else split
    if not any(c.is_header(cells) for _, cells in split.rows[:200]):
        split = _with_late_header(text, name) or split
    if bids.is_bids(split):
        return bids.read_bids(split, path)
    is_audacity = split.separator == "\t" and split.rows and _is_audacity_row(split.rows[0][1])
    if is_audacity and not any(is_sorted_header(cells) for _, cells in split.rows):
        return _read_audacity(text.content, split.doubt, name)
    return replace(
        (read or _general)(split, name), encoding=text.encoding if text.guessed else None
    )


def _with_late_header(text: Text, name: str) -> Rows | None:
    """The rows of a table whose header a spreadsheet has sorted far down."""
    for separator in (s for s in ",;\t" if s in text.content):
        with suppress(InputError):
            split = split_by(text, name, separator)
            if any(len(cells) > 1 and is_sorted_header(cells) for _, cells in split.rows):
                return split
    return None


def recorded_rows(recording: Recording) -> list[Annotation]:
    return [
        Annotation(start, max(start, end), events.name, label, source=RECORDED)
        for events in recording.all_events
        for start, end, label in zip(
            events.starts.tolist(),
            (events.starts if events.ends is None else events.ends).tolist(),
            events.labels,
            strict=True,
        )
    ]


def _general(split: Rows, name: str) -> Table:
    table = interpret(split, name)
    if not boris.is_boris(table):
        return table
    table.notices = [notice for notice in table.notices if f'no column "{c.END}"' not in notice]
    return boris.paired(table, name)


def _from_any_program(split: Rows, name: str, recording: Recording | None) -> Table:
    if plain := elan.as_plain_rows(split):
        return replace(_general(plain, name), kind=elan.KIND)
    plain, notices = dates.dates_as_seconds(split, name, recording)
    table = _general(plain, name)
    if notices:
        return replace(table, notices=table.notices + notices, kind=dates.KIND)
    if raven.is_raven(table):
        return raven.one_per_selection(table)
    return dates.on_clock(table, name, recording)


def _is_audacity_row(cells: list[str]) -> bool:
    times = [parse_time(cell.replace(",", ".")) for cell in cells[:2]]
    return (
        len(cells) > 1
        and not any(map(str.strip, cells[3:]))
        and None not in times
        and not cells[0].strip().isdigit()
    )


def _read_audacity(content: str, doubt: str | None, name: str) -> Table:
    """Start, end and text between tabs, with no header and no quoting."""
    lines = [
        (n, line.rstrip().split("\t", 2))
        for n, line in enumerate(content.split("\n"), 1)
        if line.strip()
    ]
    decimal = decimal_mark((cell for _, cells in lines for cell in cells[:2]), "\t", name)
    rows: list[Annotation] = []
    for number, cells in lines:
        if cells[0] == "\\" and rows:  # the frequencies of a spectral selection
            band = dict(zip(("Low (Hz)", "High (Hz)"), cells[1:], strict=False))
            rows[-1] = rows[-1].with_extra(band)
            continue
        start, end = (parse_time(cell, decimal) for cell in [*cells, ""][:2])
        if start is None or end is None or end < start:
            raise InputError(
                f"{name}:{number}: the file has no header, and this is no Audacity label (start, "
                f'end, text). Add a first row that names the columns, such as "{c.START}".'
            )
        text = unshield("".join(cells[2:]).strip())
        rows.append(Annotation(start, end, text or OTHER, text))
    return Table(rows, notices=[doubt] if doubt else [], kind=AUDACITY)


def _read_spreadsheet(path: Path, raw: bytes, read: _Reader) -> Table:
    sheets = read_sheets(path, raw)
    headed = [title for title, rows in sheets.items() if find_header(rows) is not None]
    title = (headed or list(sheets))[0]
    table = read(Rows(sheets[title], "\t"), str(path))
    if headed[1:]:
        table.notices.append(
            f'{path}: only the sheet "{title}" is read. To use {listing(headed[1:])} instead, move '
            "it to the front."
        )
    return table
