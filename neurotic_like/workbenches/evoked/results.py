"""The averages of an evoked response, with all that was left out of them and why."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from neurotic_like.analysis.perievent import Aligner, csd_units, result_units
from neurotic_like.core.recording import Channel, SeriesPart
from neurotic_like.core.signal import Floats
from neurotic_like.signals.csd import ProbeGeometry


class Rejection(NamedTuple):
    """A sweep or a channel that is left out, and why. The user may overrule that."""

    recording: int | None  # from 1; None with `sweep` for a whole channel
    sweep: int | None  # from 1, counting bad and incomplete ones too
    channel: str  # empty for all
    reason: str
    is_used: bool


@dataclass(frozen=True)
class RecordingAverage:
    """The averages of one recording of the series. Arrays are channels × lags."""

    number: int
    series_part: SeriesPart
    aligner: Aligner
    times: dict[int, float]  # of each complete sweep, by its number
    lfp: Floats
    sd: Floats
    csd: Floats
    counts: Any
    geometry: ProbeGeometry | None  # of the first channels, which are the probe's


@dataclass
class EvokedResult:
    """The averages of the channels of one sampling rate. The first has the findings of all."""

    channels: Sequence[Channel]
    recordings: list[RecordingAverage] = field(default_factory=list)
    findings: list[Rejection] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    other_rates: list["EvokedResult"] = field(default_factory=list)

    @property
    def parts(self) -> list["EvokedResult"]:
        return [self, *self.other_rates]

    @property
    def all_names(self) -> list[str]:
        return [name for part in self.parts for name in part.names]

    def part_with(self, name: str) -> "EvokedResult":
        return next(part for part in self.parts if name in part.names)

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]


def units_of(channel: Channel, *, is_csd: bool) -> str:
    return csd_units(channel) if is_csd else result_units(channel)
