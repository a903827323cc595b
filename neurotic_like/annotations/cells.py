"""Times in table cells."""

import re

MAX_SECONDS = 1e11

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_CLOCK = re.compile(r"(-?)(?:(\d+):)?(\d+):([0-5]?\d(?:\.\d*)?)")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def decimal_mark(cells: list[str], separator: str) -> str | None:
    """The decimal mark of a table's times; None if "1,234" could be read in two ways."""
    cells = [cell.strip() for cell in cells]
    with_comma = [
        cell for cell in cells if re.fullmatch(r"[-+−\d:., '’\xa0\u202f]*,[\d.eE+-]+", cell)
    ]
    if any("." in cell for cell in with_comma):  # both marks: the later one is the decimal
        cell = next(cell for cell in with_comma if "." in cell)
        return "," if cell.rindex(",") > cell.rindex(".") else "."
    if not with_comma:
        return "."
    if not all(_GROUPED.fullmatch(cell) for cell in with_comma):
        return ","
    if any(_NUMBER.fullmatch(cell) and "." in cell for cell in cells):
        return "."
    return "," if separator == ";" else None


def parse_time(cell: str, decimal: str = ".") -> float | None:
    """Seconds from a number or from [hh:]mm:ss; None if the cell is neither."""
    text = cell.strip().replace("−", "-")
    if not (decimal == "." and _NUMBER.fullmatch(text)):
        text = text.removesuffix("s").strip()
        # Beside decimal commas, a point alone is still a decimal point: tables are hand-edited.
        groups = "," if decimal == "." else "." if "," in text else ""
        text = re.sub(rf"(?<=\d)[{groups} '’\xa0\u202f](?=\d{{3}}(?!\d))", "", text)
        text = text.replace(decimal, ".")
    if _NUMBER.fullmatch(text):
        seconds = float(text)
    elif clock := _CLOCK.fullmatch(text):
        sign, hours, minutes, rest = clock.groups()
        seconds = (float(hours or 0) * 3600 + float(minutes) * 60 + float(rest)) * (
            -1 if sign else 1
        )
    else:
        return None
    return seconds if abs(seconds) < MAX_SECONDS else None


def format_time(seconds: float) -> str:
    """To the microsecond, with no exponent and no idle zeros."""
    text = f"{seconds:.6f}".rstrip("0")
    return text + "0" if text.endswith(".") else text
