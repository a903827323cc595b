"""Reads NeuroNexus Allego: NAME.xdat.json, NAME_data.xdat and NAME_timestamp.xdat.

The samples are float32, and the time stamps int64.

Neo fails on a name with a dot and on a truncated file, and it closes gaps.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.core.signal import ArraySource, Floats, OffsetSource, SampleSource, Signal
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.digital import changes, high_spans
from neurotic_like.readers.formats import interleaved, sidecars
from neurotic_like.readers.formats.folders import beside
from neurotic_like.readers.formats.sidecars import damaged
from neurotic_like.readers.formats.stretches import runs

OPTIONS = (interleaved.SCAN_OPTION,)
MAX_SCAN_BYTES = 2**30  # of a file that is searched for digital events unasked

_NAME = re.compile(r"(.+?)(\.xdat\.json|(_data|_timestamps?)?\.xdat)", re.I)
_LINES_PER_WORD = 52  # a float64 holds that many bits exactly


def locate(path: Path) -> Path | None:
    name = _NAME.fullmatch(path.name)
    return name and (beside(path, f"{name[1]}.xdat.json") or path.with_name(f"{name[1]}.xdat.json"))


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    stem = name[1] if (name := _NAME.fullmatch(path.name)) else path.stem
    data = beside(path, f"{stem}_data.xdat")
    if data is None or not path.exists():
        missing = path if data else path.with_name(f"{stem}_data.xdat")
        raise InputError(f"{missing} is missing. Put the recording's three files in one folder.")
    header, notices = sidecars.read_json(path)
    try:
        status, channels = header["status"], header["sapiens_base"]["biointerface_map"]
        shape, names, kinds = status["shape"], channels["chan_name"], channels["chan_type"]
        expected, width = shape
    except KeyError as error:
        raise damaged(path, f'it has no "{error.args[0]}"') from None
    rate = sidecars.positive(path, "samp_freq", status.get("samp_freq"))
    if not sidecars.count(path, "shape", width) == len(names) == len(kinds):
        raise damaged(path, f"it names {len(names)} channels, but its data have {width}")
    rows = FileArray(data, "<f4", len(names))
    notices += interleaved.shortfall(data, rows, rate, max(int(expected), 0) or None)

    stamps = beside(path, f"{stem}_timestamp.xdat", f"{stem}_timestamps.xdat")
    starts = _stretches(stamps, len(rows), job.part(0, 0.2)) if stamps else {}
    if not stamps or stamps.stat().st_size < 8 * len(rows):
        notices.append(f"{stem}_timestamp.xdat is missing or truncated, so a gap may go unseen.")
    if not starts:
        first = (status.get("timestamp_range") or [None])[0]
        starts = {0: int(sidecars.number(path, "timestamp_range", first))}
    source, size, sweeps = ArraySource(rows), interleaved.chunk_size(len(names)), []
    for (first, stamp), end in zip(starts.items(), [*list(starts)[1:], len(rows)], strict=True):
        window = OffsetSource(source, first)
        signals = [
            Signal(str(name), _unit(kind), rate, stamp / rate, end - first, window, i, {}, size)
            for i, (name, kind) in enumerate(zip(names, kinds, strict=True))
        ]
        sweeps.append(Sweep(signals if len(rows) else []))

    if options.get(interleaved.SCAN_OPTION, data.stat().st_size <= MAX_SCAN_BYTES):
        parts = job.part(0.2, 1, "Finding digital events").each(sweeps)
        sweeps = [replace(sweep, events=_events(sweep, part)) for sweep, part in parts]
    elif interleaved.SCAN_OPTION not in options and not all(map(_unit, kinds)):
        notices.append(interleaved.not_scanned(data))
    started = None
    with suppress(ValueError, OverflowError):
        started = datetime.fromisoformat(str(status.get("start_time")))
        started -= timedelta(seconds=starts[0] / rate)
    files = [path, data, *filter(None, [stamps])]
    return Recording(sweeps, started=started, notices=notices, files=files)


def _unit(kind: str) -> str:
    """ai0 is the probe, din and dout are digital, and the rest are auxiliary inputs."""
    return "uV" if kind == "ai0" else "" if kind.startswith("d") else "V"


def _stretches(path: Path, length: int, job: Job) -> dict[int, int]:
    """The first row of each stretch with no gap, and its timestamp in samples."""
    stamps = FileArray(path, "<i8", None, rows=length)
    found = runs(path, lambda start, stop: stamps[start:stop], len(stamps), job)
    if any(b.counter - a.counter < b.first - a.first for a, b in pairwise(found)):
        raise InputError(
            f"{path} is damaged: its times go back. Copy it again, or move it away to see the "
            "samples end to end."
        )
    return {run.first: run.counter for run in found}


@dataclass(frozen=True, eq=False)
class _DigitalWordSource:
    """A source that packs the digital channels into one word, so that one pass reads all."""

    source: SampleSource
    lines: Sequence[int]

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        high = self.source.read(start, stop, self.lines) != 0
        return high @ 2.0 ** np.arange(len(self.lines))[:, np.newaxis]


def _events(sweep: Sweep, job: Job) -> list[RecordedEvents]:
    digital, events = [signal for signal in sweep.signals if not signal.units], []
    for first in range(0, len(digital), _LINES_PER_WORD):
        lines = digital[first : first + _LINES_PER_WORD]
        word = replace(
            lines[0],
            source=_DigitalWordSource(lines[0].source, [s.column for s in lines]),
            column=0,
        )
        at, values = changes(word, job)
        events += [
            high_spans(line.name, word.time_of(at), values >> bit & 1, word.t_stop)
            for bit, line in enumerate(lines)
        ]
    return [found for found in events if len(found.starts)]
