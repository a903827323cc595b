"""Splits a line into cells, and finds the kind and the value of a cell."""

import csv
import math
import re
from collections.abc import Iterator
from contextlib import suppress

from neurotic_like.base.cells import parse_number, plain
from neurotic_like.readers.formats.rows.stamps import is_stamp

SPACES = " "  # as a separator: any run of spaces and tabs
SINGLE = "\x1f"  # as a separator: none, for there is one column

NUMBER, STAMP, TEXT, EMPTY = "number", "stamp", "text", "empty"
VALUES = (NUMBER, STAMP)

MISSING = (
    *("NaN", "nan", "NAN", "-nan", "NA", "N/A", "n/a", "#N/A", "<NA>", "null", "NULL", "None"),
    *("-", "--", "---", "—", "–", ".", "?", "1.#QNAN", "-1.#IND", "-nan(ind)"),
    *("#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"),
)
_NAMED = {word.lower(): math.nan for word in MISSING} | {"true": 1.0, "false": 0.0}
_NAMED |= {
    sign + word: float(sign + "inf") for sign in ("", "+", "-") for word in ("inf", "infinity")
}
_COMMENT = re.compile(r'\s*"?(#(?!N/A|[A-Z/0]+[!?])|%|//)')  # but not Excel's #DIV/0! and its kin
_WORD = re.compile(r'"[^"]*"|\d+[-/.]\d+[-/.]\d+ \d+:[^ \t]+|[^ \t]+')  # a date keeps its time


def lines_of(content: str, at: int = 0) -> Iterator[tuple[int, str]]:
    """Each line from `at` on with its position, with no copy of the whole."""
    while at < len(content):
        end = line_end(content, at)
        yield at, content[at:end].removesuffix("\n")
        at = end


def line_end(content: str, at: int) -> int:
    return content.find("\n", at) + 1 or len(content)


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [word.strip('"') for word in _WORD.findall(line)]
    cells = line.split(separator)
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells that trailing separators make."""
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def number(cell: str, decimal: str) -> float | None:
    """NaN for a missing value, and None for text."""
    if not cell:
        return math.nan
    value = parse_number(cell, decimal)
    if value is None:
        text = plain(cell).strip("'\u200b\ufeff").lower()
        text = re.sub(r"(?<=\d)d(?=[-+]\d+$)", "e", text)  # Fortran's exponent
        text = re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", text)  # spreadsheets' negatives
        if text in _NAMED or not text:
            return _NAMED.get(text, math.nan)
        value = parse_number(text, decimal)
        if value is None:
            value = parse_number(text, "," if decimal == "." else ".")
    return value


def kind(cell: str) -> str:
    if (":" in cell or len(cell) >= 6) and is_stamp(cell):
        return STAMP
    value = None if cell.endswith(",") else number(cell, ".")
    return TEXT if value is None else EMPTY if math.isnan(value) else NUMBER
