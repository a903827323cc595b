"""Reads WEEGIT's .lfp of 16-bit samples (sweeps × samples × channels) and its JSON header."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.core.signal import ArraySource, Floats, OffsetSource, Signal
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.formats import sidecars
from neurotic_like.readers.formats.folders import beside
from neurotic_like.readers.formats.interleaved import chunk_size, shortfall
from neurotic_like.readers.formats.months import month_number
from neurotic_like.readers.formats.sidecars import count, damaged

OPTIONS = ()
MAX_SIGNALS = 2_000_000  # sweeps × channels

_RANGES = ("analogmin", "analogmax", "digitalmin", "digitalmax")


def _stem(path: Path) -> str:
    is_long = path.name.lower().endswith(".header.json")
    return path.name[: -len(".header.json")] if is_long else path.stem


def locate(path: Path) -> Path | None:
    for ending in (".header.json", ".json"):
        header = beside(path, _stem(path) + ending)
        if header and sidecars.mentions(header, '"ptSw"'):
            return header
    # A damaged header is known by its name.
    return beside(path, f"{_stem(path)}.lfp") and beside(path, f"{_stem(path)}.header.json")


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    stem = _stem(path)
    data = beside(path, f"{stem}.lfp")
    if data is None or path.suffix.lower() != ".json":
        missing = f"{stem}.header.json" if data else f"{stem}.lfp"
        raise InputError(f"{path} needs {missing}, which is missing. Put both in one folder.")
    header, notices = sidecars.read_json(path)
    header = _lowered(header)
    width = count(path, "nCh", _single(header.get("nch")))
    sweeps = count(path, "nSw", _single(header.get("nsw")), MAX_SIGNALS // width)
    length = count(path, "ptSw", _single(header.get("ptsw")), 2**48)
    rate = 1e6 / sidecars.positive(path, "si", _single(header.get("si")))  # si is in µs
    info = _per_channel(path, header.get("channelinfo"), width)
    names = [str(name or f"Channel {i + 1}") for i, name in enumerate(info["name"])]
    gains, unit_names = _scales(path, info, names, notices)

    rows = FileArray(data, "<i2", width, rows=sweeps * length)
    notices += shortfall(data, rows, rate, sweeps * length)
    if (extra := data.stat().st_size - 2 * width * sweeps * length) > 0:
        notices.append(
            f"{data.name} is {extra:,} bytes longer than {path.name} says, and these are not "
            "shown. Check that the two files belong together."
        )
    source = ArraySource(rows, gains)

    def sweep(first: int) -> Sweep:
        job.check()
        window, size = OffsetSource(source, first), min(length, len(rows) - first)
        return Sweep(
            [
                Signal(name, unit, rate, first / rate, size, window, i, {}, chunk_size(width))
                for i, (name, unit) in enumerate(zip(names, unit_names, strict=True))
            ]
        )

    return Recording(
        [sweep(first) for first in range(0, len(rows), length)],
        started=_started(f"{header.get('date')} {header.get('time')}"),
        notices=notices,
        files=[path, data],
    )


def _lowered(mapping: dict[str, Any]) -> dict[str, Any]:
    return {key.strip().lower(): value for key, value in mapping.items()}


def _single(value: Any) -> Any:
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _per_channel(path: Path, info: Any, width: int) -> dict[str, list[Any]]:
    """MATLAB writes a list of one as a scalar, and an empty value as an empty list."""
    info = _single(info) or {}
    if not isinstance(info, dict):
        raise damaged(path, '"channelinfo" is not an object of lists')
    lists, info = {}, _lowered(info)
    for key in ("name", "units", *_RANGES):
        values = _single(info.get(key))
        if not isinstance(values, list):
            values = [values] * width
        if values and len(values) != width:
            raise damaged(path, f'"{key}" lists {len(values)} channels, but "nCh" is {width}')
        lists[key] = [None if v == [] else _single(v) for v in values or [None] * width]
    return lists


def _scales(
    path: Path, info: dict[str, list[Any]], names: list[str], notices: list[str]
) -> tuple[Floats, list[str]]:
    gains, unit_names = np.ones(len(names)), [units.tidy(str(u or "")) for u in info["units"]]
    unscaled, lopsided = [], []
    for i, name in enumerate(names):
        stated = [sidecars.number(path, k, info[k][i]) for k in _RANGES if info[k][i] is not None]
        low, high, least, most = stated if len(stated) == len(_RANGES) else (0.0,) * 4
        if low == high or least == most:
            unscaled.append(name)
            unit_names[i] = ""
            continue
        gains[i] = (high - low) / (most - least)
        if abs(low / gains[i] - least) > 1:  # −32768 to 32767 alone is off by half a step
            lopsided.append(name)
    if unscaled:
        notices.append(f"{path.name} gives no range for {listing(unscaled)}: counts are shown.")
    if lopsided:
        notices.append(
            f"{path.name} gives an asymmetric range for {listing(lopsided)}. As in WEEGIT's "
            "Python package no offset is added, so the baseline may be off."
        )
    if lacking := [name for name, unit in zip(names, unit_names, strict=True) if not unit]:
        notices.append(f"{path.name} gives no unit for {listing(lacking)}; io_args can: units.")
    return gains, unit_names


def _started(text: str) -> datetime | None:
    """The notation is not documented, so only those that cannot be mistaken are taken."""
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    with suppress(ValueError):
        day, month, rest = text.split("-")  # MATLAB's datestr
        return datetime.strptime(f"{day}-{month_number(month)}-{rest}", "%d-%m-%Y %H:%M:%S")
    return None
