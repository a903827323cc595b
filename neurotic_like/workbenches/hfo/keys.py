"""The descriptor keys of the HFO workbench."""

from typing import Annotated

from pydantic import AfterValidator, Field

from neurotic_like.descriptor.fields import Flag, Many, Name, NotNegative, Pair, Positive, one_of
from neurotic_like.descriptor.labels import ALL_CHANNELS, Label
from neurotic_like.descriptor.section import Section
from neurotic_like.workbenches.hfo.event_types import KINDS

DETECTORS, MARKING = "hfo_detectors", "hfo_marking"
FIR, BUTTERWORTH = "fir", "butterworth"
AROUND, PAGE, WHOLE = "around", "page", "whole"
DESIGNS = {FIR: "FIR", BUTTERWORTH: "Butterworth"}
BASELINES = {AROUND: "Around the point", PAGE: "The page", WHOLE: "The whole record"}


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
Shown = Annotated[Pair[Annotated[Positive, _between(0.1, 1e6, "Hz")]], AfterValidator(_rising)]


class FilterSettings(Section):
    """The keys that detecting and marking share.

    filter: the design of the band-pass
    notch: the mains frequency, in Hz, which is removed with its multiples
    channels: default: all
    type: of the events; default: by the middle of the band
    """

    filter: Annotated[str, one_of(DESIGNS)] = FIR
    notch: Annotated[Annotated[Positive, _between(10, 500, "Hz")] | None, Label("Notch", "Hz")] = (
        None
    )
    channels: Annotated[Many[Name] | None, ALL_CHANNELS] = None
    type: Annotated[Many[Annotated[str, one_of(*KINDS)]] | None, Label("Types (none: by band)")] = (
        None
    )


class HfoDetector(FilterSettings):
    """Detectors of high-frequency oscillations. Their other keys are their method's parameters.

    name: the type of what it finds
    method: hilbert, hilbert_ripplelab, ste, sll, mni, or a plug-in's
    band: in Hz; below half the sampling rate
    """

    name: Name
    method: Name = "hilbert"
    band: Annotated[Band, Label("Band", "Hz")] = Field(default_factory=lambda: [80.0, 250.0])

    @classmethod
    def variants(cls) -> dict[str, type[Section]]:
        from neurotic_like.workbenches.hfo.methods.registry import methods

        return {name: method.model for name, method in methods().items()}


class MarkingSettings(FilterSettings):
    """Marking high-frequency oscillations by eye.

    bands: in Hz; each gets a view
    onset_z: an event lasts while the envelope's z-score is at least this
    inclusion_z: its peak must reach this
    min_cycles: it must have this many
    baseline: of the z-score: around the point, the page, or the whole record
    baseline_length: around the point, in s
    merge: join events less than 50 ms apart, if z stays above 1.5 between them
    spectrogram: its range, in Hz
    hot_spot_time: s over which the spectrogram's profile is averaged
    hot_spot_width: of the band around a clicked peak, in Hz
    hot_spot_percent: or: the band in which the profile stays above this share of the peak
    """

    bands: Annotated[Many[Band], Label("Bands", "Hz")] = Field(
        default_factory=lambda: [[80.0, 250.0]]
    )
    onset_z: Annotated[Positive, Label("Onset", "z")] = 3.0
    inclusion_z: Annotated[Positive, Label("Inclusion", "z")] = 5.0
    min_cycles: Annotated[NotNegative, Label("Least cycles")] = 3.0
    baseline: Annotated[str, one_of(BASELINES), Label("Baseline of z")] = AROUND
    baseline_length: Annotated[
        Positive, _between(0.1, 120, "s"), Label("Its length", "s", when={"baseline": AROUND})
    ] = 5.0
    merge: Annotated[Flag, Label("Join events less than 50 ms apart")] = False
    spectrogram: Annotated[Shown, Label("Spectrogram from", "Hz")] = Field(
        default_factory=lambda: [40.0, 250.0]
    )
    hot_spot_time: Annotated[Positive, _between(0.001, 1, "s"), Label("Profile over", "s")] = 0.02
    hot_spot_width: Annotated[Positive, Label("Band of a click", "Hz")] = 20.0
    hot_spot_percent: Annotated[
        Annotated[Positive, _between(1, 99, "%")] | None, Label("Or down to", "% of its peak")
    ] = None
