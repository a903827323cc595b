"""Reads Intan RHD and RHS, in the traditional layout and in the two with .dat files.

Neo's reader is not used: it fails on temperature sensors, gaps, truncated files and the older
names of channel files, and has the wrong rate for auxiliary.dat and sign for DC amplifiers.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep, distinct
from neurotic_like.core.signal import Indexes, Signal
from neurotic_like.readers.digital import changes, high_spans, lines_by_word
from neurotic_like.readers.formats.folders import contents
from neurotic_like.readers.formats.intan.blocks import read_blocks
from neurotic_like.readers.formats.intan.folder import read_folder
from neurotic_like.readers.formats.intan.header import read_header
from neurotic_like.readers.formats.intan.samples import Stored
from neurotic_like.readers.formats.stretches import Run, piece, runs

OPTIONS = ("ignore_integrity_checks",)  # has no effect, since gaps are never refused
_MEMBER = re.compile(
    r"(time|(dc)?amplifier|auxiliary|supply|(analog|digital)(in|out)|stim|(low|high)pass|spike"
    r"|(amp|aux|vdd|board|dc|stim|low|high|spike)-.+)\.dat|(settings|amplifier)\.xml"
)


def locate(path: Path) -> Path | None:
    if path.suffix.lower() in (".rhd", ".rhs"):
        return path
    files = contents(path.parent) if _MEMBER.fullmatch(path.name.lower()) else {}
    return files.get("info.rhd") or files.get("info.rhs")


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    if path.is_dir():
        raise InputError(f"{path} holds no .rhd or .rhs file. Choose the recording's own folder.")
    header = read_header(path)
    is_traditional = path.stat().st_size > header.size
    stored = read_blocks(header) if is_traditional else read_folder(header)
    names = distinct(signal.name for signal in stored.signals)
    signals = [replace(s, name=n) for s, n in zip(stored.signals, names, strict=True) if s.length]
    if not signals:
        raise InputError(f"{path} has a header but no samples. Copy the recording again.")
    length = max(round(signal.length * header.rate / signal.rate) for signal in signals)
    stretches = _stretches(stored, length, job.part(0, 0.1))
    sweeps, end = [], -np.inf
    for run, part in job.part(0.1, 1).each(stretches):
        if run.counter < end:
            stored.notices.append(
                f"The time stamps of {path.name} run backwards. The samples from there on follow "
                "the earlier ones directly."
            )
            run = run._replace(counter=int(end))
        end = run.counter + run.stop - run.first
        cut = [s for signal in signals if (s := _cut(signal, run, header.rate)).length > 0]
        sweeps.append(Sweep(cut, _pulses(signals, run, part)))
    named = _named_time(path.stem if is_traditional else path.absolute().parent.name)
    return Recording(
        sweeps=[sweep for sweep in sweeps if sweep.signals],
        started=named and named - timedelta(seconds=stretches[0].counter / header.rate),
        annotations=header.annotations,
        notices=list(dict.fromkeys(header.notices + stored.notices)),
        files=stored.files,
    )


def _stretches(stored: Stored, length: int, job: Job) -> list[Run]:
    times = stored.times
    if times is None or not times.length:
        stored.notices.append("time.dat is missing or empty: the clock starts at 0, with no gaps.")
        return [Run(0, length, 0)]
    if times.length < length:
        stored.notices.append("time.dat is truncated, so any gaps after its end are not shown.")
    found = runs(stored.files[0], times.read, min(times.length, length), job, wrap=2**32)
    return [*found[:-1], found[-1]._replace(stop=length)]


def _cut(signal: Signal, run: Run, rate: float) -> Signal:
    every = round(rate / signal.rate)
    first, stop = -(-run.first // every), -(-run.stop // every)
    return piece(signal, first, stop, (run.counter + first * every - run.first) / rate)


def _pulses(signals: Sequence[Signal], run: Run, job: Job) -> list[RecordedEvents]:
    """The times at which each digital line is high. Lines that share a word share one scan."""
    events = []
    for (whole, lines), part in job.each(list(lines_by_word(signals).items())):
        word = _cut(whole, run, whole.rate)
        if word.length > 0:
            at, values = changes(word, part)
            for line in lines:
                states: Indexes = values >> line.column & 1
                if states.any():
                    events.append(high_spans(line.name, word.time_of(at), states, word.t_stop))
    return events


def _named_time(name: str) -> datetime | None:
    """The header has no date, but Intan's programs end each name with when it was begun."""
    try:
        return datetime.strptime(name[-14:], "_%y%m%d_%H%M%S")
    except ValueError:
        return None
