"""The keys of one dataset. docs/descriptor.md explains each."""

from functools import cache
from typing import Annotated, Any, Self

from pydantic import Field, create_model, field_validator, model_validator

from neurotic_like import plugins
from neurotic_like.descriptor.fields import (
    Arguments,
    Color,
    FilePath,
    Fraction,
    Many,
    Moment,
    Name,
    NotNegative,
    Number,
    OptionalPath,
    Pair,
    Paths,
    Positive,
    Text,
    Units,
    Whole,
    one_of,
)
from neurotic_like.descriptor.filters import Filter
from neurotic_like.descriptor.searches import EventSearch
from neurotic_like.descriptor.section import Section

KERNELS = (
    "AlphaKernel",
    "CausalAlphaKernel",
    "EpanechnikovLikeKernel",
    "ExponentialKernel",
    "GaussianKernel",
    "LaplacianKernel",
    "RectangularKernel",
    "TriangularKernel",
)


class Plot(Section):
    channel: Name
    ylabel: Text | None = None
    units: Units | None = None
    ylim: Pair[Number] | None = None
    color: Color | None = None

    @field_validator("ylim")
    @classmethod
    def _has_height(cls, ylim: list[float]) -> list[float]:
        if ylim[0] == ylim[1]:
            raise ValueError("needs two different numbers, as in [-100, 100].")
        return ylim


class Discriminator(Section):
    name: Name
    channel: Name
    amplitude: Pair[Number]
    units: Units | None = None
    type: Annotated[str, one_of("peak", "trough")] | None = None
    epoch: Name | None = None
    color: Color | None = None

    @model_validator(mode="after")
    def _has_direction(self) -> Self:
        if self.type is None and min(self.amplitude) < 0 < max(self.amplitude):
            raise ValueError(
                '"amplitude" has mixed signs, so the direction is unclear. '
                'Add "type: peak" or "type: trough".'
            )
        return self

    @property
    def finds_troughs(self) -> bool:
        return self.type == "trough" if self.type else min(self.amplitude) < 0


class BurstDetector(Section):
    spiketrain: Name
    thresholds: Pair[NotNegative]
    name: Name | None = None

    @property
    def burst_name(self) -> str:
        return self.name or f"{self.spiketrain} burst"


class FiringRate(Section):
    name: Name
    kernel: Annotated[str, one_of(*KERNELS)]
    sigma: Positive


class Source(Section):
    """A recording, and how to read it."""

    data_file: FilePath
    io_class: Name | None = None
    io_args: Arguments | None = None
    data_offset: Number | None = None
    name: Name | None = None
    value: Number | None = None  # makes it one of a series, as the stimulus's intensity does


class _VideoKeys(Section):
    video_file: Paths = None  # several are consecutive files of one camera
    video_offset: Number | None = None
    video_rate_correction: Positive | None = None
    video_jumps: Many[Pair[Number]] | None = None
    frame_times_file: OptionalPath = None
    frame_trigger: Name | None = None


class CameraSettings(_VideoKeys):
    name: Name | None = None

    @model_validator(mode="after")
    def _has_file(self) -> Self:
        if not self.video_file:
            raise ValueError('"video_file" is missing. Add it.')
        return self


class Settings(_VideoKeys):
    description: Text | None = None
    recording_notes: Text | None = None

    data_dir: OptionalPath = None
    remote_data_dir: OptionalPath = None
    data_file: OptionalPath = None
    io_class: Name | None = None
    io_args: Arguments | None = None
    data_offset: Number | None = None
    recordings: Many[Source] | None = None
    value_units: Text | None = None
    rec_datetime: Moment | None = None

    cameras: Many[CameraSettings] | None = None

    annotations_file: OptionalPath = None
    epoch_encoder_file: OptionalPath = None
    epoch_encoder_possible_labels: Many[Name] = Field(default_factory=list)

    label_colors: dict[Name, Color] | None = None
    event_searches: Many[EventSearch] | None = None

    tridesclous_file: OptionalPath = None
    tridesclous_channels: dict[Whole, Many[Name]] | None = None
    tridesclous_merge: Many[Many[Whole]] | None = None

    plots: Many[Plot] | None = None
    t_width: Positive | None = None
    past_fraction: Fraction = 0.3

    filters: Many[Filter] | None = None
    amplitude_discriminators: Many[Discriminator] | None = None
    burst_detectors: Many[BurstDetector] | None = None
    firing_rates: Many[FiringRate] | None = None
    rauc_bin_duration: Positive | None = None
    rauc_baseline: Annotated[str | None, one_of("mean", "median", or_none=True)] = None

    @classmethod
    def example_key(cls) -> str:
        return "data_file"


@cache
def with_plugins() -> type[Settings]:
    """The settings with the keys of every plug-in, which cannot take over one of ours."""
    keys: dict[str, Any] = {
        key: (kind | None, None)
        for plugin in plugins.installed()
        for key, kind in plugin.keys.items()
        if key not in Settings.model_fields
    }
    return create_model("Settings", __base__=Settings, **keys)


class Config(Section):
    """The reserved `neurotic_config` entry."""

    remote_data_root: Name | None = None
    neurotic_version: Name | None = None
