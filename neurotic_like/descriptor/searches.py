"""The keys of an event search."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from neurotic_like.descriptor.fields import Many, Name, NotNegative, Number, Positive, Units, one_of
from neurotic_like.descriptor.labels import CHANNELS, TRAINS, Label
from neurotic_like.descriptor.section import Section

THRESHOLD, TTL, DENSITY = "threshold", "ttl", "spike_density"
METHODS = {
    THRESHOLD: "Peaks beyond a threshold",
    TTL: "TTL edges",
    DENSITY: "Onsets of dense spiking",
}
DIRECTIONS = one_of({"peak": "Peaks", "trough": "Troughs"})
MAX_IN_WINDOW = 10**9  # spikes

_PEAKS, _PULSES, _SPIKES = ({"method": method} for method in METHODS)
_SIGNALS = {"method": (THRESHOLD, TTL)}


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

    name: Annotated[Name, Label("Name of the events", hint="such as stimulus", is_open=True)]
    method: Annotated[str, one_of(METHODS), Label("Look for")] = THRESHOLD
    channel: Annotated[
        Name | None, Label("Channel", names=CHANNELS, when=_SIGNALS, is_needed=True)
    ] = None
    threshold: Annotated[
        Number | None,
        Label("Threshold", hint="a negative one finds troughs", when=_PEAKS, is_needed=True),
        Label("Rate to reach", "Hz", when=_SPIKES, is_needed=True),
    ] = None
    units: Annotated[Units | None, Label("Unit of the threshold", when=_PEAKS)] = None
    type: Annotated[
        str | None, DIRECTIONS, Label("Find", hint="Peaks, or troughs below zero", when=_PEAKS)
    ] = None
    level: Annotated[Positive, Label("Level", "% of the maximum", when=_PULSES)] = 50.0
    edge: Annotated[str, one_of("rising", "falling", "both"), Label("Edges", when=_PULSES)] = (
        "rising"
    )
    spiketrains: Annotated[
        Many[Name], Label("Spikes of", hint="all", names=TRAINS, when=_SPIKES, none_is_all=True)
    ] = Field(default_factory=list)
    window: Annotated[Positive, Label("Counted over", "s", when=_SPIKES)] = 0.1
    min_interval: Annotated[NotNegative, Label("Minimum interval", "s")] = 0.0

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
