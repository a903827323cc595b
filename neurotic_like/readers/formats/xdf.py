"""Reads Lab Streaming Layer's XDF files with pyxdf, which takes the samples into memory.

pyxdf puts all streams on the recording computer's clock and takes the jitter out of their stamps.
"""

import io
import logging
import struct
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, distinct
from neurotic_like.core.signal import ArraySource, Floats, SampleSource, Signal
from neurotic_like.readers.formats.stretches import in_order, sweeps_of

OPTIONS = ()
LIBRARIES = ("pyxdf",)

_EVEN = 0.01  # how far, in samples, stamps may lie from the grid that stands for them
_GAP = 10  # typical intervals, above which uneven samples are not joined
_FEWEST_UNEVEN = 50  # samples of a stream with no rate; fewer are events


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    streams, notices = _load(path, job)
    names = distinct(_field(stream["info"], "name") or "Stream" for stream in streams)
    events, sampled = [], {}
    for name, stream in zip(names, streams, strict=True):
        if not len(stream["time_stamps"]):
            notices.append(f'The stream "{name}" in {path.name} is empty and is left out.')
        elif _is_markers(stream):
            events.append(_events(name, stream))
        else:
            sampled[name] = stream
    headings = {name: _headings(name, stream) for name, stream in sampled.items()}
    labels = iter(distinct(label for rows in headings.values() for label, _ in rows))
    signals = []
    for name, stream in sampled.items():
        stretches = _stretches(f'"{name}" in {path.name}', stream, notices)
        for column, (_, unit) in enumerate(headings[name]):
            label = next(labels)
            pieces = [Signal(label, unit, *stretch, column) for stretch in stretches]
            signals += in_order(pieces, path, notices)
    order = list(dict.fromkeys(signal.name for signal in signals))
    return Recording(sweeps_of(signals), events=events, notices=notices, order=order)


class _DamageHandler(logging.Handler):
    """Notes whether pyxdf logs an error in this thread, as it does when it skips damage."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.is_damaged, self._thread = False, threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        self.is_damaged |= record.thread == self._thread


def _load(path: Path, job: Job) -> tuple[list[dict[str, Any]], list[str]]:
    import pyxdf

    log, handler = logging.getLogger("pyxdf"), _DamageHandler()
    log.addHandler(handler)
    try:
        streams, _ = pyxdf.load_xdf(path)
    except struct.error:
        streams, handler.is_damaged = _load_shortened(path, job), True
    finally:
        log.removeHandler(handler)
    job.check()
    notice = f"{path.name} is truncated or damaged, so some samples or markers may be missing."
    return streams, [notice] if handler.is_damaged else []


def _load_shortened(path: Path, job: Job) -> list[dict[str, Any]]:
    """pyxdf bears a file that ends among samples, but not one that ends within a clock offset."""
    import pyxdf

    content = path.read_bytes()
    for dropped in (16, 32, 64, 256, 1024):
        job.check()
        with suppress(struct.error):
            return pyxdf.load_xdf(io.BytesIO(content[:-dropped]))[0]
    raise InputError(f"{path} is damaged at its end. Copy it again from the original.")


def _child(node: Any, name: str) -> Any:
    """The first element of that name, in XML as pyxdf gives it."""
    return (node.get(name) or [None])[0] if isinstance(node, dict) else None


def _field(node: Any, name: str) -> str:
    value = _child(node, name)
    return value.strip() if isinstance(value, str) else ""


def _is_markers(stream: dict[str, Any]) -> bool:
    info = stream["info"]
    if _field(info, "channel_format") == "string":
        return True
    if float(_field(info, "nominal_srate")):
        return False
    kind = _field(info, "type").lower()
    is_named = any(word in kind for word in ("mark", "event", "trig", "stim"))
    is_code = stream["time_series"].shape[1] == 1 and stream["time_series"].dtype.kind == "i"
    return is_named or is_code or len(np.unique(stream["time_stamps"])) < _FEWEST_UNEVEN


def _events(name: str, stream: dict[str, Any]) -> RecordedEvents:
    order = np.argsort(stream["time_stamps"], kind="stable")
    labels = [
        ", ".join(str(value).removesuffix("" if isinstance(value, str) else ".0") for value in row)
        for row in stream["time_series"]
    ]
    return RecordedEvents(name, stream["time_stamps"][order], [labels[i] for i in order])


def _headings(name: str, stream: dict[str, Any]) -> list[tuple[str, str]]:
    """The label and unit of each channel."""
    width = stream["time_series"].shape[1]
    channels = _child(_child(stream["info"], "desc"), "channels")
    described = channels.get("channel", []) if isinstance(channels, dict) else []
    described = described if len(described) == width else [None] * width
    return [
        (_field(channel, "label") or f"{name} {i}", units.tidy(_field(channel, "unit")))
        for i, channel in enumerate(described)
    ]


def _stretches(
    about: str, stream: dict[str, Any], notices: list[str]
) -> list[tuple[float, float, int, SampleSource]]:
    """The rate, start, length and source of each part of a stream that has no gap."""
    nominal = float(_field(stream["info"], "nominal_srate"))
    stretches: list[tuple[float, float, int, SampleSource]] = []
    said = []
    for first, last in stream["info"]["segments"]:
        times, values = (stream[key][first : last + 1] for key in ("time_stamps", "time_series"))
        if rate := _even_rate(times, nominal):
            stretches.append((rate, float(times[0]), len(times), ArraySource(values)))
            if nominal and abs(rate / nominal - 1) > 0.01:
                said.append(
                    f"{about} states {nominal:g} Hz, but its time stamps give {rate:.4g} Hz, "
                    "which is used. Samples may have been lost."
                )
            continue
        times, rows = np.unique(times, return_index=True)
        rate = nominal or float(f"{1 / np.median(np.diff(times)):.4g}")
        source = _Interpolated(times - times[0], values[rows], rate)
        stretches.append((rate, float(times[0]), int(source.times[-1] * rate) + 1, source))
        said.append(f"{about} has uneven times, so it is interpolated to {rate:g} Hz.")
    notices += said[:1]
    return stretches


def _even_rate(times: Floats, nominal: float) -> float | None:
    """The stated rate if it fits the times, or else the measured one if that does."""
    elapsed = times - times[0]
    measured = (len(times) - 1) / elapsed[-1] if elapsed[-1] > 0 else 0.0
    for rate in (nominal, float(measured)):
        if rate and np.abs(elapsed * rate - np.arange(len(times))).max() <= _EVEN:
            return rate
    return None


@dataclass(frozen=True, eq=False)
class _Interpolated:
    """A source that puts uneven samples on an even grid, with NaN in their long gaps."""

    times: Floats  # increasing from 0
    values: Any
    rate: float

    def read(self, start: int, stop: int, columns: Any) -> Floats:
        grid = np.arange(start, stop) / self.rate
        before = np.searchsorted(self.times, grid, "right") - 1
        after = np.minimum(before + 1, len(self.times) - 1)
        interval, past = self.times[after] - self.times[before], grid - self.times[before]
        share = np.divide(past, interval, out=np.zeros_like(past), where=interval > 0)
        share[(interval > _GAP / self.rate) & (past > 0.5 / self.rate)] = np.nan
        low, high = (self.values[np.ix_(rows, columns)].astype(float) for rows in (before, after))
        return low + (high - low) * share[:, np.newaxis]
