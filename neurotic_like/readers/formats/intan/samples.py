"""Converts stored Intan values to channels, in any of the layouts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from neurotic_like.core.signal import Floats, SampleSource, Signal
from neurotic_like.readers.digital import BitSource
from neurotic_like.readers.formats.intan.header import Entry, Kind


@dataclass
class Stored:
    """The whole channels that were read from a layout, before they are split at gaps."""

    times: Signal | None  # sample numbers
    files: list[Path]
    signals: list[Signal] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class _ScaledSource:
    """A source that converts stored values to the unit of their kind of signal."""

    raw: SampleSource
    kind: Kind

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        values = self.raw.read(start, stop, columns)
        if self.kind.file == "stim":  # 8 bits of magnitude, a sign bit, and then flags
            words = values.astype(np.int64)
            values = np.where(words & 256, -(words & 255), words & 255)
        return (values - self.kind.zero) * self.kind.gain


def channels(
    kind: Kind,
    entries: Sequence[Entry],
    raw: SampleSource,
    rate: float,
    length: int,
    first: int = 0,
) -> list[Signal]:
    """The entries are the columns of `raw` from `first` on or, if digital, the bits of its one."""
    source: SampleSource = _ScaledSource(raw, kind)
    if kind.is_digital:
        source = BitSource(Signal(kind.file, "", rate, 0.0, length, raw))
    return [
        Signal(
            entry.name + kind.suffix,
            kind.units,
            rate,
            0.0,
            length,
            source,
            entry.bit if kind.is_digital else column,
            {"channel_id": entry.native + kind.suffix},
        )
        for column, entry in enumerate(entries, first)
    ]
