"""Reads and writes annotation tables as Excel workbooks."""

import datetime
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from neurotic_like.annotations import columns as c
from neurotic_like.annotations.model import Annotation
from neurotic_like.base.cells import format_exact
from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.files import replacing
from neurotic_like.base.table import Row, shield
from neurotic_like.readers.workbook import MAX_ROWS, open_sheets

_MOST_CHARACTERS = 32_767  # Excel's


def read_sheets(path: Path, raw: bytes) -> dict[str, list[Row]]:
    """The rows of each sheet, with cells as a CSV file would have them."""
    try:
        with open_sheets(path, raw) as sheets:
            return {
                sheet.name: [
                    (number, cells)
                    for number, row in enumerate(islice(sheet.rows(), MAX_ROWS), 1)
                    if any(cells := [_text(value) for value in row])
                ]
                for sheet in sheets
            }
    except InputError:
        raise
    except Exception as error:  # a damaged file can trip the libraries anywhere
        raise InputError(
            f"{path} cannot be read: {cause(error)}. Save it again from Excel."
        ) from error


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.year < 1905:  # a time, on Excel's day 0
        value = value.time()
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes:.0f}:{seconds:09.6f}"
    if isinstance(value, float):
        return format_exact(value).removesuffix(".0")
    return "" if value is None else shield(value) if isinstance(value, str) else str(value)


def write_workbook(path: Path, rows: Sequence[Annotation], columns: list[str]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    texts = [c.texts_of(row) for row in rows]
    if len(rows) >= MAX_ROWS or any(
        len(t) > _MOST_CHARACTERS for row in texts for t in row.values()
    ):
        raise InputError(
            f"{path}: there are more rows, or longer texts, than Excel holds. Use CSV."
        )
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Annotations")

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", text))
        cell.data_type = "s"  # never a formula
        return cell if text else None

    sheet.append([text_cell(column) for column in columns])
    for row, cells in zip(rows, texts, strict=True):
        sheet.append(
            [row.start, row.end, *(text_cell(cells.get(name, "")) for name in columns[2:])]
        )
    with replacing(path) as temporary:
        book.save(temporary)
