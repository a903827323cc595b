"""The descriptor keys of the artifact workbench."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from neurotic_like.annotations.model import EXCLUDE, INTERPOLATE
from neurotic_like.descriptor.fields import (
    FilePath,
    Flag,
    Many,
    Name,
    NotNegative,
    Positive,
    one_of,
)
from neurotic_like.descriptor.labels import ALL_CHANNELS, EVENTS, MARKS, RAW_CHANNELS, Label
from neurotic_like.descriptor.section import Section

DETECTORS, CLEANING = "artifact_detectors", "cleaning"
POWER, MODEL = "power", "model"
BY_MARKS = (EXCLUDE, INTERPOLATE)
BLANK, TEMPLATE, CONTROL = BY_STIMULUS = ("blank", "template", "control")
MIDLINE, AVERAGE = "midline", "average"
USUAL_WINDOW = 0.1  # s
LONGEST_REACH = 86_400.0  # s before or after a mark
STEPS = {
    EXCLUDE: "Exclude from spikes, HFOs and averages",
    INTERPOLATE: "Interpolate over",
    BLANK: "Blank fast stimulus artifacts",
    TEMPLATE: "Subtract a template of fast stimulus artifacts",
    CONTROL: "Subtract slow stimulus artifacts, from a control",
}
ESTIMATES = {
    MIDLINE: "Midline of its peaks and valleys (SigMate)",
    AVERAGE: "Its average, as it is",
}

_POWER, _MODEL, _CONTROL = {"method": POWER}, {"method": MODEL}, {"method": CONTROL}
_MARKS, _STIMULI = {"method": BY_MARKS}, {"method": BY_STIMULUS}


class ArtifactDetector(Section):
    """Detectors of artifacts, which judge consecutive windows.

    name: the type of what it finds
    method: the window's power, or a trained model
    channels: default: all
    window: in s; default: 0.1, or the model's
    threshold: of Σx² in the channel's unit squared, or of the model's score; default: automatic, or
        the model's
    thresholds: by channel; they overrule threshold
    spread: of the automatic threshold, in robust SDs of log power
    remove_offset: subtract the channel's median level before taking power
    model_file: as saved after training
    """

    name: Name
    method: Annotated[str, one_of(POWER, MODEL)] = POWER
    channels: Annotated[Many[Name] | None, ALL_CHANNELS] = None
    window: Annotated[Positive | None, Label("Window", "s", when=_POWER)] = None
    threshold: Annotated[
        Positive | None,
        Label("Threshold for all", hint="automatic, for each channel", when=_POWER),
        Label("Threshold", hint="the model's", when=_MODEL),
    ] = None
    thresholds: dict[Name, Positive] = Field(default_factory=dict)
    spread: Annotated[Positive, Label("Automatic: robust SDs", when=_POWER)] = 4.0
    remove_offset: Annotated[Flag, Label("Remove the offset", when=_POWER)] = False
    model_file: Annotated[FilePath | None, Label("Model", when=_MODEL, is_needed=True)] = None

    @model_validator(mode="after")
    def _fits_method(self) -> Self:
        if (self.method == MODEL) != bool(self.model_file):
            raise ValueError('"method: model" and "model_file" go together. Give both or neither.')
        if self.method == MODEL and max([self.threshold or 0, *self.thresholds.values()]) > 1:
            raise ValueError("a model's threshold is a probability. Use 1 or less.")
        return self


class CleaningStep(Section):
    """Steps that take artifacts out. The file is never changed.

    method: exclude and interpolate take marks; the others take events
    marks: the types of annotation, or the detectors, whose spans it applies to
    events: the type that marks a stimulus
    channels: default: all, but the one with the stimuli's pulses
    before: s before each stimulus or mark
    after: s after each stimulus or mark
    control_events: the type that marks a control stimulus
    control_file: or: a control recording with the same channels and timing
    estimate: of the artifact: the midline of the control's peaks and valleys, or its average
    delta: the least swing between a peak and a valley, in SDs of the control
    """

    method: Annotated[str, one_of(STEPS), Label("Step")]
    marks: Annotated[
        Many[Name] | None, Label("Marks", names=MARKS, when=_MARKS, is_needed=True)
    ] = None
    events: Annotated[Name | None, Label("Stimuli", names=EVENTS, when=_STIMULI)] = None
    channels: Annotated[
        Many[Name] | None,
        replace(ALL_CHANNELS, when=_MARKS),
        replace(ALL_CHANNELS, names=RAW_CHANNELS, when=_STIMULI),
    ] = None
    before: Annotated[NotNegative, Label("Time before", "ms")] = 0.0
    after: Annotated[NotNegative, Label("Time after", "ms")] = 0.0
    control_events: Annotated[
        Name | None, Label("Control stimuli", hint="In another file", names=EVENTS, when=_CONTROL)
    ] = None
    control_file: Annotated[
        FilePath | None, Label("Control file", when={"control_events": None, **_CONTROL})
    ] = None
    estimate: Annotated[str, one_of(ESTIMATES), Label("Subtract", when=_CONTROL)] = MIDLINE
    delta: Annotated[
        Positive, Label("Least swing", "SDs", when={"estimate": MIDLINE, **_CONTROL})
    ] = 1.0

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        for key in ("before", "after"):
            if getattr(self, key) > LONGEST_REACH:
                raise ValueError(f'"{key}" is in s, and must be {LONGEST_REACH:g} or less.')
        if self.method in BY_MARKS:
            if not self.marks:
                raise ValueError('"marks" is missing. Name a detector or a type of annotation.')
            return self
        if self.method == CONTROL and bool(self.control_events) == bool(self.control_file):
            raise ValueError('needs one of "control_events" and "control_file".')
        if not self.events and not (self.method == CONTROL and self.control_file):
            raise ValueError('"events" is missing. Name the type of the stimuli.')
        if self.events and not self.after:
            raise ValueError('"after" is missing. Give the length of the artifact, in s.')
        return self

    @property
    def types(self) -> list[str]:
        """Of the annotations that it depends on."""
        named = self.marks if self.method in BY_MARKS else [self.events, self.control_events]
        return [name for name in named or () if name]
