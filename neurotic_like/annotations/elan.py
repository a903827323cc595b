"""Reads ELAN's tab-delimited exports: with a column for each tier, or a row for each annotation."""

import math
import re
from dataclasses import replace

from neurotic_like.annotations import columns as c
from neurotic_like.base.cells import parse_time
from neurotic_like.base.table import Rows

KIND = "ELAN"

_TIME_HEADING = re.compile(r"(begin time|end time|duration) - .+", re.IGNORECASE)
_NOT_TIERS = ("", "file", "file path")
_NAMED = ("tier", "type", "label")
_FORMS = (r"\d\d:\d\d:\d\d[.,]\d{3}", r"\d+[.,]\d{1,3}", r"\d+", r"\d\d(:\d\d){3}")


def as_plain_rows(split: Rows) -> Rows | None:
    """The export with our own columns, where the text is the type and the tier the label.

    None if the rows are no such export.
    """
    for at, (line, headings) in enumerate(split.rows[:50]):
        times = [i for i, cell in enumerate(headings) if _TIME_HEADING.fullmatch(cell.strip())]
        # Someone has headed the rows of the other layout, if a type or a label comes first.
        if times and not any(cell.strip().lower() in _NAMED for cell in headings[: times[0]]):
            tiers = {
                i: cell.strip()
                for i, cell in enumerate(headings)
                if i not in times and cell.strip().lower() not in _NOT_TIERS
            }
            kept = _one_form([headings[i] for i in times])
            rows = [
                (number, [*(cells[times[k]] for k in kept), cells[i], tier])
                for number, given in split.rows[at + 1 :]
                for cells in [given + [""] * len(headings)]
                for i, tier in tiers.items()
                if cells[i].strip()
            ]
            header = [*(headings[times[k]] for k in kept), c.TYPE, c.LABEL]
            return replace(split, rows=[(line, header), *rows])
    body = [(line, cells) for line, cells in split.rows if not cells[0].startswith("#file:")]
    rows = [(line, row) for line, cells in body if (row := _without_header(cells))]
    if split.separator != "\t" or not body or len(rows) < len(body):
        return None
    return replace(split, rows=[(0, [c.START, c.END, c.TYPE, c.LABEL]), *rows])


def _one_form(headings: list[str]) -> list[int]:
    """The places of a start, and an end or a duration, in a form that counts no frames if any."""
    forms = [heading.partition(" - ")[2].strip() for heading in headings]
    form = next((form for form in forms if c.seconds_in(form)), forms[0])
    return [i for i, own in enumerate(forms) if own == form][:2]


def _without_header(cells: list[str]) -> list[str] | None:
    """From the tier, perhaps a participant, each time in one or more forms, and the text."""
    forms = [next((f for f in _FORMS if re.fullmatch(f, cell.strip())), None) for cell in cells]
    first = next((i for i in (1, 2) if forms[i:][:1] in ([_FORMS[0]], [_FORMS[1]])), None)
    if first is None or forms[0] or forms[first] not in forms[first + 1 : first + 5]:
        return None
    step = forms.index(forms[first], first + 1) - first
    times = (parse_time(cell.replace(",", ".")) for cell in [*cells[first::step], ""][:3])
    start, end, length = (math.nan if time is None else time for time in times)
    has_length = abs(end - start - length) < 0.002
    text = "".join(cells[first + step * (2 + has_length) :][:1]).strip()
    return [f"{start:.6f}", f"{end:.6f}", text or cells[0], cells[0]]
