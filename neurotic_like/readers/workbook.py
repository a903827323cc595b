"""Reads the cells of Excel workbooks, in the old and the new format."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError

MAX_BYTES = 2**30  # unpacked
MAX_ROWS = 2**20  # Excel's own limit

_ZIP, _OLE = b"PK", b"\xd0\xcf\x11\xe0"
_OLD_EXCEL = re.compile(rb"\x09[\x00\x02\x04\x08].\x00", re.S)  # before Excel 5 there was no OLE


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, whose rows are read on demand."""

    name: str
    is_visible: bool
    length: int  # as the file states it; only for progress
    rows: Callable[[], Iterator[Sequence[Any]]]


def is_workbook(raw: bytes) -> bool:
    """Many instruments name their text files .xls."""
    return raw.startswith((_ZIP, _OLE)) or _OLD_EXCEL.match(raw) is not None


def open_sheets(path: Path, raw: bytes) -> AbstractContextManager[list[Sheet]]:
    return (_xlsx if raw.startswith(_ZIP) else _xls)(path, raw)


@contextmanager
def _xlsx(path: Path, raw: bytes) -> Iterator[list[Sheet]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"{path} unpacks to over {MAX_BYTES >> 20} MiB, the limit. Save the sheet as CSV."
            )

    def sheet_of(sheet: Any) -> Sheet:
        length = sheet.max_row or MAX_ROWS
        sheet.reset_dimensions()  # some writers state too few, and the rest would be lost
        is_visible = sheet.sheet_state == "visible"
        return Sheet(sheet.title, is_visible, length, lambda: sheet.iter_rows(values_only=True))

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        with closing(book):
            yield [sheet_of(sheet) for sheet in book.worksheets]


@contextmanager
def _xls(path: Path, raw: bytes) -> Iterator[list[Sheet]]:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in raw:
        raise InputError(f"{path} has a password. Save a copy without one.")

    def value_of(cell: Any) -> Any:
        if cell.ctype != xlrd.XL_CELL_DATE:
            return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value
        if cell.value < 366:  # days: a duration, not a date
            return timedelta(days=cell.value)
        return xlrd.xldate_as_datetime(cell.value, book.datemode)

    def sheet_of(sheet: Any) -> Sheet:
        def rows() -> Iterator[Sequence[Any]]:
            return ([value_of(cell) for cell in row] for row in sheet.get_rows())

        return Sheet(sheet.name, not sheet.visibility, sheet.nrows, rows)

    with xlrd.open_workbook(file_contents=raw, logfile=io.StringIO()) as book:
        yield [sheet_of(sheet) for sheet in book.sheets()]
