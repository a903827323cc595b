"""Reads EEGLAB's `EEG` struct, as its tutorial's chapter "Data Structures" describes it."""

from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.core.signal import Signal
from neurotic_like.readers.formats.arrays.layout import sweeps_of
from neurotic_like.readers.formats.arrays.lazy_array import Plane, Stored, in_stream
from neurotic_like.readers.formats.arrays.streams import InFile
from neurotic_like.readers.formats.arrays.truncation import what_is_there
from neurotic_like.readers.formats.arrays.values import items, number, numbers, one_text, texts
from neurotic_like.readers.formats.folders import beside

UNNEEDED = frozenset({"urevent", "urchanlocs", "epoch", "reject", "stats", "dipfit", "chaninfo"})

_UNIT = "uV"  # EEGLAB stores none, and keeps all data in microvolts


def find(variables: dict[str, Any]) -> dict[str, Any] | None:
    """Since 2021 the fields are saved as variables of their own."""
    outer = items(variables.get("EEG"))[:1]
    # A script that saves what `load` returned wraps the struct once more.
    inner = [eeg for o in outer if isinstance(o, dict) for eeg in items(o.get("EEG"))[:1]]
    for eeg in [*outer, *inner, variables]:
        if isinstance(eeg, dict) and {"data", "srate", "nbchan", "pnts"} <= eeg.keys():
            return eeg
    return None


def data_file(path: Path, eeg: dict[str, Any]) -> Path | None:
    """The file that is named, or else, since pairs get renamed, the one named like `path`."""
    named = PureWindowsPath(one_text(eeg["data"]))
    for name in (named.name, path.stem + (named.suffix or ".fdt")):
        for file in (path.parent / name, beside(path, name)):
            if file and file != path and file.is_file():
                return file
    return None


def to_recording(path: Path, eeg: dict[str, Any]) -> Recording:
    rate = _positive(path, eeg, "srate")
    source, plane = _samples(path, eeg)
    planes, length = sweeps_of(path, plane), plane.array.shape[plane.time_axis]
    names = [one_text(place.get("labels")) for place in _structs(eeg.get("chanlocs"), "labels")]
    names = names if len(names) >= plane.width else []
    names = [names[i] if names and names[i] else f"EEG {i:03d}" for i in range(plane.width)]
    # Epochs go end to end, which is also the clock that the events' latencies count on.
    notes = {"epoch_start": number(eeg.get("xmin"))} if len(planes) > 1 else {}
    sweeps = [
        Sweep(
            [Signal(n, _UNIT, rate, k * length / rate, length, p, i) for i, n in enumerate(names)],
            annotations=notes,
        )
        for k, p in enumerate(planes)
    ]
    sweeps, notices = what_is_there(source, sweeps)
    events = _events(eeg, rate)
    if joins := sum(label == "boundary" for label in events.labels):
        notices.append(
            f'{path.name} has {joins} "boundary" events, where EEGLAB cut or joined the data. '
            "Time runs on across them, as it does in EEGLAB."
        )
    return Recording(
        sweeps,
        events=[events] if events.labels else [],
        started=_started(eeg),
        notices=notices,
        files=list(dict.fromkeys([path, source])),
    )


def _positive(path: Path, eeg: dict[str, Any], field: str) -> float:
    if (value := number(eeg.get(field)) or 0) <= 0:
        raise InputError(f"{path} is damaged: its {field} is not above 0. Save it again in EEGLAB.")
    return value


def _samples(path: Path, eeg: dict[str, Any]) -> tuple[Path, Plane]:
    width, data = int(_positive(path, eeg, "nbchan")), eeg["data"]
    if isinstance(data, Stored) and data.size:
        if len(data.shape) == 1 or (data.shape[0] != width and data.shape[1:] == (width,)):
            return path, Plane(data, 0, 1 if len(data.shape) > 1 else None)
        return path, Plane(data, 1, 0, 2 if len(data.shape) > 2 else None)
    if not isinstance(data, str):
        raise InputError(f"{path} has no samples in it. Save it again in EEGLAB.")
    if (source := data_file(path, eeg)) is None:
        raise InputError(f'{path} keeps its samples in "{data}", which is missing. Put it beside.')
    length, trials = int(_positive(path, eeg, "pnts")), max(int(number(eeg.get("trials")) or 1), 1)
    file = InFile(source)
    if file.size > 4 * width * length * trials:
        raise InputError(
            f"{source} is larger than the {width} channels × {length * trials} samples that "
            f"{path.name} states. Check that the two belong together."
        )
    if source.suffix.lower() == ".dat":  # an older form, with one channel after another
        return source, Plane(in_stream(file, 0, "<f4", (length, trials, width), True), 0, 2, 1)
    return source, Plane(in_stream(file, 0, "<f4", (width, length, trials), True), 1, 0, 2)


def _structs(value: Any, field: str) -> list[dict[str, Any]]:
    """An array of structs. Scripts outside MATLAB may write one struct of arrays instead."""
    if isinstance(value, dict):
        columns = {k: v if isinstance(v, list) else list(numbers(v)) for k, v in value.items()}
        if (count := len(columns.get(field, ()))) > 1:
            return [{k: v[i] for k, v in columns.items() if len(v) == count} for i in range(count)]
    return [item for item in items(value) if isinstance(item, dict)]


def _events(eeg: dict[str, Any], rate: float) -> RecordedEvents:
    rows = []
    for event in _structs(eeg.get("event"), "latency"):
        if (latency := number(event.get("latency"))) is not None:  # in samples, from 1
            label = " ".join(texts(event.get("type")))
            samples = number(event.get("duration")) or 0
            # A boundary's duration is what was cut out. Importers give instants one sample.
            samples = 0 if label == "boundary" or samples <= 1 else samples
            start = max(latency - 1, 0) if label == "boundary" else latency - 1
            rows.append((start / rate, (start + samples) / rate, label))
    rows.sort(key=lambda row: row[0])
    starts, ends = (np.array([row[i] for row in rows]) for i in (0, 1))
    return RecordedEvents(
        "Events", starts, [row[2] for row in rows], ends if any(ends > starts) else None
    )


def _started(eeg: dict[str, Any]) -> datetime | None:
    """EEGLAB's importer for EDF and BDF keeps it as a date vector."""
    for etc in _structs(eeg.get("etc"), ""):
        with suppress(ValueError, OverflowError):
            year, month, day, hour, minute, second = numbers(etc.get("T0")).tolist()
            clock = timedelta(hours=hour, minutes=minute, seconds=second)
            return datetime(int(year), int(month), int(day)) + clock
    return None
