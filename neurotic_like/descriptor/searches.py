"""The keys of an event search."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from neurotic_like.descriptor.fields import Many, Name, NotNegative, Number, Positive, Units, one_of
from neurotic_like.descriptor.section import Section

THRESHOLD, TTL, DENSITY = METHODS = ("threshold", "ttl", "spike_density")
EDGES = ("rising", "falling", "both")
MAX_IN_WINDOW = 10**9  # spikes


class EventSearch(Section):
    """Events to find in the signals or the spikes.

    name: the type of what it finds
    method: peaks beyond a threshold, the edges of pulses, or the onsets of firing
    min_interval: between two events, in s
    channel: to search
    threshold: in units; for spike_density, in Hz
    units: default: those of the channel's plot
    type: default: by the sign of the threshold
    level: for ttl, in % of the channel's maximum, stray samples and railed stretches aside
    edge: for ttl
    spiketrains: for spike_density; default: all
    window: for spike_density, in s
    """

    name: Name
    method: Annotated[str, one_of(*METHODS)] = THRESHOLD
    min_interval: NotNegative = 0.0
    channel: Name | None = None
    threshold: Number | None = None
    units: Units | None = None
    type: Annotated[str, one_of("peak", "trough")] | None = None
    level: Positive = 50.0
    edge: Annotated[str, one_of(*EDGES)] = "rising"
    spiketrains: Many[Name] = Field(default_factory=list)
    window: Positive = 0.1

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        needed = {THRESHOLD: ["channel", "threshold"], TTL: ["channel"], DENSITY: ["threshold"]}
        for key in needed[self.method]:
            if getattr(self, key) is None:
                raise ValueError(f'the method "{self.method}" needs a "{key}". Add it.')
        if self.level > 100:
            raise ValueError('"level" is a percentage of the maximum. Use 100 or less.')
        if self.method == DENSITY and (self.threshold or 0) <= 0:
            raise ValueError('"threshold" is a rate in Hz. Use a number above 0.')
        if self.method == DENSITY and (self.threshold or 0) * self.window > MAX_IN_WINDOW:
            raise ValueError(
                f'"threshold" × "window" asks for more than {MAX_IN_WINDOW:,} spikes in a window. '
                "They are in Hz and s: lower one."
            )
        return self

    @property
    def finds_troughs(self) -> bool:
        return self.type == "trough" if self.type else (self.threshold or 0) < 0
