"""Reads WAV files, with the markers that Backyard Brains' Spike Recorder saves beside them.

Integer samples are given as counts about 0, and floats as they are. WAV stores no unit.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, SpikeTrain, Sweep
from neurotic_like.core.signal import ArraySource, Signal
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.formats.folders import beside
from neurotic_like.readers.formats.wav.markers import read_markers
from neurotic_like.readers.formats.wav.riff import Wave, read_wave

OPTIONS = ()

_MARKERS = "-events.txt"


def locate(path: Path) -> Path | None:
    if path.suffix.lower() == ".wav":
        return path
    is_markers = path.name.lower().endswith(_MARKERS)
    return beside(path, path.name[: -len(_MARKERS)] + ".wav") if is_markers else None


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    wave = read_wave(path)
    source, length = _samples(path, wave)
    if not length:
        raise InputError(f"{path} has no samples in it. Copy or record it again.")
    signals = [
        Signal(f"Channel {i}", "", wave.rate, 0.0, length, source, i) for i in range(wave.channels)
    ]
    notices, events, files = [], [], [path]
    trains: list[SpikeTrain] = []
    if wave.frames is None:
        notices.append(
            f"The header of {path.name} was never finished, as when recording is interrupted. "
            f"The {length / wave.rate:.6g} s that are there are shown."
        )
    elif length < wave.frames:
        notices.append(cut_short(path, length / wave.rate, wave.frames / wave.rate))
    if wave.cues:
        frames, labels = zip(*sorted(wave.cues), strict=True)
        events.append(RecordedEvents("Cues", np.array(frames) / wave.rate, labels))
    if markers_file := beside(path, path.stem + _MARKERS):
        markers, trains, said = read_markers(markers_file, [signal.name for signal in signals])
        events, notices, files = events + markers, notices + said, [path, markers_file]
    return Recording([Sweep(signals, trains=trains)], events=events, notices=notices, files=files)


@dataclass(frozen=True)
class _ThreeBytes:
    """An array of 24-bit samples, for which NumPy has no type."""

    array: FileArray
    order: str

    def __getitem__(self, rows: slice) -> Any:
        raw = self.array[rows]
        raw = raw.reshape(len(raw), -1, 3)
        wide = np.zeros((*raw.shape[:2], 4), np.uint8)
        wide[..., 1:] = raw if self.order == "<" else raw[..., ::-1]
        return wide.view("<i4")[..., 0] >> 8


def _samples(path: Path, wave: Wave) -> tuple[ArraySource, int]:
    if wave.width == 3:
        array = FileArray(path, np.uint8, 3 * wave.channels, wave.offset, wave.frames)
        return ArraySource(_ThreeBytes(array, wave.order)), len(array)
    kind = "f" if wave.is_float else "u" if wave.width == 1 else "i"
    dtype = f"{wave.order}{kind}{wave.width}"
    array = FileArray(path, dtype, wave.channels, wave.offset, wave.frames)
    return ArraySource(array, offset=-128.0 if kind == "u" else 0.0), len(array)
