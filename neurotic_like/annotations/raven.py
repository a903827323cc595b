"""Reads Raven's selection tables, which list a selection once for each view of the sound."""

from dataclasses import replace

from neurotic_like.annotations import columns as c
from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.table import Table

KIND = "Raven"

_SELECTION, _VIEW, _CHANNEL = "Selection", "View", "Sound channel"


def is_raven(table: Table) -> bool:
    return {_SELECTION, _VIEW} <= set(table.columns)


def one_per_selection(table: Table) -> Table:
    """Each view adds its measures. Raven's channel is a number, and no name of ours."""
    marks: dict[tuple[object, ...], Annotation] = {}
    for row in table.rows:
        cells = dict(row.extra) | {_VIEW: "", _CHANNEL: row.channel}
        key = cells.get(_SELECTION), *row[:3], row.channel
        marks[key] = marks.get(key, row._replace(channel="")).with_extra(cells)
    columns = [_CHANNEL if name == c.CHANNEL else name for name in table.columns if name != _VIEW]
    return replace(table, rows=list(marks.values()), columns=columns, kind=KIND)
