"""Reads Igor Pro's binary waves (.ibw) and packed experiments (.pxp) with igor2, into memory."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.core.signal import ArraySource, Signal
from neurotic_like.readers.formats.arrays.values import one_text
from neurotic_like.readers.questions import RATE, NeedsOptions, given_rate

OPTIONS = ()
LIBRARIES = ("igor2.binarywave", "igor2.packed")

_MAX_COLUMNS = 10_000
_UNSCALED = "no time scaling"


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    signals: list[Signal] = []
    left_out: dict[str, list[str]] = {}
    assumed = []
    for name, wave in _waves(path):
        job.check()
        step, start, x_unit = _x_scaling(wave)
        is_unscaled = step == 1 and not x_unit  # Igor's default, which counts points
        seconds, rate = units.factor(x_unit or "s", "s"), given_rate(options)
        if reason := _why_no_signal(wave["wData"]):
            left_out.setdefault(reason, []).append(name)
        elif is_unscaled and rate:
            signals += _columns(name, wave, rate, start / rate)
        elif is_unscaled:
            left_out.setdefault(_UNSCALED, []).append(name)
        elif seconds is None or not 0 < step < np.inf:
            left_out.setdefault("an x axis that is not increasing time", []).append(name)
        else:
            signals += _columns(name, wave, float(f"{1 / (step * seconds):.12g}"), start * seconds)
            assumed += [] if x_unit else [name]
    notices = [
        f"Waves of {path.name} with {reason} are left out: {listing(names)}."
        for reason, names in left_out.items()
    ]
    if not signals and _UNSCALED in left_out:
        raise NeedsOptions(path, "does not state its sampling rate", [RATE])
    if not signals:
        advice = "Save a numeric wave that runs over time."
        raise InputError(" ".join([f"{path} holds no signal.", *notices, advice]))
    if assumed:
        notices.append(
            f"{path.name} states no unit for the x axis of {listing(assumed)}; seconds are assumed."
        )
    return Recording([Sweep(signals)], notices=notices)


def _waves(path: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    from igor2 import binarywave, packed

    if path.suffix.lower() != ".pxp":
        wave = binarywave.load(str(path))["wave"]
        yield _text(wave["wave_header"]["bname"]), wave
        return
    try:
        _, folders = packed.load(str(path), initial_byte_order="<")
    except ValueError:  # files from PowerPC Macs have the other byte order
        _, folders = packed.load(str(path), initial_byte_order=">")
    yield from _in_folder(folders["root"], "")


def _in_folder(folder: dict[Any, Any], prefix: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, item in folder.items():
        if isinstance(item, dict):
            yield from _in_folder(item, f"{prefix}{_text(name)}:")
        elif hasattr(item, "wave"):
            yield prefix + _text(name), item.wave["wave"]


def _text(value: Any) -> str:
    """igor2 gives text as bytes, or as an array of single characters."""
    return one_text(value.tobytes() if isinstance(value, np.ndarray) else value)


def _x_scaling(wave: dict[str, Any]) -> tuple[float, float, str]:
    """The step, start and unit of the rows."""
    header = wave["wave_header"]
    if "sfA" not in header:  # before version 5
        return float(header["hsA"]), float(header["hsB"]), _text(header["xUnits"])
    # The long units of all four dimensions are stored end to end.
    long = wave["dimension_units"][: wave["bin_header"]["dimEUnitsSize"][0]]
    return float(header["sfA"][0]), float(header["sfB"][0]), _text(long or header["dimUnits"][0])


def _why_no_signal(values: Any) -> str:
    if not np.size(values):
        return "no points"
    if values.dtype.kind not in "iuf":
        return "text or complex numbers"
    if values.ndim > 2:
        return "more than two dimensions"
    return f"over {_MAX_COLUMNS:,} columns" if values[0].size > _MAX_COLUMNS else ""


def _columns(name: str, wave: dict[str, Any], rate: float, start: float) -> list[Signal]:
    values = wave["wData"].reshape(len(wave["wData"]), -1)
    unit = units.tidy(_text(wave.get("data_units") or wave["wave_header"]["dataUnits"]))
    source, width = ArraySource(values), values.shape[1]
    return [
        Signal(f"{name} {i}" if width > 1 else name, unit, rate, start, len(values), source, i)
        for i in range(width)
    ]
