"""Detects the separator and the decimal mark of a table."""

import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from neurotic_like.base.cells import decimal_mark
from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats.rows import tokens
from neurotic_like.readers.formats.rows.labels import label_of
from neurotic_like.readers.formats.rows.layout import Layout
from neurotic_like.readers.formats.rows.tokens import SINGLE, SPACES
from neurotic_like.readers.questions import NeedsOptions, Question

_SEPARATORS = ("\t", ";", "|", SPACES, ",")  # of equally good ones, the first is taken
_SAMPLE_LINES = 240
_SAMPLE_CHARACTERS = 100_000


def sample_lines(content: str, start: int) -> list[str]:
    """Lines with digits from all through the file, so that a long header does not decide."""
    count = _SAMPLE_LINES
    if middle := next(tokens.lines_of(content, tokens.line_end(content, len(content) // 2)), None):
        count = max(min(count, _SAMPLE_CHARACTERS // (len(middle[1]) + 1)), 6)
    found: dict[int, str] = {}
    for at in range(start, len(content), max((len(content) - start) // (count // 3), 1)):
        at = tokens.line_end(content, at) if at > start else at
        found.update(islice(tokens.lines_of(content, at), 3))
    lines = (found[at] for at in sorted(found))
    return [line for line in lines if re.search(r"\d", line) and not tokens.is_comment(line)]


def find_separator(path: Path, sample: list[str], head: list[str]) -> str:
    """`head` is the first lines of the file."""
    numeric = [line for line in sample if re.match(r"\W*\d", line)]
    sample = [line[:1000] for line in (numeric if 4 * len(numeric) >= len(sample) else sample)]
    scores = {s: sum(_score(line, s) for line in sample) for s in (*_SEPARATORS, SINGLE)}
    best = next(s for s in scores if scores[s] >= 0.9 * max(scores.values()))
    if best == SINGLE or scores[SINGLE] < 0.9 * scores[best] or not scores[best]:
        return best
    return best if _splits_numbers(path, best, sample, head) else SINGLE


def _score(line: str, separator: str) -> float:
    """Near 1 if the separator makes values of the whole line."""
    cells = tokens.split(line, separator)
    if len(cells) < 2 and separator != SINGLE:
        return 0.0
    good = sum(len(cell) for cell in cells if tokens.kind(cell) != tokens.TEXT)
    return (good / max(sum(map(len, cells)), 1)) ** 2


def _splits_numbers(path: Path, separator: str, sample: list[str], head: list[str]) -> bool:
    """Whether "12,345" or "12 345" is two cells, where it could also be one number."""
    if separator not in (",", SPACES):
        return True
    rows = [tokens.split(line, separator) for line in sample if _score(line, separator) == 1]
    is_padded = any(re.match(r"0\d", row[0]) for row in rows)
    if any(row[0] == "-0" or (re.match(r"0\d", row[1]) and not is_padded) for row in rows):
        return any(tokens.kind(row[0]) == tokens.STAMP for row in rows)
    if separator == SPACES or any(
        not re.fullmatch(r"-?\d+ \d+([eE].*)?", " ".join(row)) for row in rows
    ):
        return True
    headings = [
        line for line in head if re.search(r"[^\W\deE]", line) and not re.search("[:=]", line)
    ]
    if headings and len(tokens.trimmed(tokens.split(headings[-1], ","))) == 2:
        return True
    if sum(len(row[1]) > 1 for row in rows) >= 100 and not headings:
        return True  # a tenth of so many decimals would begin with 0
    if headings and not tokens.is_comment(headings[-1]):
        return False
    question = Question("delimiter", "Between columns", "comma", ("comma", "none"))
    reason = f'has lines like "{",".join(rows[0])}", which may be two columns or one decimal number'
    raise NeedsOptions(path, reason, [question], [["Line"], *([line] for line in head[:8])])


def find_decimal(path: Path, rows: list[list[str]], separator: str) -> str:
    numbers = [cell for row in rows for cell in row if tokens.kind(cell) == tokens.NUMBER]
    either = [cell for cell in numbers if re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", cell)]
    is_only_mark = len(either) >= 10 and len(either) == sum("." in c or "," in c for c in numbers)
    if not (is_only_mark and any(map(_is_grouped, zip(*rows, strict=False)))):
        with suppress(InputError):
            return decimal_mark(numbers, separator, path.name)
    example = (either or numbers)[0]
    reason = f'has numbers like "{example}", whose mark may be for decimals or for thousands'
    question = Question("decimal", "Decimal mark", "comma", ("comma", "point"))
    raise NeedsOptions(path, reason, [question], rows[:9])


def _is_grouped(column: tuple[str, ...]) -> bool:
    """Such as 998, 999, 1.000."""
    is_marked = any("." in cell or "," in cell for cell in column)
    return is_marked and any(re.fullmatch(r"-?\d{3}", cell) for cell in column)


def refuse_mixed_commas(path: Path, header: list[str], sample: list[str], layout: Layout) -> None:
    """Some programs on a system with decimal commas put commas between cells as well."""
    if layout.separator != "," or any("." in line for line in sample[-20:]):
        return
    headings = tokens.trimmed(tokens.split(header[-1], ",")) if header else []
    is_doubled = len(layout.kinds) == 2 * len(headings) > 2 and label_of(headings[0]).is_time
    if is_doubled or sum(bool(re.search(r"(^|,)-0,\d", line)) for line in sample) > 5:
        raise InputError(
            f"{path} seems to have commas both between columns and as decimal marks. Export it "
            "again with tabs or semicolons between the columns."
        )
