"""Reads the text of a table as a recording."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording
from neurotic_like.readers.formats.rows import exports, notation, tokens
from neurotic_like.readers.formats.rows.body import Body
from neurotic_like.readers.formats.rows.columns import Table
from neurotic_like.readers.formats.rows.header import read_header
from neurotic_like.readers.formats.rows.labels import label_of
from neurotic_like.readers.formats.rows.layout import (
    MAX_HEADER_LINES,
    Layout,
    column_kinds,
    data_rows,
)
from neurotic_like.readers.formats.rows.settings import Settings, settings_of
from neurotic_like.readers.formats.rows.start import find_start

MAX_COLUMNS = 20_000

_LONG_ROW = 100  # cells; a few rows of more than this are channels


def read_rows(path: Path, content: str, options: Mapping[str, Any], job: Job) -> Recording:
    settings = settings_of(path, options)
    blocks = [content] if settings.skiprows else exports.blocks_of(content)
    first, *others = [_read_block(path, block, settings, part) for block, part in job.each(blocks)]
    sweeps, events, notices = list(first.sweeps), list(first.events), list(first.notices)
    for other in others:
        shift = (
            (other.started - first.started).total_seconds()
            if first.started and other.started
            else 0.0
        )
        if other.sweeps[0].span[0] + shift < sweeps[-1].span[1]:
            shift = sweeps[-1].span[1] - other.sweeps[0].span[0]
        sweeps += [sweep.shifted(shift) for sweep in other.sweeps]
        events += [marks.shifted(shift) for marks in other.events]
        notices += other.notices
    notices, files = list(dict.fromkeys(notices)), [path, *settings.files]
    return replace(first, sweeps=sweeps, events=events, notices=notices, files=files)


def _read_block(path: Path, content: str, settings: Settings, job: Job) -> Recording:
    skipped = 0
    for _ in range(min(settings.skiprows, content.count("\n") + 1) if settings.skiprows else 0):
        skipped = tokens.line_end(content, skipped)
    sample = notation.sample_lines(content, skipped)
    head = [line for _, line in islice(tokens.lines_of(content, skipped), 50)]
    separator = settings.separator or notation.find_separator(path, sample, head)
    if (turned := _turned(content, skipped, separator, sample, settings)) is not None:
        recording = _read_block(path, turned, replace(settings, separator="\t", skiprows=0), job)
        notice = f"{path.name} has a few long rows, so each row is read as a channel."
        return replace(recording, notices=[notice, *recording.notices])
    content = _in_whole_lines(content, separator, sample)
    least = max(skipped, exports.least_start(content, separator))
    layout = _layout(path, content, least, separator, settings)
    start, strays = find_start(path, content, least, layout)

    # Skipped lines give no names. With a rate in `io_args` nothing at all is needed from them.
    above = [] if settings.rate else content[:skipped].split("\n")[:-1][:MAX_HEADER_LINES]
    lines = above + content[skipped:start].split("\n")[:-1]
    notation.refuse_mixed_commas(path, lines, sample, layout)
    header = read_header(lines, layout)
    exports.amend(header, lines, layout)
    width = max(header.labels, default=0) + 1
    layout = replace(layout, kinds=layout.kinds + [tokens.EMPTY] * (width - len(layout.kinds)))
    body = Body(
        path, layout, content.count("\n", 0, start) + 1, set(lines) - set(above) - set(strays)
    )
    body.read(content, start, job)
    table = Table(body, header, settings, header.heading_line >= len(above) or not above)
    if strays:
        table.notices.append(
            f'{path.name}: "{strays[0].strip()[:40]}" is taken for part of the header.'
        )
    return exports.with_atf_sweeps(table.recording(), lines)


def _layout(path: Path, content: str, at: int, separator: str, settings: Settings) -> Layout:
    sample = notation.sample_lines(content, at)
    rows = data_rows(sample, separator)
    kinds = column_kinds(path, rows)
    if len(kinds) > MAX_COLUMNS:
        raise InputError(
            f"{path} has over {MAX_COLUMNS:,} columns. Save a column for each channel."
        )
    layout = Layout(separator, ".", kinds)
    numbers = [
        [row[i] for i in layout.valued if i < len(row)] for row in rows if layout.is_data(row)
    ]
    return replace(
        layout, decimal=settings.decimal or notation.find_decimal(path, numbers, separator)
    )


def _in_whole_lines(content: str, separator: str, sample: list[str]) -> str:
    """With no line end inside quotes, and no space inside a date and time that spaces surround."""
    if separator == tokens.SPACES:
        pattern = r'(?<![\d"])(\d+[-/.]\d+[-/.]\d+) (\d+:\d)'
        is_dated = any(re.search(pattern, line) for line in sample[-5:])
        return re.sub(pattern, r"\1T\2", content) if is_dated else content
    if '"' not in content or not re.search(
        r'(?m)^[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"[^"\n]*+$', content
    ):
        return content
    mark = re.escape(separator)
    quoted = rf'(?<![^{mark}\n])"(?:[^"]|""){{0,500}}+"(?![^{mark}\n])'
    return re.sub(quoted, lambda match: match[0].replace("\n", " "), content)


def _turned(
    content: str, at: int, separator: str, sample: list[str], settings: Settings
) -> str | None:
    """The table with its rows as columns, if it has far more columns than rows."""
    width = max(
        (len(tokens.trimmed(tokens.split(line, separator))) for line in sample[-3:]), default=0
    )
    if settings.usecols or width <= _LONG_ROW or width <= 4 * content.count("\n", at):
        return None
    rows = [tokens.split(line, separator) for _, line in tokens.lines_of(content, at)]
    if _has_headings(rows):
        return None
    is_long = [len(tokens.trimmed(row)) > _LONG_ROW for row in rows]
    header = [row for row, long in zip(rows, is_long, strict=True) if not long]
    columns = zip_longest(
        *(row for row, long in zip(rows, is_long, strict=True) if long), fillvalue=""
    )
    return "".join("\t".join(row) + "\n" for row in (*header, *columns))


def _has_headings(rows: list[list[str]]) -> bool:
    """Whether a row of headings says that the columns are channels, however short they are.

    It does if it has words where a row of samples has numbers, and either begins with a
    time or has no names in the rows under it.
    """
    long = [row for row in map(tokens.trimmed, rows) if len(row) > _LONG_ROW]
    if len(long) < 3:
        return False

    def is_word(cell: str) -> bool:
        return any(map(str.isalpha, cell)) and tokens.number(cell.replace(",", "."), ".") is None

    first = label_of(long[0][0])
    return (first.is_time or not is_word(long[-1][0])) and all(map(is_word, long[0][1:]))
