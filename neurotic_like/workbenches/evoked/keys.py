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
from neurotic_like.descriptor.labels import CHANNELS, EVENTS, Label
from neurotic_like.descriptor.section import Section

LFP, CSD = "lfp", "csd"
VARIABLES = {LFP: "LFP", CSD: "CSD"}
ALIGNMENTS = {"trigger": "The trigger", "artifact": "The stimulus artifact"}
# The keys of which a response takes one. Its dialog asks for that as "source".
SOURCES = {
    "events": "Events",
    "stimulus_channel": "A stimulus channel",
    "onset": "The file's own sweeps",
}
_EVENTS, _PULSES, _SWEEPS = ({"source": source} for source in SOURCES)
AREAS = ("total", "positive", "negative", "rectified")


class MeasureWindow(Section):
    """Spans of the average in which to measure.

    name: for the results
    start: in s from the stimulus
    end: in s from the stimulus
    variable: the potential, or its current source density
    channel: default: each. A row of the CSD is named after its centre electrode
    polarity: of the peak
    area: the one that the column Area gives
    """

    name: Name
    start: Annotated[Number, Label("From", "ms")]
    end: Annotated[Number, Label("To", "ms")]
    variable: Annotated[str, one_of(VARIABLES)] = LFP
    channel: Annotated[Name | None, Label("Channel", hint="Each channel", names=CHANNELS)] = None
    polarity: Annotated[str, one_of("positive", "negative"), Label("Peak")] = "positive"
    area: Annotated[str, one_of(*AREAS)] = "total"

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.end <= self.start:
            raise ValueError('"end" must come after "start".')
        return self


class Overrule(Section):
    """A person's word on a sweep, on one channel of a sweep, or on a whole channel.

    use: whether it goes into the average
    recording: its place in the series, from 1
    sweep: from 1
    channel: its name
    """

    use: Flag
    recording: Whole = 1
    sweep: Annotated[Whole | None, Label("Sweep", hint="empty: the whole channel")] = None
    channel: Annotated[Name | None, Label("Channel", hint="All channels", names=CHANNELS)] = None

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.sweep is None and self.channel is None:
            raise ValueError('needs a "sweep", a "channel" or both.')
        return self


class Response(Section):
    """Averaged responses to a stimulus.

    name: for the results
    events: the type of annotation or event that marks a stimulus. Those marked bad are left out
    stimulus_channel: or: the channel whose pulses, up or down, do. Further pulses within after do
        not count
    stimulus_level: that a pulse must pass, in % of the greatest in each recording
    onset: or: the file's own sweeps, with the stimulus this many s into each. This is the default,
        with before, or else 0, as the onset
    before: in s; default: 5% of the sweep
    after: in s; default: 0.95, or the file's own sweeps whole
    align: on the trigger, or on the largest deviation from the baseline, summed over the good
        electrodes
    artifact_window: s after the trigger in which that is looked for
    signals: which are averaged. Sweeps are aligned and judged on the raw ones
    subtract_baseline: each sweep's mean before time 0
    reject_outliers: find outlier sweeps and broken channels
    reject_on_all_channels: else an outlier is left out of its own channel only, and a CSD may mix
        different sweeps. One that is not on an electrode affects only channels of its own kind
    """

    name: Name
    events: Annotated[Name | None, Label("Events", names=EVENTS, when=_EVENTS, is_needed=True)] = (
        None
    )
    stimulus_channel: Annotated[
        Name | None, Label("Stimulus channel", names=CHANNELS, when=_PULSES, is_needed=True)
    ] = None
    stimulus_level: Annotated[Positive, Label("Level", "% of a pulse", when=_PULSES)] = 50.0
    onset: Annotated[NotNegative | None, Label("Stimulus in each sweep at", "ms", when=_SWEEPS)] = (
        None
    )
    before: Annotated[NotNegative | None, Label("Before", "ms", "5% of the sweep")] = None
    after: Annotated[Positive | None, Label("After", "ms", "950, or to the sweep's end")] = None
    align: Annotated[str, one_of(ALIGNMENTS), Label("Time 0 is")] = "trigger"
    artifact_window: Annotated[
        Positive, Label("Look for it within", "ms", when={"align": "artifact"})
    ] = 0.01
    signals: Annotated[str, one_of("filtered", "raw")] = "filtered"
    subtract_baseline: Annotated[Flag, Label("Subtract the mean before time 0")] = False
    reject_outliers: Annotated[Flag, Label("Find outlier sweeps and broken channels")] = False
    reject_on_all_channels: Annotated[Flag, Label("Leave an outlier out on all channels")] = False
    overrule: Many[Overrule] = Field(default_factory=list)
    windows: Many[MeasureWindow] = Field(default_factory=list)

    positional = ("overrule",)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(x is not None for x in (self.events, self.stimulus_channel, self.onset)) > 1:
            raise ValueError('takes only one of "events", "stimulus_channel" and "onset".')
        if self.stimulus_level > 100:
            raise ValueError('"stimulus_level" is a percentage of the maximum. Use 100 or less.')
        return self
