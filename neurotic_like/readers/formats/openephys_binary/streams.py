"""Reads continuous streams of interleaved 16-bit samples, each with its sample number."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.signal import ArraySource, Signal
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.formats.folders import contents
from neurotic_like.readers.formats.openephys.experiments import positive, unit_of
from neurotic_like.readers.formats.openephys_binary.arrays import Folder
from neurotic_like.readers.formats.stretches import Run, in_order, piece, runs

MAX_RATE_ERROR = 0.01  # synchronized times that stray further from the stated rate are not real


@dataclass(frozen=True)
class Clock:
    """Converts the sample numbers of one stream to seconds."""

    rate: float
    zero: float = 0.0  # s at sample number 0

    def time_of(self, numbers: Any) -> Any:
        return self.zero + numbers / self.rate


@dataclass(frozen=True)
class Stream:
    """One continuous stream, with its channels, its runs without gaps and its clock."""

    folder: Folder
    wholes: Sequence[Signal]
    stretches: Sequence[Run]
    clock: Clock

    def pieces(self, column: int) -> list[Signal]:
        whole = replace(self.wholes[column], rate=self.clock.rate)
        cut = [piece(whole, a, b, self.clock.time_of(number)) for a, b, number in self.stretches]
        return in_order(cut, self.folder.path, self.folder.log.notices)


def read_stream(folder: Folder, index: Path, names: Iterator[str], job: Job) -> Stream | None:
    """Takes a name from `names` for each of its channels, even if its samples are missing."""
    notices, channels = folder.log.notices, folder.about["channels"]
    own_names = [next(names) for _ in channels]
    rate = positive(folder.about.get("sample_rate"), "sample_rate", index)
    gains = np.array([positive(c.get("bit_volts"), "bit_volts", index) for c in channels])
    if int(folder.about.get("num_channels", len(channels))) != len(channels):
        raise InputError(f"{index} is damaged: num_channels differs from its list. Copy it again.")
    path = contents(folder.path).get("continuous.dat")
    if not path or not channels or not len(array := FileArray(path, "<i2", len(channels))):
        notices.append(f"{folder.path / 'continuous.dat'} is missing or empty, and is left out.")
        return None
    folder.log.files.append(path)
    source, wholes = ArraySource(array, gains), []
    for column, (name, channel) in enumerate(zip(own_names, channels, strict=True)):
        unit = unit_of(str(channel.get("channel_name")), gains[column], channel.get("units") or "")
        about = {"stream_id": folder.source}
        wholes.append(Signal(name, unit, rate, 0.0, len(array), source, column, about))
    numbers = folder.sample_numbers()
    if numbers and len(numbers) > len(array):
        notices.append(cut_short(path, len(array) / rate, len(numbers) / rate))
    elif array.spare_bytes:
        notices.append(cut_short(path, len(array) / rate))
    if numbers:
        found = _stretches(folder, numbers, len(array), rate, job)
    else:
        found = [Run(0, 0, 0)]
        notices.append(
            f"{folder.source} has no sample numbers, so it is shown from 0 s, and events may not "
            "line up with it. Copy its .npy files too."
        )
    return Stream(folder, wholes, [*found[:-1], found[-1]._replace(stop=len(array))], Clock(rate))


def _stretches(folder: Folder, numbers: FileArray, length: int, rate: float, job: Job) -> list[Run]:
    """The runs of sample numbers, allowing for the recorder's known faults."""
    notices, count = folder.log.notices, min(len(numbers), length)
    first, last = (int(numbers[i : i + 1].item()) for i in (0, count - 1))
    if count < length == last - first + 1:  # version 0.4 pads a gap, but only among the samples
        notices.append(
            f"{folder.source} lost {length - count} samples, which the recorder filled with zeros."
        )
        return [Run(0, length, first)]
    try:
        found = runs(folder.path, lambda a, b: numbers[a:b], count, job)
    except InputError:
        notices.append(
            f"The sample numbers of {folder.source} are damaged, so it is shown with no gaps, and "
            "events may not line up with it."
        )
        return [Run(0, length, first)]
    if len(found) > 1 and found[1].counter < first and (stale := found[0].stop) < rate:
        notices.append(
            f"The first {stale} samples of {folder.source} have higher numbers than those that "
            "follow, so they are placed right before the rest."
        )
        found[:2] = [Run(0, found[1].stop, found[1].counter - stale)]
    return found


def synchronized(streams: Sequence[Stream]) -> list[Stream] | None:
    """On the main stream's clock, if the Record Node synchronized them all."""
    clocks = [clock for stream in streams if (clock := _synchronized_clock(stream))]
    if len(clocks) < len(streams):
        return None
    late = (s for s in streams if (seconds := s.folder.seconds()) and seconds[0:1][0] < 0)
    for stream in list(late)[:1]:
        stream.folder.log.notices.append(
            f"{stream.folder.source} was synchronized only after it had started, so its clock is "
            "extended back. Version 0.1 left these streams apart: check marks that were made there."
        )
    return [replace(stream, clock=clock) for stream, clock in zip(streams, clocks, strict=True)]


def _synchronized_clock(stream: Stream) -> Clock | None:
    numbers, seconds = stream.folder.sample_numbers(), stream.folder.seconds()
    if not numbers or not seconds:
        return None
    last = min(len(numbers), len(seconds)) - 1
    # The times are -1 until the stream's first sync pulses. The clock is extended back over those.
    first = bisect_left(range(last), True, key=lambda i: bool(seconds[i : i + 1][0] >= 0))
    n0, n1, t0, t1 = (float(a[i : i + 1][0]) for a in (numbers, seconds) for i in (first, last))
    rate = stream.clock.rate
    drift = abs((t1 - t0) * rate - (n1 - n0))  # samples
    if not (t0 >= 0 and drift < MAX_RATE_ERROR * (n1 - n0)):  # -1 means not synchronized
        return None
    rate = rate if drift < 0.5 else (n1 - n0) / (t1 - t0)
    return Clock(rate, t0 - n0 / rate)
