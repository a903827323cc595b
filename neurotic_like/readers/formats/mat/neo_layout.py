"""Reads the struct `block` that Neo's NeoMatlabIO writes.

Neo's own reader hands the file's unit texts to an evaluator, loses a date that has no fraction
of a second, and cannot read version 7.3.
"""

import re
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import RecordedEvents, Recording, SpikeTrain, Sweep
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.readers.formats.arrays.layout import sweeps_of
from neurotic_like.readers.formats.arrays.lazy_array import Plane, Stored
from neurotic_like.readers.formats.arrays.values import items, numbers, one_text, texts


def is_neo_block(value: Any) -> bool:
    return isinstance(value, dict) and "segments" in value


def from_block(path: Path, block: dict[str, Any]) -> Recording:
    segments = items(block["segments"])
    uneven = [s for segment in segments for s in items(segment.get("irregularlysampledsignals"))]
    return Recording(
        [_sweep(path, segment) for segment in segments],
        started=next(filter(None, map(_date, [block, *segments])), None),
        annotations=_annotations(block.get("annotations")),
        notices=[
            f'"{name}" is left out: it is not sampled at an even rate. Resample it to use it.'
            for name in sorted({_name(signal) or "unnamed" for signal in uneven})
        ],
    )


def _sweep(path: Path, segment: dict[str, Any]) -> Sweep:
    analogs, trains = items(segment.get("analogsignals")), items(segment.get("spiketrains"))
    marks = items(segment.get("events")) + items(segment.get("epochs"))
    limits = [t for s in trains for key in ("t_start", "t_stop") for t in _in(path, s, key, "s")]
    return Sweep(
        signals=[signal for analog in analogs for signal in _signals(path, analog)],
        events=[_events(path, struct) for struct in marks],
        trains=[
            SpikeTrain(
                _name(train) or f"Unit {i}",
                np.sort(_in(path, train, "times", "s")),
                _annotations(train.get("annotations")),
            )
            for i, train in enumerate(trains)
        ],
        name=_name(segment) or None,
        annotations=_annotations(segment.get("annotations")),
        stated_span=(float(min(limits)), float(max(limits))) if limits else None,
    )


def _signals(path: Path, analog: dict[str, Any]) -> list[Signal]:
    array, name = analog.get("signal"), _name(analog)
    rate = _in(path, analog, "sampling_rate", "Hz")
    if not isinstance(array, Stored) or len(rate) != 1 or not 0 < rate[0] < np.inf:
        raise InputError(
            f"{path} is truncated or damaged: a signal lacks its samples or its sampling rate. "
            "Copy or save it again."
        )
    unit, gain = _unit(analog, "signal")
    time, channel = (array.shape.index(array.length), None) if array.is_vector else (0, 1)
    (plane,) = sweeps_of(path, Plane(array, time, channel, gain=gain))
    names = [name] if plane.width == 1 else [name and f"{name} {i}" for i in range(plane.width)]
    t_start = float(_in(path, analog, "t_start", "s").sum())
    notes = _annotations(analog.get("annotations"))
    unit = unit or str(notes.get("stated_units", ""))
    return [
        Signal(name, unit, float(rate[0]), t_start, plane.length(i), plane, i, notes)
        for i, name in enumerate(names)
    ]


def _events(path: Path, marks: dict[str, Any]) -> RecordedEvents:
    starts, labels = _in(path, marks, "times", "s"), texts(marks.get("labels"))
    ends = starts + _in(path, marks, "durations", "s") if "durations" in marks else None
    labels = labels if len(labels) == len(starts) else [""] * len(starts)
    return RecordedEvents(_name(marks) or "Events", starts, labels, ends)


def _name(struct: dict[str, Any]) -> str:
    return one_text(struct.get("name"))


def _unit(struct: dict[str, Any], field: str) -> tuple[str, float]:
    """A unit may carry a factor, as in "(0.195*uV)"."""
    text = one_text(struct.get(f"{field}_units"))
    if match := re.fullmatch(r"\((\d+\.?\d*(?:e[-+]?\d+)?) ?\* ?(\w+)\)", text):
        return units.tidy(match[2]), float(match[1])
    return units.tidy(text), 1.0


def _in(path: Path, struct: dict[str, Any], field: str, target: str) -> Floats:
    values, (unit, scale) = numbers(struct.get(field)), _unit(struct, field)
    if (factor := units.factor(unit, target)) is None and values.size:
        raise InputError(f'{path} has {field} in "{unit}". Save it again with them in {target}.')
    return values * scale * (factor or 1.0)


def _date(struct: dict[str, Any]) -> datetime | None:
    try:
        return datetime.fromisoformat(one_text(struct.get("rec_datetime")))
    except ValueError:
        return None


def _annotations(struct: Any) -> dict[str, Any]:
    fields = struct if isinstance(struct, dict) else {}
    found = {}
    for key, value in fields.items():
        if not (key.endswith("_units") and key.removesuffix("_units") in fields):
            found[key] = _plain(value)
            unit = one_text(fields.get(f"{key}_units"))
            if unit and isinstance(value, Stored) and (one := units.as_quantity(unit)) is not None:
                found[key] = found[key] * one
    return found


def _plain(value: Any) -> Any:
    if isinstance(value, Stored):
        values = value.values().squeeze() if value.present is None else np.empty(0)
        return values if values.ndim else values.item()
    if isinstance(value, list):
        return [item.rstrip() if isinstance(item, str) else _plain(item) for item in value]
    if isinstance(value, dict):
        return _annotations(value)
    return value if isinstance(value, str) and value != "Py_None" else None
