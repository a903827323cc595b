"""Writes NWB through pynwb. Samples are streamed into the file, so their number has no limit."""

import re
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.annotations.columns import LABEL, columns_for, texts_of
from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.base.version import VERSION
from neurotic_like.core.recording import Channel, distinct
from neurotic_like.export.signals.excerpt import Excerpt
from neurotic_like.signals.groups import map_chunks

_UNKNOWN = "unknown"
_RESERVED = [
    "id",
    "start_time",
    "stop_time",
    "tags",
    "timeseries",
    "name",
    "description",
    "colnames",
    "columns",
]


def write_nwb(excerpt: Excerpt, path: Path, job: Job) -> list[str]:
    if not find_spec("pynwb"):
        raise InputError("Writing NWB needs the nwb extra. Run: pip install pynwb")
    from pynwb import NWBHDF5IO, NWBFile

    started, sweeps = excerpt.recording.started, excerpt.recording.sweeps
    began = started or datetime(1970, 1, 1, tzinfo=UTC)
    file = NWBFile(
        excerpt.name or "Exported signals",
        str(uuid.uuid4()),
        began if began.tzinfo else began.replace(tzinfo=UTC),
        notes=f"Exported by neurotic-like {VERSION}."
        + (" The time zone is not known." if started else " The date is not known."),
    )
    groups = _groups(list(excerpt.recording.channels.values()))
    voltages = [c for group in groups if units.factor(group[0].units, "V") for c in group]
    _add_electrodes(file, voltages)
    names = distinct("ElectricalSeries" if g[0] in voltages else _legal(g[0].name) for g in groups)
    holders = [
        _add_series(file, name, group, voltages) for name, group in zip(names, groups, strict=True)
    ]
    for sweep in sweeps if len(sweeps) > 1 else ():
        file.add_trial(*map(float, sweep.span))
    _add_units(file, excerpt)
    _add_annotations(file, excerpt)
    with NWBHDF5IO(path, "w") as io:
        io.write(file)
        for (group, (data, stamps)), part in job.each(list(zip(groups, holders, strict=True))):
            _fill(group, data.dataset, None if stamps is None else stamps.dataset, part)
    return []


def _legal(name: str) -> str:
    return re.sub(r"[/:\\]|^\.$", "_", name)


def _groups(channels: Sequence[Channel]) -> list[list[Channel]]:
    """Voltages that are sampled together share a series."""
    groups: dict[object, list[Channel]] = {}
    for channel in channels:
        shape = tuple((p.t_start, p.rate, p.length, p.units) for p in channel.pieces)
        groups.setdefault(shape if units.factor(channel.units, "V") else channel, []).append(
            channel
        )
    return list(groups.values())


def _add_electrodes(file: Any, channels: Sequence[Channel]) -> None:
    if channels:
        device = file.create_device(name="device", description=_UNKNOWN)
        group = file.create_electrode_group(
            "electrodes", description=_UNKNOWN, location=_UNKNOWN, device=device
        )
        file.add_electrode_column("channel_name", "its name in the recording")
        for channel in channels:
            file.add_electrode(group=group, location=_UNKNOWN, channel_name=channel.name)


def _add_series(
    file: Any, name: str, group: Sequence[Channel], voltages: list[Channel]
) -> tuple[Any, Any]:
    """Gives its empty arrays of samples and, if it has several sweeps, of times."""
    from pynwb import H5DataIO, TimeSeries
    from pynwb.ecephys import ElectricalSeries

    pieces, to_volts = group[0].pieces, units.factor(group[0].units, "V")
    length = sum(piece.length for piece in pieces)
    data = H5DataIO(shape=(length, len(group)) if to_volts else (length,), dtype=np.dtype(float))
    stamps = H5DataIO(shape=(length,), dtype=np.dtype(float)) if pieces[1:] else None
    timing = (
        {"timestamps": stamps}
        if pieces[1:]
        else {"starting_time": float(pieces[0].t_start), "rate": float(pieces[0].rate)}
    )
    if to_volts:
        region = file.create_electrode_table_region(
            [voltages.index(c) for c in group], "its channels"
        )
        file.add_acquisition(
            ElectricalSeries(name=name, data=data, electrodes=region, conversion=to_volts, **timing)
        )
    else:
        file.add_acquisition(
            TimeSeries(name=name, data=data, unit=group[0].units or _UNKNOWN, **timing)
        )
    return data, stamps


def _fill(group: Sequence[Channel], data: Any, stamps: Any, job: Job) -> None:
    at = 0
    for signals, part in job.each(list(zip(*(channel.pieces for channel in group), strict=True))):
        scale = units.factor(signals[0].units, group[0].units) or 1.0
        for first, samples in map_chunks(signals, lambda first, samples: (first, samples), part):
            rows = slice(at, at := at + len(samples))
            data[rows] = (samples if data.ndim == 2 else samples[:, 0]) * scale
            if stamps is not None:
                stamps[rows] = signals[0].time_of(first + np.arange(len(samples)))


def _add_units(file: Any, excerpt: Excerpt) -> None:
    if excerpt.trains:
        file.add_unit_column("unit_name", "the name of the spike train")
    for train in excerpt.trains:
        file.add_unit(spike_times=train.times, unit_name=train.name)


def _add_annotations(file: Any, excerpt: Excerpt) -> None:
    from hdmf.common import VectorData
    from pynwb.epoch import TimeIntervals

    if not (rows := excerpt.rows):
        return
    titles, texts = columns_for(rows, [LABEL])[2:], [texts_of(row) for row in rows]
    names = distinct(
        [*_RESERVED, *(re.sub(r"\W+", "_", title.lower()).strip("_") for title in titles)]
    )
    columns = [
        VectorData(name=name, description="s", data=np.array([row[i] for row in rows], float))
        for i, name in enumerate(["start_time", "stop_time"])
    ] + [
        VectorData(name=name, description=title, data=[own.get(title, "") for own in texts])
        for name, title in zip(names[len(_RESERVED) :], titles, strict=True)
    ]
    file.add_time_intervals(
        TimeIntervals(name="annotations", description="marks and detections", columns=columns)
    )
