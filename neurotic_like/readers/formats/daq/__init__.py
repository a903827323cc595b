"""Reads logs of MATLAB's legacy Data Acquisition Toolbox. Each trigger starts a sweep."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.cells import parse_number
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.core.signal import ArraySource, OffsetSource, Signal
from neurotic_like.readers.binary import cut_short
from neurotic_like.readers.formats.daq.log import LayoutError, Log, read_log
from neurotic_like.readers.formats.interleaved import chunk_size
from neurotic_like.readers.formats.scattered import ScatteredArray

OPTIONS = ()
MAX_SWEEPS = 100_000

_TYPES = {
    "int8": "i1", "uint8": "u1", "int16": "<i2", "uint16": "<u2", "int32": "<i4", "uint32": "<u4",
    "single": "<f4", "real4": "<f4", "double": "<f8", "real8": "<f8",
}  # fmt: skip
_TRIGGER, _DATA_MISSED = 2, 5
_EVENT_NAMES = {_TRIGGER: "Trigger", 3: "RunTimeError", 4: "Overrange", _DATA_MISSED: "DataMissed"}
_CLOCK_SLACK = 0.5  # s by which the computer's clock may differ from the count of samples


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    try:
        return _recording(path, read_log(path, job))
    except LayoutError as error:
        name, converted = (p.name.replace("'", "''") for p in (path, path.with_suffix(".mat")))
        raise InputError(
            f"{path} cannot be read as MATLAB DAQ: {error}. If MATLAB reads it, convert it there "
            f"with [data, time] = daqread('{name}'); save('{converted}', 'data', 'time', '-v7.3') "
            "and open the .mat file."
        ) from None


def _number(properties: dict[str, str], key: str) -> float:
    if (value := parse_number(properties.get(key, ""))) is None or not np.isfinite(value):
        raise LayoutError(f"it gives no number for {key}")
    return value


def _rows(path: Path, log: Log) -> ScatteredArray:
    type = log.settings.get("NativeDataType", "")
    if not log.channels or type.lower() not in _TYPES:
        raise LayoutError(f'it lists no channels, or their type "{type}" is unknown')
    dtype, width = np.dtype(_TYPES[type.lower()]), len(log.channels)
    offsets, sizes = np.array(log.blocks, np.int64).reshape(-1, 2).T
    counts, spare = np.divmod(sizes, dtype.itemsize * width)
    if spare[:-1].any():
        raise LayoutError(f"its blocks do not hold whole samples of {width} channels")
    return ScatteredArray(path, dtype, width, np.c_[offsets, counts])


def _recording(path: Path, log: Log) -> Recording:
    rows, rate = _rows(path, log), _number(log.settings, "SampleRate")
    total = len(rows) if log.samples is None else min(len(rows), log.samples)
    length = int(parse_number(log.settings.get("SamplesPerTrigger", "")) or total or 1)  # or Inf
    if rate <= 0 or length <= 0 or total > length * MAX_SWEEPS:
        raise LayoutError(f"its rate is not positive, or it has over {MAX_SWEEPS:,} triggers")
    gains, offsets = (
        np.array([_number(channel, key) for channel in log.channels])
        for key in ("NativeScaling", "NativeOffset")
    )
    source, firsts = ArraySource(rows, gains, offsets), range(0, total, length)
    triggers = [sample for _, sample, kind in log.events if kind == _TRIGGER]
    notices = _doubts(path, log, rate, len(firsts))
    if log.samples is None or total < log.samples:
        notices.append(cut_short(path, total / rate, log.samples / rate if log.samples else None))
    while len(triggers) < len(firsts):
        triggers.append(triggers[-1] + length if triggers else 0)
    delay = parse_number(log.settings.get("TriggerDelay", "")) or 0.0
    if log.settings.get("TriggerDelayUnits", "").lower() != "samples":
        delay = np.floor(delay * rate + 0.5)
    sweeps = []
    for first, trigger in zip(firsts, triggers, strict=False):
        window, size = OffsetSource(source, first), min(length, total - first)
        signals = [
            Signal(
                name=channel.get("ChannelName") or f"Channel {i + 1}",
                units=units.tidy(channel.get("Units", "")),
                rate=rate,
                t_start=float(trigger + delay) / rate,
                length=size,
                source=window,
                column=i,
                chunk_size=chunk_size(rows.width),
            )
            for i, channel in enumerate(log.channels)
        ]
        sweeps.append(Sweep(signals))
    events = [
        RecordedEvents(name, np.sort(samples) / rate, [name] * len(samples))
        for code, name in _EVENT_NAMES.items()
        if (samples := [sample for _, sample, kind in log.events if kind == code])
    ]
    started = _started(log, triggers[0] / rate) if triggers else None
    return Recording(sweeps, events=events, started=started, notices=notices, files=[path])


def _doubts(path: Path, log: Log, rate: float, sweeps: int) -> list[str]:
    lags = [time - sample / rate for time, sample, kind in log.events if kind == _TRIGGER]
    doubts = []
    if len(lags) < sweeps and sweeps > 1:
        doubts.append(f"{path.name} lacks the times of some triggers; those go end to end.")
    if lags and max(lags) - min(lags) > _CLOCK_SLACK:
        doubts.append(
            f"The triggers of {path.name} are timed by their sample counts, as in MATLAB. The "
            f"computer's clock differs from those by up to {max(lags) - min(lags):.3g} s."
        )
    if any(kind == _DATA_MISSED for _, _, kind in log.events):
        doubts.append(
            f"{path.name} missed samples, so times after a DataMissed event may be early."
        )
    return doubts


def _started(log: Log, first_trigger: float) -> datetime | None:
    with suppress(ValueError, OverflowError):
        clock = log.settings.get("InitialTriggerTime", "").replace(",", " ").replace(";", " ")
        year, month, day, hour, minute, second = map(float, clock.split())
        since = timedelta(hours=hour, minutes=minute, seconds=second - first_trigger)
        return datetime(int(year), int(month), int(day)) + since
    return None
