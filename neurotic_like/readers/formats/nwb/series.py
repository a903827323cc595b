"""Reads an NWB TimeSeries as signals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from neurotic_like.base import units
from neurotic_like.core.signal import Signal
from neurotic_like.readers.formats.arrays import h5
from neurotic_like.readers.formats.arrays.layout import MAX_CHANNELS
from neurotic_like.readers.formats.arrays.lazy_array import Plane, Stored, Unreadable
from neurotic_like.readers.formats.arrays.values import number, numbers, texts
from neurotic_like.readers.formats.nwb.nodes import Node
from neurotic_like.readers.jitter import Grid
from neurotic_like.readers.matrix import grid_of
from neurotic_like.readers.questions import NeedsOptions

_UNITS = {"amperes": "A", "ampere": "A", "amps": "A", "meters": "m", "meter": "m", "seconds": "s"}
_UNITS |= {"centimeters": "cm", "degrees": "deg", "radians": "rad", "newtons": "N"}
_UNITS |= {"n.a.": "", "unknown": ""}
_NOT_TRACES = {"SpikeEventSeries", "ImageSeries", "OpticalSeries", "IndexSeries"}
_CHUNK = 2**21  # timestamps


@dataclass(frozen=True)
class Series:
    """The signals of one TimeSeries, with its role and sweep number if it has them."""

    stretches: list[list[Signal]]  # the channels of each stretch with no gap
    role: str = ""  # in a patch-clamp experiment: what it has in common with other sweeps
    sweep: float | None = None
    notice: str = ""


def read_series(node: Node, name: str, uses: Mapping[int, int]) -> Series | Unreadable:
    if not isinstance(data := node.array("data"), Stored):
        return data
    if node.type in _NOT_TRACES or len(data.shape) > 2 or data.dtype.kind not in "biuf":
        return Unreadable("holds images, waveforms or the like, not traces")
    if not data.shape or not data.size:
        return Unreadable("is empty")
    if (plane := _plane(node, data)).width > MAX_CHANNELS:
        return Unreadable(f"has over {MAX_CHANNELS:,} channels")
    if isinstance(grid := _timing(node, data.shape[plane.time_axis]), Unreadable):
        return grid
    unit = node.child("data").text("unit")
    unit = units.tidy(_UNITS.get(unit.lower(), unit))
    names = _channel_names(node, name, plane.width, uses)
    signals = []
    for start, stop, at in grid.stretches:
        source = grid.source(plane, start)
        signals.append(
            [Signal(n, unit, grid.rate, at, stop - start, source, i) for i, n in enumerate(names)]
        )
    notice = grid.remark and f'The times of "{name}" {grid.remark}'
    return Series(signals, _role(node, unit), node.number("sweep_number"), notice)


def _plane(node: Node, data: Stored) -> Plane:
    plane = Plane(data, 0, 1 if len(data.shape) > 1 else None)
    # The schema puts time first, but files with it last exist, and their other parts show it.
    count, stamps = len(node.column("electrodes")), node.array("timestamps")
    if len(data.shape) == 2 and data.shape[0] != data.shape[1]:
        is_timed_last = isinstance(stamps, Stored) and stamps.size == data.shape[1]
        if data.shape[0] == count or is_timed_last:
            plane = Plane(data, 1, 0)
    conversion = node.child("data").number("conversion")
    plane = replace(
        plane,
        gain=1.0 if conversion is None else conversion,
        offset=node.child("data").number("offset") or 0.0,
    )
    if node.has("channel_conversion"):
        each = np.broadcast_to(numbers(node.column("channel_conversion")), plane.width)
        plane = replace(plane, gain=each * plane.gain)
    return plane


def _timing(node: Node, length: int) -> Grid | Unreadable:
    if not node.has("timestamps"):
        rate = node.child("starting_time").number("rate") or 0
        start = number(node.column("starting_time"))
        if rate > 0 and start is not None:
            return Grid(rate, [(0, length, start)])
        return Unreadable("states no rate or no starting time")
    if not isinstance(stamps := node.array("timestamps"), Stored):
        return Unreadable(f"has a list of times that {stamps.reason}")
    if stamps.shape != (length,):
        return Unreadable(f"has {length:,} samples but {stamps.size:,} timestamps")
    if length > _CHUNK and (even := _without_gaps(stamps)):
        return even
    times = numbers(node.column("timestamps"))
    try:
        grid = grid_of(node.path, times)
        # Times that start again make sweeps in a table, but an NWB file has only one clock.
        pairs = pairwise(grid.stretches)
        runs_on = all(t + (b - a - 1) / grid.rate < u for (a, b, t), (_, _, u) in pairs)
        if runs_on or (np.diff(times) >= 0).all():
            return grid
    except NeedsOptions:
        pass
    return Unreadable("is not sampled at an even rate. Resample it to use it")


def _without_gaps(stamps: Stored) -> Grid | None:
    """Spares the memory that hours of timestamps would take, in the usual case."""
    length = stamps.size
    first, last = (float(stamps.take((slice(i, i + 1),))[0]) for i in (0, length - 1))
    if not 0 < (period := (last - first) / (length - 1)) < np.inf:
        return None
    for start in range(0, length, _CHUNK):
        times = stamps.take((slice(start, min(start + _CHUNK, length)),))
        expected = first + np.arange(start, start + len(times)) * period
        if not (np.abs(times - expected) < 0.3 * period).all():
            return None
    return Grid(float(f"{1 / period:.12g}"), [(0, length, first)])


def _channel_names(node: Node, name: str, width: int, uses: Mapping[int, int]) -> list[str]:
    """`uses` counts the series of each electrode. Labels that two have need the series' name."""
    rows = node.column("electrodes").astype(np.int64)
    reference = h5.attribute(node.child("electrodes").group, "table")
    if len(rows) == width and reference is not None:
        table = Node(node.path, node.group.file[reference.item()])
        for column in ("channel_name", "label", "id"):
            values = texts(table.column(column))
            labels = [values[row] for row in rows if 0 <= row < len(values)]
            if len(own := set(filter(None, labels))) == width and (width > 1 or column != "id"):
                is_enough = column != "id" and width == sum(
                    n for row, n in uses.items() if 0 <= row < len(values) and values[row] in own
                )
                return labels if is_enough else [f"{name} {label}" for label in labels]
    if width == 1:
        return [name]
    is_spatial = node.type == "SpatialSeries" and width <= 3
    return [f"{name} {'xyz'[i] if is_spatial else i}" for i in range(width)]


def _role(node: Node, unit: str) -> str:
    link = node.group.get("electrode", getlink=True)
    if link is None:
        return ""
    electrode = getattr(link, "path", "electrode").rpartition("/")[2]
    quantity = {"V": "voltage", "A": "current"}.get(unit, unit)
    return f"{electrode} {'stimulus ' if 'Stimulus' in node.type else ''}{quantity}"
