"""Reads LabChart's export, in which `data` holds all channels and blocks end to end.

The other variables have a row for each channel and a column for each block, as ADInstruments'
"How does MATLAB open exported data?" describes.
"""

from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError, listing
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep, distinct
from neurotic_like.core.signal import Floats, OffsetSource, Signal
from neurotic_like.readers.formats.arrays.lazy_array import Plane, Stored
from neurotic_like.readers.formats.arrays.truncation import what_is_there
from neurotic_like.readers.formats.arrays.values import numbers, texts

_DAY = 86_400  # s
_DAY_NUMBER_OF_1970 = 719_529  # as MATLAB counts


def is_export(variables: dict[str, Any]) -> bool:
    needed = ("data", "datastart", "dataend", "samplerate")
    return all(isinstance(variables.get(name), Stored) for name in needed)


def to_recording(path: Path, variables: dict[str, Any]) -> Recording:
    """Each block is a sweep. The clock is 0 at the start of the first."""
    titles = texts(variables.get("titles"))
    count = variables["datastart"].shape[0]
    names = distinct(_item(titles, i + 1) or f"Channel {i + 1}" for i in range(count))
    blocks = _blocks(path, variables, names)
    if not any(block.signals for block in blocks):
        raise InputError(f"{path} has no samples in it. Export it again from LabChart.")
    notices = []
    if empty := [name for name in names if name not in Recording(blocks).channels]:
        notices.append(f"{path.name} has no samples of {listing(empty)}, which is left out.")
    days = numbers(variables.get("blocktimes"))
    is_dated = len(days) == len(blocks) and bool(((days > 6e5) & (days < 1e6)).all())
    # A day number is exact to some 10 µs only.
    stated = np.round((days - days[0]) * _DAY, 4) if is_dated else np.zeros(len(blocks))
    starts, end = [], 0.0
    for block, start in zip(blocks, stated.tolist(), strict=True):
        starts.append(max(start, end))
        end = starts[-1] + block.span[1]
    if len(blocks) > 1 and not is_dated:
        notices.append(f"{path.name} does not state when its blocks began, so they are end to end.")
    sweeps, missing = what_is_there(
        path, [block.shifted(start) for block, start in zip(blocks, starts, strict=True)]
    )
    since_1970 = timedelta(days=days[0] - _DAY_NUMBER_OF_1970) if is_dated else None
    return Recording(
        sweeps,
        events=_comments(variables, starts),
        started=None if since_1970 is None else datetime(1970, 1, 1) + since_1970,
        notices=notices + missing,
        files=[path],
        order=[name for name in names if name in Recording(sweeps).channels],
    )


def _item(found: list[str], number: float) -> str:
    """Counted from 1. LabChart writes -1 for none."""
    return found[int(number) - 1] if 1 <= number <= len(found) else ""


def _blocks(path: Path, variables: dict[str, Any], names: list[str]) -> list[Sweep]:
    data, size = variables["data"], variables["datastart"].size

    def table(name: str, default: float = np.nan) -> Floats:
        found = numbers(variables[name]) if name in variables else np.array([default])
        if found.size not in (1, size):
            raise _damaged(path, f'"{name}" lacks a value for some channel or block')
        return np.broadcast_to(found, size).reshape(len(names), -1)

    firsts, lasts, rates = table("datastart"), table("dataend"), table("samplerate")
    gains, offsets = table("scaleunits", 1), table("scaleoffset", 0)
    leads = table("firstsampleoffset", 0)  # samples by which a slow channel precedes its block
    unit_numbers, unit_texts = table("unittextmap", -1), texts(variables.get("unittext"))
    whole = Plane(data, data.shape.index(data.length))
    blocks: list[list[Signal]] = [[] for _ in range(firsts.shape[1])]
    first_units: dict[str, str] = {}
    for channel, block in np.argwhere((firsts >= 1) & (lasts >= firsts)).tolist():
        at, name = (channel, block), names[channel]
        if lasts[at] > data.length or not rates[at] > 0:
            raise _damaged(path, f'block {block + 1} of "{name}" has no rate, or is not in "data"')
        unit = units.tidy(_item(unit_texts, unit_numbers[at]))
        if first_units.setdefault(name, unit) != unit:  # a channel has one unit throughout
            name = f"{name} ({unit or 'no unit'})"
        plane = replace(whole, gain=float(gains[at]), offset=float(offsets[at] * gains[at]))
        rate, length = float(rates[at]), int(lasts[at] - firsts[at]) + 1
        source = OffsetSource(plane, int(firsts[at]) - 1)
        blocks[block].append(Signal(name, unit, rate, -float(leads[at]) / rate, length, source))
    return [Sweep(signals) for signals in blocks]


def _comments(variables: dict[str, Any], starts: list[float]) -> list[RecordedEvents]:
    """A row of `com` has a channel, a block, a tick in that block, a type and a text's number."""
    rows, rates = numbers(variables.get("com")), numbers(variables.get("tickrate"))
    if not rows.size or rows.size % 5 or len(rates) != len(starts):
        return []
    _, blocks, ticks, _, text_numbers = rows.reshape(-1, 5).T
    index, found = blocks.astype(np.int64) - 1, texts(variables.get("comtext"))
    times = np.array(starts)[index] + ticks / rates[index]
    return [RecordedEvents("Comments", times, [_item(found, n) for n in text_numbers])]


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is damaged: {cause}. Export it again from LabChart.")
