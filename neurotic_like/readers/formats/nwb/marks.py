"""Reads NWB units as spike trains, and interval tables, event tables and annotations as events."""

from typing import Any

import numpy as np

from neurotic_like.core.recording import RecordedEvents, SpikeTrain
from neurotic_like.core.signal import Floats
from neurotic_like.readers.formats.arrays import h5
from neurotic_like.readers.formats.arrays.lazy_array import Stored
from neurotic_like.readers.formats.arrays.values import numbers, texts
from neurotic_like.readers.formats.nwb.nodes import Node

_LABEL_COLUMNS = ("label", "annotation", "tags")


def trains_of(table: Node) -> list[SpikeTrain]:
    ids, names = texts(table.column("id")), texts(table.column("unit_name"))
    plain = {name: _cells(table, name) for name in ("location", "group", "quality")}
    trains = []
    for row, times in enumerate(map(numbers, table.rows("spike_times"))):
        name = names[row] if row < len(names) and names[row] else ids[row]
        notes = {"id": ids[row], **{key: cells[row] for key, cells in plain.items() if cells}}
        name = f"Unit {name}" if name.lstrip("-").isdigit() else name
        trains.append(SpikeTrain(name, np.sort(times[np.isfinite(times)]), notes))
    return trains


def events_of(node: Node, name: str) -> RecordedEvents | None:
    """None if it is not of a kind that holds events."""
    if node.has("start_time", "stop_time"):
        starts, ends = numbers(node.column("start_time")), numbers(node.column("stop_time"))
        return _events(name, starts, _labels(node), ends)
    if node.has("timestamp", "id"):
        starts, lengths = numbers(node.column("timestamp")), numbers(node.column("duration"))
        return _events(name, starts, _labels(node), starts + lengths if len(lengths) else None)
    if node.type == "IntervalSeries":
        return _intervals(name, numbers(node.column("timestamps")), numbers(node.column("data")))
    data = node.array("data")
    is_text = isinstance(data, Stored) and data.dtype.kind in "OSU"
    if node.has("timestamps") and (is_text or node.type in ("Events", "LabeledEvents", "TTLs")):
        starts, labels = numbers(node.column("timestamps")), texts(node.column("data"))
        if (meanings := h5.attribute(node.child("data").group, "labels")) is not None:
            by_code = {str(code): text for code, text in enumerate(texts(meanings))}
            labels = [by_code.get(code, code) for code in labels]
        return _events(name, starts, labels or [""] * len(starts), None)
    return None


def _events(name: str, starts: Floats, labels: list[str], ends: Floats | None) -> RecordedEvents:
    rows = np.argsort(starts, kind="stable")[: np.isfinite(starts).sum()]
    if ends is not None:  # NaN where the end is unknown
        ends = np.fmax(starts, ends)[rows]
    return RecordedEvents(name, starts[rows], [labels[row] for row in rows], ends)


def _intervals(name: str, times: Floats, codes: Floats) -> RecordedEvents:
    """A code above 0 starts an interval of that kind, and its negative ends it."""
    ends, running = times.copy(), {}
    for row, code in enumerate(codes):
        if code > 0:
            running[code] = row
        elif -code in running:
            ends[running.pop(-code)] = times[row]
    return _events(name, times[codes > 0], texts(codes[codes > 0]), ends[codes > 0])


def _cells(table: Node, column: str) -> list[str]:
    if table.has(f"{column}_index"):
        return [", ".join(texts(row)) for row in table.rows(column)]
    return texts(table.column(column))


def _labels(table: Node) -> list[str]:
    """A column meant for it, or else the first with text, or else the rows' numbers."""
    listed = texts(h5.attribute(table.group, "colnames"))
    for column in [*_LABEL_COLUMNS, *(c for c in listed if c and _is_text(table.array(c)))]:
        if any(cells := _cells(table, column)):
            return cells
    return texts(table.column("id"))


def _is_text(array: Any) -> bool:
    return isinstance(array, Stored) and len(array.shape) == 1 and array.dtype.kind in "OSU"
