"""Parses the rows of samples into an array: by pandas if they are regular, else one by one."""

import io
import math
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats
from neurotic_like.readers.formats.rows import tokens
from neurotic_like.readers.formats.rows.layout import Layout
from neurotic_like.readers.formats.rows.stamps import Stamps
from neurotic_like.readers.formats.rows.tokens import SPACES, STAMP, TEXT

# What a line is. A DOUBTFUL one has a cell for each column, but begins with text.
DATA, BLANK, COMMENT, PROSE, DOUBTFUL = range(5)

_CHUNK = 2**21  # characters
_SMALL_CHUNK = 2**14  # an irregular chunk is divided until it is no longer than this


@dataclass
class Body:
    """The values below a table's header.

    It has a row for every line, so that messages can name the line.
    """

    path: Path
    layout: Layout
    first_line: int  # counted from 1
    header_lines: set[str]
    stamps: Stamps = field(default_factory=Stamps)
    # By column, the rows that have text there. Of a run of the same label, only the first.
    words: dict[int, dict[int, str]] = field(default_factory=dict)
    is_cut_short: bool = False
    values: Floats = field(init=False)
    status: NDArray[np.int8] = field(init=False)

    def read(self, content: str, at: int, job: Job) -> None:
        count = content.count("\n", at) + (not content.endswith("\n"))
        self.values = np.full((count, len(self.layout.kinds)), np.nan)
        self.status = np.full(count, DATA, np.int8)
        self._template = content[at : tokens.line_end(content, at)]
        self._labels: dict[int, str] = {}  # the latest in each column of text
        self._lacks_line_end = not content.endswith("\n")
        row = 0
        while at < len(content):
            job.report(at / len(content))
            end = tokens.line_end(content, at + _CHUNK)
            row = self._read_chunk(content[at:end], row)
            at = end

    def _read_chunk(self, chunk: str, row: int) -> int:
        count = chunk.count("\n") + (not chunk.endswith("\n"))
        if len(chunk) > _SMALL_CHUNK and count > 1:
            if chunk.endswith("\n") and self._read_regular(chunk, row, count):
                return row + count
            at = 0
            while at < len(chunk):
                end = tokens.line_end(chunk, at + len(chunk) // 8)
                end = tokens.line_end(chunk, 0) if end - at == len(chunk) else end
                row, at = self._read_chunk(chunk[at:end], row), end
            return row
        for i, line in enumerate(chunk.split("\n")[:count], row):
            self.status[i] = self._read_line(line, i)
        return row + count

    def _read_regular(self, chunk: str, row: int, count: int) -> bool:
        kinds, separator = self.layout.kinds, self.layout.separator
        width = max(len(kinds), len(tokens.split(self._template, separator)))
        textual = [i for i, kind in enumerate(kinds) if kind in (STAMP, TEXT)]
        if textual and re.search(r'\n[ "]*[#%/]', "\n" + chunk):
            return False
        try:
            frame = pd.read_csv(
                # The first row sets the width, so that a longer one is an error and no index.
                io.BytesIO((separator.join("0" * width) + "\n" + chunk).encode()),
                sep=r"\s+" if separator == SPACES else separator,
                decimal=self.layout.decimal,
                header=None,
                dtype={i: object if i in textual else np.float64 for i in range(width)},
                na_values={i: [] if i in textual else ["", *tokens.MISSING] for i in range(width)},
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            )[1:]
        except ValueError:
            return False
        if len(frame) != count or frame.iloc[:, len(kinds) :].notna().any(axis=None):
            return False
        values = np.full((count, len(kinds)), np.nan)
        for i, kind in enumerate(kinds):
            if kind == STAMP:
                values[:, i] = list(map(self.stamps.value, frame[i].fillna("").tolist()))
            elif kind != TEXT:
                values[:, i] = frame[i]
        self.values[row : row + count] = values
        labels = {i: frame[i].fillna("").to_numpy() for i in textual if kinds[i] == TEXT}
        for i, cells in labels.items():
            for changed in [0, *(np.flatnonzero(cells[1:] != cells[:-1]) + 1).tolist()]:
                self._label(i, row + changed, cells[changed].strip())
        # Blank rows, bad stamps, and short rows between spaces need a closer look.
        gaps = np.isnan(values[:, self.layout.valued])
        odd = gaps.all(axis=1) | (gaps[:, -1] if separator == SPACES else False)
        odd |= np.isnan(values[:, [i for i in textual if i not in labels]]).any(axis=1)
        lines = chunk.split("\n") if odd.any() else []
        for i in np.flatnonzero(odd).tolist():
            self.status[row + i] = self._read_line(lines[i], row + i, has_labels=False)
        return True

    def _label(self, column: int, row: int, text: str) -> None:
        if text != self._labels.get(column) and tokens.kind(text) != tokens.EMPTY:
            self.words.setdefault(column, {})[row] = text
        self._labels[column] = text

    def _read_line(self, line: str, row: int, has_labels: bool = True) -> int:
        layout = self.layout
        if tokens.is_comment(line) or (line in self.header_lines and re.search(r"\w", line)):
            return COMMENT
        cells = tokens.split(line, layout.separator)
        if not any(cells):
            return DATA if line == '""' else BLANK  # CSV writers put that for a lone empty cell
        status, is_short = DATA, len(cells) <= layout.valued[-1]
        if not layout.is_data(cells):
            if is_short or not all(cells[i] for i in layout.valued):
                return PROSE
            status = DOUBTFUL
        elif is_short and self._lacks_line_end and row == len(self.status) - 1:
            self.is_cut_short = True
            return PROSE
        elif is_short and layout.separator == SPACES:
            cells = self._placed(line, row)
        for i, (cell, kind) in enumerate(zip(cells, layout.kinds, strict=False)):
            if kind == TEXT:
                if has_labels:
                    self._label(i, row, cell)
                continue
            value = (
                self.stamps.value(cell) if kind == STAMP else tokens.number(cell, layout.decimal)
            )
            self.values[row, i] = math.nan if value is None else value
            if value is None:
                self.words.setdefault(i, {})[row] = cell
        if extra := [cell for cell in cells[len(layout.kinds) :] if cell]:
            is_beside = not cells[len(layout.kinds)]  # a note to the side of the table
            if status == DATA and not is_beside and tokens.kind(extra[0]) == tokens.NUMBER:
                raise self._misfit(line, row, "more")
            self.words.setdefault(len(layout.kinds), {})[row] = " ".join(extra)
        return status

    def _placed(self, line: str, row: int) -> list[str]:
        """Between spaces, only a cell's place on the line tells which others are empty."""
        if len(cells := line.split(" ")) == len(self.layout.kinds) and "  " not in self._template:
            return cells
        for edge in (re.Match.end, re.Match.start):
            places = [edge(word) for word in re.finditer(r"\S+", self._template)]
            found = {edge(word): word[0] for word in re.finditer(r"\S+", line)}
            if "  " in self._template and found.keys() <= set(places):
                return [found.get(place, "") for place in places]
        raise self._misfit(line, row, "fewer")

    def _misfit(self, line: str, row: int, than: str) -> InputError:
        return InputError(
            f'{self.path}:{self.first_line + row}: "{line[:60]}" has {than} cells than the other '
            "rows, so its numbers cannot be matched to columns. Mend the line; write NaN for a "
            "missing value."
        )
