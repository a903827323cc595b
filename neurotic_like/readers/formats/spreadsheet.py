"""Reads Excel workbooks, by turning a sheet into text for the reader of text tables."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.base.job import Job
from neurotic_like.base.text import read_bytes
from neurotic_like.core.recording import Recording
from neurotic_like.readers.formats import text
from neurotic_like.readers.formats.rows import settings, tokens
from neurotic_like.readers.questions import NeedsOptions, Question
from neurotic_like.readers.workbook import MAX_BYTES, MAX_ROWS, Sheet, is_workbook, open_sheets

OPTIONS = ("sheet", *settings.OPTIONS)

_ROWS_TO_JUDGE = 300


def locate(path: Path) -> Path | None:
    return None if path.name.startswith("~$") else path  # Excel's lock file


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    from neurotic_like.readers.formats.rows.reader import read_rows

    raw = read_bytes(path, MAX_BYTES)
    if not is_workbook(raw):
        if raw[:100].lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
            raise InputError(f"{path} is a web page or XML. Open it in Excel and save it as .xlsx.")
        return text.read(path, options, job)
    lines = []
    with open_sheets(path, raw) as sheets:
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


def _choose(path: Path, sheets: list[Sheet], wanted: Any) -> Sheet:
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


def _has_samples(sheet: Sheet) -> bool:
    """Not so a sheet of notes, whose few numbers each follow a label."""
    rows = [
        [tokens.kind(cell) in tokens.VALUES for cell in map(_as_text, row[:50]) if cell]
        for row in islice(sheet.rows(), _ROWS_TO_JUDGE)
    ]
    leading = sum(any(row[:1]) for row in rows)
    return leading > 1 or sum(map(any, rows)) >= 20 or any(sum(row) >= 20 for row in rows)
