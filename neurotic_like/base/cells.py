"""Parses and formats numbers and times in table cells, in the notations of many countries."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from neurotic_like.base.errors import InputError

MAX_SECONDS = 1e11
UNIX_TIMES = (1e9, 4e9)  # s; the years 2001 to 2096

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_CLOCK = re.compile(r"(-?)(?:(\d+):)?(\d+):([0-5]?\d(?:\.\d*)?)")
_NUMERIC = re.compile(r"[-+]?[\d:.,' ]*\d[.,]?([eE][-+]?\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # such as 1,234


def plain(cell: str) -> str:
    """With typographic and full-width characters made ordinary."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")
    return cell.strip()


def decimal_mark(cells: Iterable[str], separator: str, name: str) -> str:
    """The decimal mark of a table's numbers. Raises if a number could be read in two ways."""
    decimals: set[str] = set()
    groupers: set[str] = set()
    unclear: dict[str, str] = {}
    for cell in map(plain, cells):
        marks = re.findall("[.,]", cell) if _NUMERIC.fullmatch(cell) else []
        if _EITHER.fullmatch(cell):
            unclear.setdefault(marks[0], cell)
        elif marks:
            groupers.update(marks[:-1])
            decimals.update({marks[-1]} - set(marks[:-1]))
    if len(groupers) == 1:
        return "." if "," in groupers else ","
    if "," in decimals:
        doubtful, mark = unclear.get("."), ","
    elif "." in decimals or "," not in unclear:
        doubtful, mark = None if separator != ";" else unclear.get(","), "."
    else:
        doubtful, mark = None if separator == ";" and "." not in unclear else unclear[","], ","
    if doubtful:
        raise InputError(
            f'{name}: the mark in "{doubtful}" may be for decimals or thousands. Save the numbers '
            "with one kind of decimal mark, and without grouping."
        )
    return mark


def _normalized(cell: str, decimal: str) -> str:
    grouper = "," if decimal == "." else "."
    text = plain(cell)
    if re.match(rf"[-+]?[1-9]\d{{0,2}}([{grouper} ']\d{{3}})+(?!\d)", text):
        text = re.sub(rf"[{grouper} '](?=\d{{3}})", "", text)
    # Beside decimal commas, a point that groups nothing is still a decimal point: tables are
    # edited by hand.
    return text.replace(decimal, ".")


def parse_number(cell: str, decimal: str = ".") -> float | None:
    text = cell if decimal == "." and _NUMBER.fullmatch(cell) else _normalized(cell, decimal)
    return float(text) if _NUMBER.fullmatch(text) else None


def parse_time(cell: str, decimal: str = ".") -> float | None:
    """Seconds from a number or from [hh:]mm:ss; None if the cell is neither."""
    seconds = parse_number(cell.strip().removesuffix("s"), decimal)
    if seconds is None and (clock := _CLOCK.fullmatch(_normalized(cell, decimal))):
        sign, hours, minutes, rest = clock.groups()
        seconds = float(hours or 0) * 3600 + float(minutes) * 60 + float(rest)
        seconds = round(-seconds if sign else seconds, 9)
    return seconds if seconds is not None and abs(seconds) < MAX_SECONDS else None


def format_time(seconds: float) -> str:
    """To the microsecond, with no exponent and no idle zeros."""
    text = f"{seconds:.6f}".rstrip("0")
    return text + "0" if text.endswith(".") else text


def format_exact(number: float) -> str:
    """The shortest text that reads back as this number, with no exponent."""
    return f"{Decimal(repr(float(number) + 0.0)):f}"
