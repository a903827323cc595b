"""Finds the kind of each column, and the rows that fit those kinds."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats.rows import tokens
from neurotic_like.readers.formats.rows.tokens import EMPTY, NUMBER, STAMP, TEXT, VALUES

MAX_HEADER_LINES = 5000
STRAY_ROWS = 2  # so few rows of numbers, set apart by text, belong to a header or a footer


@dataclass(frozen=True)
class Layout:
    """The separator and decimal mark of a table, and the kind of each of its columns."""

    separator: str
    decimal: str
    kinds: list[str]  # of the columns

    @cached_property
    def valued(self) -> list[int]:
        """The columns of numbers and stamps."""
        return [i for i, kind in enumerate(self.kinds) if kind in VALUES]

    def is_data(self, cells: list[str]) -> bool:
        """A row that begins with a label, like "Rate, 1000" or "Mean, 0.5", is not."""
        filled = [i for i in self.valued if i < len(cells) and cells[i]]
        for i in filled:
            if (kind := tokens.kind(cells[i])) != EMPTY:
                return kind == self.kinds[i]
        return bool(filled)


def data_rows(sample: list[str], separator: str) -> list[list[str]]:
    """The rows that are like most others in where their first value is."""
    rows = [tokens.split(line, separator) for line in sample]
    firsts = [
        next((i for i, cell in enumerate(row) if tokens.kind(cell) in VALUES), None) for row in rows
    ]
    counts = Counter(first for first in firsts if first is not None)
    usual = min((first for first in counts if counts[first] >= counts.total() / 4), default=0)
    return [row for row, first in zip(rows, firsts, strict=True) if first == usual]


def column_kinds(path: Path, rows: list[list[str]]) -> list[str]:
    if not rows:
        raise no_numbers(path)
    lengths = sorted(len(tokens.trimmed(row)) for row in rows)
    kinds = []
    for i in range(lengths[-1 - max(len(rows) // 20, len(rows) > 2)]):  # an odd row does not count
        counts = Counter(tokens.kind(row[i]) for row in rows if i < len(row))
        counts[NUMBER] *= 3  # a channel may have many cells such as "overload"
        kind = max((NUMBER, STAMP, TEXT), key=counts.__getitem__)
        kinds.append(kind if counts[kind] else EMPTY)
    if not set(kinds) & set(VALUES):
        raise no_numbers(path)
    return kinds


def no_numbers(path: Path) -> InputError:
    return InputError(
        f"{path} has no columns of numbers in its first {MAX_HEADER_LINES:,} lines. Check that it "
        "is a recording. If so, give skiprows or delimiter in io_args."
    )
