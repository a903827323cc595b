"""Finds where a table's header ends and its samples begin."""

import re
from itertools import islice
from pathlib import Path

from neurotic_like.readers.formats.rows import tokens
from neurotic_like.readers.formats.rows.header import rates_in
from neurotic_like.readers.formats.rows.labels import label_of
from neurotic_like.readers.formats.rows.layout import (
    MAX_HEADER_LINES,
    STRAY_ROWS,
    Layout,
    no_numbers,
)


def find_start(path: Path, content: str, at: int, layout: Layout) -> tuple[int, list[str]]:
    """The position of the first row of samples, and the rows like it that the header has."""
    start, last, is_below_names = None, None, False
    run: list[str] = []
    strays: list[str] = []
    for position, line in islice(tokens.lines_of(content, at), MAX_HEADER_LINES):
        cells, is_comment = tokens.split(line, layout.separator), tokens.is_comment(line)
        if not re.search(r"[\w#]", line) or (run and is_comment and len(cells) == 1):
            continue  # blank, or a rule of dashes
        is_full = len(cells) > layout.valued[-1] and not is_comment
        kinds = {tokens.kind(cells[i]) for i in layout.valued} if is_full else set()
        if layout.is_data(cells) and not is_comment:
            # A short first line is a count, or one that a serial log began in the middle of.
            if position == at and (not is_full or _is_numbered(content, at, layout)):
                strays.append(line)
                continue
            start = position if start is None else start
            run.append(line)
            if len(run) > STRAY_ROWS:
                break
        elif tokens.NUMBER in kinds and (run or is_below_names) and not _is_heading(line, layout):
            start = position if start is None else start  # a sample with one bad cell
        else:
            if run and start is not None:
                last = start, list(strays)
            start, run, strays = None, [], strays + run
            is_below_names = kinds == {tokens.TEXT}
    if run and start is not None:
        return start, strays
    if last is None:
        raise no_numbers(path)
    return last


def _is_heading(line: str, layout: Layout) -> bool:
    first = tokens.split(line, layout.separator)[layout.valued[0]]
    return label_of(first).is_time or first.endswith((":", "=")) or bool(rates_in(line, layout))


def _is_numbered(content: str, start: int, layout: Layout) -> bool:
    """Whether the first row is the headings 0, 1, 2… that pandas gives to unnamed columns."""
    first, *rest = [
        tokens.split(line, layout.separator)
        for _, line in islice(tokens.lines_of(content, start), 4)
    ]
    numbers = first[first[:1] == [""] :]
    if len(first) < 2 or numbers != [str(i) for i in range(len(numbers))] or not rest:
        return False
    if len(numbers) < len(first):
        return rest[0][:1] == ["0"]
    return len(first) > 2 and not any(cell.isdigit() for row in rest for cell in row[1:])
