"""Reads and writes BIDS events.tsv, where onsets count from the first sample and n/a is empty."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from neurotic_like.annotations import columns as c
from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.table import Table, cell_of, interpret
from neurotic_like.base.cells import format_exact
from neurotic_like.base.files import write_atomically
from neurotic_like.base.table import Rows, shield, to_csv

KIND = "BIDS"

_EMPTY = "n/a"
_ORIGIN = "RecordingClockAtZero"  # our key in the JSON sidecar: what to add to each onset, in s


def is_bids(split: Rows) -> bool:
    first = split.rows[0][1] if split.rows else []
    return split.separator == "\t" and {"onset", "duration"} <= {cell.strip() for cell in first}


def read_bids(split: Rows, path: Path) -> Table:
    def value(cell: str) -> str:
        return "" if cell == _EMPTY else cell[1:] if cell.lstrip("'") == _EMPTY else cell

    rows = [(line, [value(cell) for cell in cells]) for line, cells in split.rows]
    table = replace(interpret(replace(split, rows=rows), str(path)), kind=KIND)
    with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):  # most files have none
        origin = float(json.loads(path.with_suffix(".json").read_bytes())["onset"][_ORIGIN])
        moved = [
            r._replace(start=round(r.start + origin, 9), end=round(r.end + origin, 9))
            for r in table.rows
        ]
        table = replace(table, rows=moved, kind="table")  # its times are now on the clock
    return table


def write_bids(path: Path, rows: Sequence[Annotation], columns: list[str], origin: float) -> None:
    def cell(column: str, text: str) -> str:
        return "'" + text if text.lstrip("'") == _EMPTY else cell_of(column, text) or _EMPTY

    names = {c.TYPE: "trial_type", **{name: name.lower() for name in c.DEFAULTS}}
    lines = [["onset", "duration", *(names.get(column, shield(column)) for column in columns[2:])]]
    for row in rows:
        texts = c.texts_of(row)
        times = [format_exact(round(time, 9)) for time in (row.start - origin, row.end - row.start)]
        lines.append(times + [cell(column, texts.get(column, "")) for column in columns[2:]])
    sidecar, described = path.with_suffix(".json"), {}
    with suppress(FileNotFoundError):
        described = json.loads(sidecar.read_bytes())
    if origin or _ORIGIN in described.get("onset", {}):
        described["onset"] = described.get("onset", {}) | {"Units": "s", _ORIGIN: origin}
        write_atomically(sidecar, json.dumps(described, indent=2).encode())
    write_atomically(path, to_csv(lines, "\t").decode("utf-8-sig").encode())
