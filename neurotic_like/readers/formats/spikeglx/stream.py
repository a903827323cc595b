"""Reads one .bin file as signals, and its digital lines as events."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents
from neurotic_like.core.signal import ArraySource, Signal
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.digital import BitSource, changes, high_spans, lines_by_word
from neurotic_like.readers.formats.interleaved import chunk_size, shortfall
from neurotic_like.readers.formats.spikeglx.meta import Meta


@dataclass(frozen=True)
class Stream:
    """The signals of one .bin file, with its metadata and its start time."""

    meta: Meta
    data: Path
    t_start: float
    signals: list[Signal]

    @property
    def lines(self) -> dict[Signal, list[Signal]]:
        return lines_by_word(self.signals)

    def events(self, job: Job) -> list[RecordedEvents]:
        events = []
        for (word, lines), part in job.each(list(self.lines.items())):
            at, values = changes(word, part, sum(1 << line.column for line in lines))
            times = word.time_of(at)
            events += [high_spans(s.name, times, values >> s.column & 1, s.t_stop) for s in lines]
        return [found for found in events if len(found.starts)]


def read_stream(header: Path, data: Path, notices: list[str]) -> Stream:
    meta = Meta(header)
    columns = meta.columns()
    rows, stated = FileArray(data, "<i2", len(columns)), meta.number("fileSizeBytes")
    notices += shortfall(data, rows, meta.rate, int(stated / 2 / len(columns)) if stated else None)
    first = meta.number("firstSample")  # counted from the start of the run
    if first is None:
        notices.append(f"{header.name} has no firstSample, so its stream is taken to start at 0 s.")
    t_start, size = (first or 0) / meta.rate, chunk_size(len(columns))
    analog = ArraySource(rows, np.array([column.gain for column in columns]))
    words = ArraySource(FileArray(data, "<u2", len(columns)))
    signals = []
    for i, column in enumerate(columns if len(rows) else ()):
        source = analog if column.lines is None else words
        signal = Signal(
            column.name, column.units, meta.rate, t_start, len(rows), source, i, {}, size
        )
        signals.append(signal)
        bits = BitSource(signal)
        for bit, name in (column.lines or {}).items():
            signals.append(replace(signal, name=name, source=bits, column=bit))
    return Stream(meta, data, t_start, signals)
