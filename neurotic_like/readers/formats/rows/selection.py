"""Selects the lines of a table's body that are samples."""

from typing import Any

import numpy as np

from neurotic_like.core.signal import Floats, Indexes
from neurotic_like.readers.formats.rows.body import BLANK, DATA, DOUBTFUL, PROSE, Body
from neurotic_like.readers.formats.rows.layout import STRAY_ROWS


def _lines(body: Body, rows: Any) -> str:
    more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
    return f"{body.path.name}, line {body.first_line + rows[0]}{more}"


def sample_rows(body: Body, is_timed: bool, keeps_blanks: bool, notices: list[str]) -> Indexes:
    """With no times to go by, each row that is kept or dropped moves all that follow."""
    status = body.status
    data = np.flatnonzero(status == DATA)
    text = np.flatnonzero((status == PROSE) | (status == DOUBTFUL))
    if text.size and data.size > 10:
        stray = data[-STRAY_ROWS - 1 :][data[-STRAY_ROWS - 1 :] > text[-1]]
        between = status[data[-stray.size - 1] : text[-1] + 1]
        if 0 < stray.size <= STRAY_ROWS and np.isin(between, (PROSE, BLANK)).any():
            notices.append(f"{_lines(body, stray)}: these numbers are taken for a footer.")
            data = data[: -stray.size]
    inside = status[: data[-1] + 1 if data.size else 0]
    kept = inside == DATA
    if not is_timed:
        kept |= inside == DOUBTFUL
        blanks = np.flatnonzero(inside == BLANK)
        if keeps_blanks:
            kept[blanks] = True
        elif 0 < blanks.size < data.size - 1:  # more are double spacing
            notices.append(
                f"{_lines(body, blanks)}: blank rows are skipped. If they are missing samples, "
                "use io_args: {blank_rows: missing}."
            )
    if dropped := [row for row in text if row < len(kept) and not kept[row]]:
        notices.append(f"{_lines(body, dropped)}: text among the samples is skipped.")
    if body.is_cut_short:
        notices.append(f"{body.path.name} is truncated: its last line is incomplete and left out.")
    return np.flatnonzero(kept)


def timed_rows(
    body: Body, rows: Indexes, times: Floats, notices: list[str]
) -> tuple[Indexes, Floats]:
    """A row with no time is kept where the times around it leave just its place free."""
    known = np.flatnonzero(np.isfinite(times))
    if len(known) == len(rows) or len(known) < 2:
        return rows[known], times[known]
    periods = np.diff(times[known]) / np.diff(known)
    period = float(np.median(periods))
    fits = np.abs(periods - period) * np.diff(known) <= 0.5 * period
    kept = np.isfinite(times)
    kept[known[0] : known[-1]] |= np.repeat(fits, np.diff(known))
    if (lost := rows[~kept]).size:
        notices.append(f"{_lines(body, lost)}: rows with no time are left out.")
    return rows[kept], np.interp(np.flatnonzero(kept), known, times[known])


def unread_cells(body: Body, column: int, rows: Indexes) -> list[str]:
    """A notice about text in a column of numbers."""
    words = body.words.get(column, {})
    if not (found := np.intersect1d(list(words), rows).astype(int).tolist() if words else []):
        return []
    return [f'{_lines(body, found)}: text such as "{words[found[0]][:40]}" is read as NaN.']
