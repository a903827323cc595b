"""Reads the rate, names and units that the lines above the samples state."""

import re
from dataclasses import dataclass, field, replace
from datetime import datetime

from neurotic_like.base import units
from neurotic_like.base.cells import parse_number, plain
from neurotic_like.readers.formats.rows import tokens
from neurotic_like.readers.formats.rows.labels import Label, as_unit, label_of, seconds_in
from neurotic_like.readers.formats.rows.layout import Layout

_NUMBER = r"(?P<number>\d+(?:[.,]\d+|[ ']\d{3}(?!\d))*(?:e[-+]?\d+)?|\.\d+)(?![\d:]|[-/]\d)"
_VALUE = (
    r"[\s_]*(?:[(\[]|in )?(?P<before>[a-zμ/]+)?[)\]]?(?P<gap>[\s\"':=,;|]*)"
    rf"{_NUMBER}[\s\",;|(\[]*(?P<after>[a-zμ/]*)"
)
# A bare "rate" or "interval" counts only at the start of a line: a stimulus has them too.
_RATE = re.compile(
    r"(?:\b(?:sampl(?:e|ing)|acquisition|scan)[ _-]?(?:rate|freq(?:uency)?)|\bsampled at|\bfs"
    r"|\bsamples per second|\bsrate|\bsfreq|abtast(?:rate|frequenz)|chantillonnage|de muestreo"
    rf"|^\W*(?:data )?rate|^\W*sampling(?![ _-]?[a-z])){_VALUE}",
    re.I,
)
_INTERVAL = re.compile(
    rf"(?:\bsampl(?:e|ing)[ _-]?(?:interval|period)|\bdt|\btime[ _]?step|^\W*interval){_VALUE}",
    re.I,
)
_PER_SAMPLE = re.compile(rf"(?P<before>)(?P<gap>)(?<![\d.,]){_NUMBER} ?(?P<after>\w+)/sample", re.I)
_HERTZ = {"": 1.0, "hz": 1.0, "hertz": 1.0, "sps": 1.0, "khz": 1e3, "ksps": 1e3, "ks/s": 1e3}
_NAMES = re.compile(
    r"\W*(?:(?:channel|column)[ _]?(?:name|label|title)?s?|labels?|names)\s*[:=]+(.*)", re.I
)
_UNITS = re.compile(r"\W*(?:\w+[ _])?units?\"?\s*(?:[:=]+|[\t,;])(.*)", re.I)


@dataclass
class Header:
    """The column labels, sampling rates and date that were found above the samples."""

    labels: dict[int, Label] = field(default_factory=dict)  # by column
    rates: set[float] = field(default_factory=set)
    heading_line: int = -1  # which of the header's lines has the names
    started: datetime | None = None


def read_header(lines: list[str], layout: Layout) -> Header:
    header = Header()
    rows: list[tuple[int, list[str]]] = []
    listed: dict[re.Pattern[str], tuple[int, str]] = {}
    for i, line in enumerate(lines):
        rates = rates_in(plain(line[:5000]), layout)
        header.rates |= rates
        cells = _cells(line, layout)
        if match := _NAMES.fullmatch(line) or _UNITS.fullmatch(line):
            listed[match.re] = i, match[1]
        elif _fits(cells, layout) and (not rates or label_of(cells[0]).is_time):
            rows.append((i, cells))
    rows = [row for row in rows if not tokens.is_comment(lines[row[0]])] or rows
    unit_row = rows.pop()[1] if rows and _is_units(rows[-1][1], len(rows) > 1) else []
    timed = [row for row in rows[-3:] if any(label_of(cell).is_time for cell in row[1])]
    if rows:
        header.heading_line, cells = (timed or rows)[-1]
        # R writes no heading over its row names.
        first = int(len(layout.kinds) > 2 and len(cells) == len(layout.kinds) - 1)
        first *= not label_of(cells[0]).is_time or lines[header.heading_line].startswith('"')
        header.labels = dict(enumerate(map(label_of, cells), first))
    if _NAMES in listed and (not rows or (len(layout.kinds) == 1 and not unit_row)):
        i, text = listed[_NAMES]
        names = _spread(text, layout)
        if names and (not rows or i > header.heading_line or tokens.is_comment(lines[rows[-1][0]])):
            header.heading_line, header.labels = i, {c: label_of(n) for c, n in names.items()}
    for i, cell in enumerate(unit_row):
        _give_unit(header, i, as_unit(cell) or units.tidy(cell.strip("()[]-*")))
    if _UNITS in listed:
        _give_listed_units(header, listed[_UNITS][1], layout)
    return header


def _give_unit(header: Header, column: int, unit: str) -> None:
    label = header.labels.get(column, Label())
    header.labels[column] = replace(label, units=label.units or unit)


def _give_listed_units(header: Header, text: str, layout: Layout) -> None:
    if (unit := as_unit(text.strip(' \t,;"'))) is None:
        for i, cell in _spread(text, layout).items():
            _give_unit(header, i, as_unit(cell) or "")
        return
    for i in layout.valued:  # one unit: for the times if it is one of time, else for the rest
        if header.labels.get(i, Label()).is_time == bool(seconds_in(unit)):
            _give_unit(header, i, unit)


def _cells(line: str, layout: Layout) -> list[str]:
    if tokens.is_comment(line) and not re.match(rf"#\s*{re.escape(layout.separator)}(?<! )", line):
        line = re.sub(r'^\s*("?)[#%/]+ *', r"\1", line)
    if layout.separator != tokens.SPACES:
        return tokens.trimmed(tokens.split(line, layout.separator))
    words = re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', line)
    ways = [words, re.split(r"\t| {2,}", line.strip()), line.split(",")]
    ways += [] if '"' in line else [line.split()]
    cells = next((way for way in ways if len(way) == len(layout.kinds)), words)
    return [cell.strip('" ') for cell in cells]


def _fits(cells: list[str], layout: Layout) -> bool:
    """Whether a row has a word for most columns, as a title or a remark does not."""
    filled = [cell for cell in cells if cell]
    if not any(tokens.kind(cell) == tokens.TEXT and re.search(r"[\w%]", cell) for cell in filled):
        return False
    if filled[0].endswith(("=", ":")) or (len(filled) == 1 and re.search(r": |=", filled[0])):
        return False
    if layout.separator == tokens.SPACES:
        return len(cells) == len(layout.kinds) or (len(cells) == len(layout.kinds) - 1 > 1)
    count = sum(bool(cells[i]) for i in layout.valued if i < len(cells))
    return 2 * count > len(layout.valued) or (len(cells) > layout.valued[-1] and count > 0)


def _is_units(cells: list[str], is_below_names: bool) -> bool:
    known = [as_unit(cell) is not None or cell[0] in "([" for cell in cells if cell]
    if any(label_of(cell).is_time and as_unit(cell) is None for cell in cells):
        return False
    if is_below_names:
        return 2 * sum(known) >= len(known)
    return all(known) and any(len(cell) > 1 or cell == "s" for cell in cells)  # "A, V" are names


def _spread(text: str, layout: Layout) -> dict[int, str]:
    """A list with an item for each column, or for each but a first one of times."""
    for separator in ("\t", ";", ",", tokens.SPACES, tokens.SINGLE):
        items = [item for item in tokens.split(text.strip(" \t,;[]"), separator) if item]
        items = [item.strip("'\"") for item in items]
        lacking = len(layout.valued) - len(items)
        is_split = len(items) > 1 or not re.search("[\t;,]", text.strip(" \t,;"))
        if (
            items
            and is_split
            and lacking in (0, 1)
            and not (len(items) == 1 and items[0].isdigit())
        ):
            return dict(zip(layout.valued[lacking:], items, strict=True))
    return {}


def rates_in(line: str, layout: Layout) -> set[float]:
    rates = set()
    for pattern in (_RATE, _INTERVAL, _PER_SAMPLE):
        for match in pattern.finditer(line):
            before, after = (match["before"] or "").lower(), match["after"].lower()
            if pattern is _RATE:
                scale = _hertz(before, after)
            else:
                scale = seconds_in(after.removesuffix("/sample")) or seconds_in(before)
            if scale and (value := _number(match, layout, scale)):
                rate = value * scale if pattern is _RATE else 1 / (value * scale)
                rates.add(float(f"{rate:.12g}"))
    return rates


def _hertz(before: str, after: str) -> float | None:
    before, after = (re.sub(r"^(samples?|s|sa)(/s\w*)?$", "sps", w) for w in (before, after))
    before = "" if before in ("is", "of", "was") else before
    if before not in _HERTZ or seconds_in(after) or after in ("mhz", "bpm") or "/m" in after:
        return None
    return _HERTZ[before] if before else _HERTZ.get(after, 1.0)


def _number(match: re.Match[str], layout: Layout, scale: float) -> float | None:
    text = match["number"]
    if layout.separator == "," and match["gap"].rstrip().endswith(","):
        text = text.split(",")[0]
    if scale == 1 and match.re is _RATE and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        # Hardly anyone gives hertz to three decimals with a comma, but programs do with a point.
        if text.endswith(",000") or text[-4] != layout.decimal:
            return float(re.sub("[.,]", "", text))
        return float(text.replace(",", ".")) if len(text) > 6 else None
    is_comma = text.count(",") == 1 and text.rfind(",") > text.rfind(".")
    return parse_number(text, "," if is_comma else ".")
