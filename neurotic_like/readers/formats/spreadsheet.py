"""Excel workbooks. A sheet is written out as text, so its rows mean what they do there."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.base.job import Job
from neurotic_like.base.text import read_bytes
from neurotic_like.readers.formats import text
from neurotic_like.readers.formats.rows import settings, tokens
from neurotic_like.readers.questions import NeedsOptions, Question
from neurotic_like.readers.recording import Recording

OPTIONS = ("sheet", *settings.OPTIONS)
MAX_BYTES = 2**30  # unpacked
MAX_ROWS = 2**20  # Excel's own limit

_ZIP, _OLE = b"PK", b"\xd0\xcf\x11\xe0"
_OLD_EXCEL = re.compile(rb"\x09[\x00\x02\x04\x08].\x00", re.S)  # before Excel 5 there was no OLE
_ROWS_TO_JUDGE = 300


@dataclass(frozen=True)
class _Sheet:
    name: str
    is_visible: bool
    length: int  # as the file states it; only for progress
    rows: Callable[[], Iterator[Sequence[Any]]]


def locate(path: Path) -> Path | None:
    return None if path.name.startswith("~$") else path  # Excel's lock file


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    from neurotic_like.readers.formats.rows.reading import read_rows

    raw = read_bytes(path, MAX_BYTES)
    if not raw.startswith((_ZIP, _OLE)) and not _OLD_EXCEL.match(raw):
        if raw[:100].lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
            raise InputError(f"{path} is a web page or XML. Open it in Excel and save it as .xlsx.")
        return text.read(path, options, job)  # many instruments name their text files .xls
    lines = []
    with (_xlsx if raw.startswith(_ZIP) else _xls)(path, raw) as sheets:
        sheet = _choose(path, sheets, options.get("sheet"))
        for i, row in enumerate(islice(sheet.rows(), MAX_ROWS)):
            if not i % 1000:
                job.report(0.9 * i / max(sheet.length, i + 1), f"Reading {path.name}")
            lines.append("\t".join(map(_as_text, row)).rstrip("\t"))
    width = max((line.count("\t") for line in lines), default=0)
    if width:
        content = "".join(line + "\t" * (width - line.count("\t")) + "\n" for line in lines)
        options = {**options, "delimiter": "\t"}
    else:  # one channel, where an empty cell is a missing sample; or a CSV that was never split
        content = "\n".join(line or '""' for line in "\n".join(lines).rstrip().split("\n")) + "\n"
    return read_rows(path, content, options, job.part(0.9, 1.0))


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else _never_grouped(repr(value))
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, datetime) and value.year < 1905:  # a time of day, on Excel's day 0
        return str(value.time())
    return "" if value is None else re.sub(r"[\t\r\n]+", " ", str(value)).replace('"', "")


def _never_grouped(number: str) -> str:
    """Beside text cells with decimal commas, 1.234 could be taken for a thousand and more."""
    return number + "0" if number[-4:-3] == "." and "e" not in number else number


def _choose(path: Path, sheets: list[_Sheet], wanted: Any) -> _Sheet:
    by_name = {sheet.name: sheet for sheet in sheets}
    if wanted is not None:
        if str(wanted) in by_name:
            return by_name[str(wanted)]
        if type(wanted) is int and 0 <= wanted < len(sheets):
            return sheets[wanted]
        raise InputError(f'{path} has no sheet "{wanted}". {suggest(str(wanted), by_name)}')
    filled = [sheet for sheet in sheets if len(sheets) == 1 or _has_samples(sheet)]
    filled = [sheet for sheet in filled if sheet.is_visible] or filled
    if not filled:
        raise InputError(
            f"{path} has no sheet with columns of numbers. Check that it is the right file."
        )
    if len(filled) > 1:
        names = [sheet.name for sheet in filled]
        question = Question("sheet", "Sheet", f'"{names[0]}"', names)
        raise NeedsOptions(path, "has several sheets with numbers", [question])
    return filled[0]


def _has_samples(sheet: _Sheet) -> bool:
    """Not so a sheet of notes, whose few numbers each follow a label."""
    rows = [
        [tokens.kind(cell) in tokens.VALUES for cell in map(_as_text, row[:50]) if cell]
        for row in islice(sheet.rows(), _ROWS_TO_JUDGE)
    ]
    leading = sum(any(row[:1]) for row in rows)
    return leading > 1 or sum(map(any, rows)) >= 20 or any(sum(row) >= 20 for row in rows)


@contextmanager
def _xlsx(path: Path, raw: bytes) -> Iterator[list[_Sheet]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"{path} unpacks to over {MAX_BYTES >> 20} MiB, the limit. Save the sheet as CSV."
            )

    def sheet_of(sheet: Any) -> _Sheet:
        length = sheet.max_row or MAX_ROWS
        sheet.reset_dimensions()  # some writers state too few, and the rest would be lost
        is_visible = sheet.sheet_state == "visible"
        return _Sheet(sheet.title, is_visible, length, lambda: sheet.iter_rows(values_only=True))

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        with closing(book):
            yield [sheet_of(sheet) for sheet in book.worksheets]


@contextmanager
def _xls(path: Path, raw: bytes) -> Iterator[list[_Sheet]]:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in raw:
        raise InputError(f"{path} has a password. Save a copy without one.")

    def value_of(cell: Any) -> Any:
        if cell.ctype != xlrd.XL_CELL_DATE:
            return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value
        if cell.value < 366:  # days: a duration, not a date
            return timedelta(days=cell.value)
        return xlrd.xldate_as_datetime(cell.value, book.datemode)

    def sheet_of(sheet: Any) -> _Sheet:
        def rows() -> Iterator[Sequence[Any]]:
            return ([value_of(cell) for cell in row] for row in sheet.get_rows())

        return _Sheet(sheet.name, not sheet.visibility, sheet.nrows, rows)

    with xlrd.open_workbook(file_contents=raw, logfile=io.StringIO()) as book:
        yield [sheet_of(sheet) for sheet in book.sheets()]
