"""The descriptor keys of the laminar workbench."""

from collections import Counter
from typing import Annotated, Self

from pydantic import Field, model_validator

from neurotic_like.descriptor.fields import Many, Name, NotNegative, Pair, Positive, one_of
from neurotic_like.descriptor.section import Section

CSD, DENSITY = "csd", "spike_density"
MAX_BINS = 10_000


class ProbeKeys(Section):
    spacing: Positive  # mm
    channels: Many[Name] = Field(default_factory=list)
    bad: Many[Name] = Field(default_factory=list)
    hidden: Many[Name] = Field(default_factory=list)
    auxiliary: Many[Name] = Field(default_factory=list)
    layers: dict[Name, Many[Name]] = Field(default_factory=dict)
    background: Annotated[str, one_of(CSD, DENSITY, "nothing")] = CSD
    limit: Positive | None = None

    @model_validator(mode="after")
    def _is_a_row(self) -> Self:
        if twice := [name for name, count in Counter(self.channels).items() if count > 1]:
            raise ValueError(f'"{twice[0]}" is at two depths. List each channel once.')
        if self.spacing > 5:
            raise ValueError(f'"spacing" is in mm. For {self.spacing:g} µm, divide it by 1000.')
        return self


class MultiUnit(Section):
    band: Pair[Positive] = Field(default_factory=lambda: [400.0, 4000.0])
    noise: Annotated[str, one_of("mad", "sd")] = "mad"
    threshold: Positive = 5.0  # times the noise
    dead_time: NotNegative = 0.001

    @model_validator(mode="after")
    def _has_band(self) -> Self:
        if self.band[0] >= self.band[1]:
            raise ValueError('"band" needs the lower edge first, as in [400, 4000].')
        return self


class DepthOverview(Section):
    events: Name
    before: NotNegative = 0.05
    after: Positive = 0.2
    bin: Positive = 0.005
    periods: Many[Name] = Field(default_factory=list)
    target: Name | None = None

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if len(self.periods) > 2:
            raise ValueError('"periods" are shown side by side. List one or two.')
        if not self.bin <= self.after <= self.bin * MAX_BINS - self.before:
            raise ValueError(f'"bin" must fit into "after", and give at most {MAX_BINS:,} bins.')
        return self
