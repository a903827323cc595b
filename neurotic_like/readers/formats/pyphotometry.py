"""Reads pyPhotometry's .ppd files: a JSON header, and then 16-bit words that take turns.

The top 15 bits of a word are an analog sample, and the lowest is a digital input. From version 1.1
on, a pulsed mode stores two words for each sample: one with the LED on, and one with it off.
"""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.core.signal import ArraySource, Floats, Signal
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.digital import BitSource, changes, high_spans
from neurotic_like.readers.formats.folders import head
from neurotic_like.readers.formats.interleaved import shortfall

OPTIONS = ()

_REMEDY = "Record as CSV in pyPhotometry, or export a table with the program that wrote the file."


@dataclass(frozen=True, eq=False)
class _AnalogSource:
    """A source of the analog signals in volts, less the light with the LED off if it is stored."""

    words: FileArray
    volts_per_division: Floats  # of each signal
    has_dark_samples: bool

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        counts = (self.words[start:stop] >> 1).astype(np.float64)
        if self.has_dark_samples:
            counts = counts[:, 0::2] - counts[:, 1::2]
        volts: Floats = (counts * self.volts_per_division)[:, list(columns)]
        return volts


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    header, offset = _header(path)
    rate, mode = float(header["sampling_rate"]), str(header.get("mode", ""))
    if "n_analog_signals" not in header and re.match(r"[3-9]", mode):
        raise InputError(
            f'{path} was recorded in the mode "{mode}", and does not state how its signals take '
            f"turns. {_REMEDY}"
        )
    analog_count = int(header.get("n_analog_signals", 2))
    version = [int(part) for part in re.findall(r"\d+", str(header.get("version", 0)))]
    words_each = 2 if version >= [1, 1] and "pulsed" in mode else 1
    words = FileArray(path, "<u2", analog_count * words_each, offset)
    if not len(words):
        raise InputError(f"{path} has a header but no samples. Copy it again from the original.")
    # There is a scale for each of the two detectors. A third signal is the first detector's again.
    scales = np.resize(np.asarray(header["volts_per_division"], float), analog_count)
    analog = _AnalogSource(words, scales, words_each == 2)
    signals = [
        Signal(f"analog_{k + 1}", "V", rate, 0.0, len(words), analog, k)
        for k in range(analog_count)
    ]
    events = []
    for k in range(min(int(header.get("n_digital_signals", 2)), analog_count)):
        word = Signal(
            f"digital_{k + 1}", "", rate, 0.0, len(words), ArraySource(words), k * words_each
        )
        indexes, states = changes(word, job, mask=1)
        if indexes.size:
            signals.append(replace(word, source=BitSource(word), column=0))
            events.append(high_spans(word.name, word.time_of(indexes), states, word.t_stop))
    started = None
    with suppress(ValueError):
        started = datetime.fromisoformat(str(header.get("date_time")))
    return Recording(
        [Sweep(signals, events)],
        started=started,
        annotations={key: header[key] for key in ("subject_ID", "mode") if key in header},
        notices=shortfall(path, words, rate),
        files=[path],
    )


def _header(path: Path) -> tuple[dict[str, Any], int]:
    """The header, and the position of the first sample."""
    end = 2 + int.from_bytes(head(path, 2), "little")
    with suppress(ValueError, KeyError, TypeError):
        header = json.loads(head(path, end)[2:])
        if 0 < float(header["sampling_rate"]) < np.inf and header["volts_per_division"]:
            return header, end
    raise InputError(
        f"{path} does not begin with a pyPhotometry header that states its sampling rate and "
        "scale. Check that it is complete, and that pyPhotometry wrote it."
    )
