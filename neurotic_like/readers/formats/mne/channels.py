"""Makes signals and trigger events from the channels of MNE-Python's objects."""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents
from neurotic_like.core.signal import Floats, SampleSource, Signal

# By FIFF's codes. MNE gives all samples in these units, with no prefix.
_UNITS = {
    1: "m", 3: "s", 4: "A", 6: "mol/L", 7: "rad", 101: "Hz", 107: "V", 110: "S", 112: "T",
    114: "degC", 201: "T/m", 202: "A*m", 210: "px",
}  # fmt: skip
# MNE calls these volts, though they are codes or light intensities.
_UNITLESS = {"stim", "syst", "fnirs_cw_amplitude", "fnirs_fd_ac_amplitude", "fnirs_od"}
_SCANNED = 2**22  # samples of all channels, which MNE may read to give one
_MAX_CHANGING = 0.5  # the share of samples at which codes may change


class RawSource:
    """A source that reads from an `mne.io.Raw` on demand."""

    is_interleaved = True

    def __init__(self, path: Path, raw: Any) -> None:
        self._path, self._raw, self._lock = path, raw, threading.Lock()

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        # Some of MNE's readers expect distinct channels in the file's order.
        picks, order = np.unique(columns, return_inverse=True)
        try:
            with self._lock:
                samples = self._raw.get_data(picks, start, stop, verbose="error")
        except MemoryError:
            raise
        except Exception as error:
            raise InputError(
                f"{self._path} is truncated or damaged, so its samples cannot be read "
                f"({cause(error)}). Copy it again from the original."
            ) from error
        return np.asarray(samples[order].T, np.float64)


def signals_of(info: Any, source: SampleSource, start: float, length: int) -> list[Signal]:
    rate, kinds = float(info["sfreq"]), info.get_channel_types()
    units = [_UNITS.get(int(channel["unit"]), "") for channel in info["chs"]]
    return [
        Signal(name, "" if kinds[i] in _UNITLESS else units[i], rate, start, length, source, i)
        for i, name in enumerate(info["ch_names"])
    ]


def trigger_events(raw: Any, source: RawSource, job: Job) -> list[RecordedEvents]:
    """An event wherever a trigger channel takes a new code other than 0."""
    columns = [i for i, kind in enumerate(raw.get_channel_types()) if kind == "stim"]
    length, step = int(raw.n_times), max(_SCANNED // len(raw.ch_names), 1)
    found: dict[int, list[tuple[int, float]]] = {column: [] for column in columns}
    last = dict.fromkeys(columns, 0.0)
    for start in range(0, length, step):
        if not found:
            break
        job.report(start / length)
        chunk = source.read(start, min(start + step, length), list(found))
        for column, codes in zip(list(found), np.nan_to_num(chunk.T), strict=True):
            at = np.flatnonzero(np.diff(codes, prepend=last[column]))
            last[column] = codes[-1]
            if len(at) > max(_MAX_CHANGING * len(codes), 100):  # an analog input
                del found[column]
            else:
                found[column] += [(start + i, codes[i]) for i in at[codes[at] != 0]]
    return [
        RecordedEvents(
            raw.ch_names[column],
            np.array([sample for sample, _ in rows]) / raw.info["sfreq"],
            [f"{code:.10g}" for _, code in rows],
        )
        for column, rows in found.items()
        if rows
    ]
