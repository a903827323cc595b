"""The descriptor keys of the laminar workbench."""

from collections import Counter
from typing import Annotated, Self

from pydantic import Field, model_validator

from neurotic_like.descriptor.fields import Many, Name, NotNegative, Pair, Positive, one_of
from neurotic_like.descriptor.labels import CHANNELS, EVENTS, Label
from neurotic_like.descriptor.section import Section

CSD, DENSITY = "csd", "spike_density"
MAX_BINS = 10_000
NOISES = {"mad": "Robust (MAD / 0.6745)", "sd": "Standard deviation"}

_NO_RULE = {"rule": ()}  # the dialog first offers the usual pairs of noise and threshold


class ProbeKeys(Section):
    """The channels that lie along a linear probe.

    spacing: between neighbours, in mm
    channels: from the top. Default: the voltage channels of one rate and stream, in the file's
        order
    bad: drawn faintly, and interpolated for the CSD
    hidden: not drawn, but still used, so that the spacing stays true
    auxiliary: inputs for a dock of their own, each with its own scale
    layers: for each layer's name, its channels
    background: the image behind the traces
    limit: of its colours, in V/mm² or spikes/s; default: from the first view
    """

    spacing: Annotated[Positive, Label("Spacing", "mm", "such as 0.1")]
    channels: Many[Name] = Field(default_factory=list)
    bad: Annotated[Many[Name], Label("Bad", names=CHANNELS)] = Field(default_factory=list)
    hidden: Annotated[Many[Name], Label("Hidden", names=CHANNELS)] = Field(default_factory=list)
    auxiliary: Annotated[Many[Name], Label("Auxiliary inputs", names=CHANNELS)] = Field(
        default_factory=list
    )
    layers: dict[Name, Many[Name]] = Field(default_factory=dict)
    background: Annotated[str, one_of({CSD: "CSD", DENSITY: "Spike density"}, "nothing")] = CSD
    limit: Positive | None = None

    @model_validator(mode="after")
    def _is_a_row(self) -> Self:
        if twice := [name for name, count in Counter(self.channels).items() if count > 1]:
            raise ValueError(f'"{twice[0]}" is at two depths. List each channel once.')
        if self.spacing > 5:
            raise ValueError(f'"spacing" is in mm. For {self.spacing:g} µm, divide it by 1000.')
        if self.spacing < 0.001:
            raise ValueError(f'"spacing" is in mm, and {self.spacing:g} is under 1 µm. Raise it.')
        return self


class MultiUnit(Section):
    """Multi-unit spikes on each good channel of the probe.

    band: in Hz; below half the sampling rate
    noise: the median absolute deviation / 0.6745, or the standard deviation
    threshold: times the noise
    dead_time: s within which only the deepest trough counts
    """

    band: Annotated[Pair[Positive], Label("Band", "Hz")] = Field(
        default_factory=lambda: [400.0, 4000.0]
    )
    noise: Annotated[str, one_of(NOISES), Label("Noise", when=_NO_RULE)] = "mad"
    threshold: Annotated[Positive, Label("Times the noise", when=_NO_RULE)] = 5.0
    dead_time: Annotated[NotNegative, Label("Least interval", "ms")] = 0.001

    @model_validator(mode="after")
    def _has_band(self) -> Self:
        if self.band[0] >= self.band[1]:
            raise ValueError('"band" needs the lower edge first, as in [400, 4000].')
        if self.dead_time >= 1:
            raise ValueError(f'"dead_time" is in s. For {self.dead_time:g} ms, divide it by 1000.')
        if not 0.1 <= self.threshold <= 1000:
            raise ValueError(
                f'"threshold" is a multiple of the noise, from 0.1 to 1000, not '
                f"{self.threshold:g}. Try 5."
            )
        return self


class DepthOverview(Section):
    """Potentials, CSD and spikes along the probe, averaged around events.

    events: their type
    before: in s
    after: in s
    bin: of the spike histograms, in s
    periods: one name to keep to, or two to set side by side
    target: the channel that is shown in detail
    """

    events: Annotated[Name, Label("Events", names=EVENTS)]
    before: Annotated[NotNegative, Label("Before", "ms")] = 0.05
    after: Annotated[Positive, Label("After", "ms")] = 0.2
    bin: Annotated[Positive, Label("Bin", "ms")] = 0.005
    periods: Many[Name] = Field(default_factory=list)
    target: Name | None = None

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if len(self.periods) > 2:
            raise ValueError('"periods" are shown side by side. List one or two.')
        if not self.bin <= self.after <= self.bin * MAX_BINS - self.before:
            raise ValueError(
                f'"bin" must fit into "after", and divide "before" and "after" into at most '
                f"{MAX_BINS:,} bins. Times are in seconds here."
            )
        return self
