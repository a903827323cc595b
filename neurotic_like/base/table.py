"""Reads and writes delimited text as rows of cells, however it was saved."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from neurotic_like.base.errors import InputError
from neurotic_like.base.text import Text, read_text

MAX_BYTES = 256 * 2**20
MAX_HEADER_LINE = 200  # the first row of a table comes within this many rows

Row = tuple[int, list[str]]  # line number, cells

_SEPARATORS = ",;\t| "
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


@dataclass(frozen=True)
class Rows:
    """The rows of cells in a delimited text, with the separator that was found."""

    rows: list[Row]  # without blank ones
    separator: str
    doubt: str | None = None  # about the encoding


def read_rows(path: Path, is_first_row: Callable[[list[str]], bool]) -> Rows:
    return split_rows(read_text(path, MAX_BYTES), str(path), is_first_row)


def split_rows(text: Text, name: str, is_first_row: Callable[[list[str]], bool]) -> Rows:
    """Split by the separator under which some early row passes `is_first_row`; else by commas."""

    def fits(separator: str) -> bool:
        try:
            early = islice(_rows(text.content[: 2**20], separator), MAX_HEADER_LINE)
            return any(is_first_row(cells) for _, cells in early)
        except csv.Error:
            return False

    return split_by(text, name, next(filter(fits, _SEPARATORS), ","))


def split_by(text: Text, name: str, separator: str) -> Rows:
    content = re.sub(r"\Asep=.\n", "\n", text.content)  # Excel's hint
    rows: list[Row] = []
    try:
        rows.extend(_rows(content, separator))
    except csv.Error as error:
        raise InputError(
            f"{name}: a quotation mark after line {rows[-1][0] if rows else 0} is never closed, "
            f"or a cell is too long ({error}). Mend it in a text editor."
        ) from error
    return Rows(rows, separator, text.doubt(name))


def _rows(content: str, separator: str) -> Iterator[Row]:
    # An open quote would swallow the rest of the file. This last row shows if it did.
    lines = io.StringIO(content + "\n\x1e")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    for cells in reader:
        if cells == ["\x1e"]:
            return
        if cells and cells[-1].endswith("\n\x1e"):
            break
        if any(cell.strip() for cell in cells):
            yield line, cells
        line = reader.line_num + 1
    raise csv.Error("the file ends inside quotes")


def shield(text: str) -> str:
    """Keep a spreadsheet from running text as a formula. `unshield` undoes it."""
    return "'" + text if _FORMULA.match(text) else text


def unshield(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def to_csv(rows: Iterable[Iterable[str]], separator: str = ",") -> bytes:
    """UTF-8, marked as such only if it is more than ASCII: Excel needs the mark."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator, lineterminator="\n").writerows(rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
