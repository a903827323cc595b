"""The descriptor keys of an evoked response."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from neurotic_like.descriptor.fields import (
    Flag,
    Many,
    Name,
    NotNegative,
    Number,
    Positive,
    Whole,
    one_of,
)
from neurotic_like.descriptor.section import Section

LFP, CSD = "lfp", "csd"
AREAS = ("total", "positive", "negative", "rectified")


class Window(Section):
    name: Name
    start: Number
    end: Number
    variable: Annotated[str, one_of(LFP, CSD)] = LFP
    channel: Name | None = None  # None: each channel
    polarity: Annotated[str, one_of("positive", "negative")] = "positive"
    area: Annotated[str, one_of(*AREAS)] = "total"

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.end <= self.start:
            raise ValueError('"end" must come after "start".')
        return self


class Overrule(Section):
    """A person's word on a sweep, on one channel of a sweep, or on a whole channel."""

    use: Flag
    recording: Whole = 1
    sweep: Whole | None = None
    channel: Name | None = None

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.sweep is None and self.channel is None:
            raise ValueError('needs a "sweep", a "channel" or both.')
        return self


class Response(Section):
    name: Name
    events: Name | None = None
    stimulus_channel: Name | None = None
    stimulus_level: Positive = 50.0  # % of the highest pulse in each recording
    onset: NotNegative | None = None  # of the stimulus in each of the file's own sweeps
    before: NotNegative | None = None
    after: Positive | None = None
    align: Annotated[str, one_of("trigger", "artifact")] = "trigger"
    artifact_window: Positive = 0.01
    signals: Annotated[str, one_of("filtered", "raw")] = "filtered"
    subtract_baseline: Flag = False
    reject_outliers: Flag = False
    reject_on_all_channels: Flag = False
    overrule: Many[Overrule] = Field(default_factory=list)
    windows: Many[Window] = Field(default_factory=list)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(x is not None for x in (self.events, self.stimulus_channel, self.onset)) > 1:
            raise ValueError('takes only one of "events", "stimulus_channel" and "onset".')
        if self.stimulus_level > 100:
            raise ValueError('"stimulus_level" is a percentage of the maximum. Use 100 or less.')
        return self
