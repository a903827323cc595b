"""The descriptor keys of the HFO workbench."""

from typing import Annotated

from pydantic import AfterValidator, Field

from neurotic_like.annotations.hfo import KINDS
from neurotic_like.descriptor.fields import Flag, Many, Name, NotNegative, Pair, Positive, one_of
from neurotic_like.descriptor.section import Section

DETECTORS, MARKING = "hfo_detectors", "hfo_marking"
FIR, BUTTERWORTH = "fir", "butterworth"
AROUND, PAGE, WHOLE = "around", "page", "whole"


def _rising(band: list[float]) -> list[float]:
    if band[0] >= band[1]:
        raise ValueError("needs the lower edge first, as in [80, 250].")
    return band


def _between(least: float, most: float, unit: str) -> AfterValidator:
    def check(value: float) -> float:
        if not least <= value <= most:
            raise ValueError(f"must be from {least:g} to {most:g} {unit}, not {value:g}.")
        return value

    return AfterValidator(check)


Band = Annotated[Pair[Positive], AfterValidator(_rising)]


class Filtering(Section):
    filter: Annotated[str, one_of(FIR, BUTTERWORTH)] = FIR
    notch: Annotated[Positive, _between(10, 500, "Hz")] | None = None
    channels: Many[Name] | None = None
    type: Many[Annotated[str, one_of(*KINDS)]] | None = None  # None: by the band


class Detector(Filtering):
    """Its other keys are the parameters of its method."""

    name: Name
    method: Name = "hilbert"
    band: Band = Field(default_factory=lambda: [80.0, 250.0])


class Marking(Filtering):
    bands: Many[Band] = Field(default_factory=lambda: [[80.0, 250.0]])
    onset_z: Positive = 3.0
    inclusion_z: Positive = 5.0
    min_cycles: NotNegative = 3.0
    baseline: Annotated[str, one_of(AROUND, PAGE, WHOLE)] = AROUND
    baseline_length: Annotated[Positive, _between(0.1, 120, "s")] = 5.0
    merge: Flag = False
    spectrogram: Band = Field(default_factory=lambda: [40.0, 250.0])
    hot_spot_time: Annotated[Positive, _between(0.001, 1, "s")] = 0.02
    hot_spot_width: Positive = 20.0
    hot_spot_percent: Annotated[Positive, _between(1, 99, "%")] | None = None
