"""The keys of one dataset. docs/keys.md explains each."""

from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, Field, create_model, field_validator, model_validator

from neurotic_like import plugins
from neurotic_like.descriptor.fields import (
    Arguments,
    Checksum,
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
from neurotic_like.descriptor.labels import CHANNELS, MARKS, TRAINS, Label
from neurotic_like.descriptor.searches import DIRECTIONS, EventSearch
from neurotic_like.descriptor.section import Section

CONFIG_KEY = "neurotic_config"  # the one top-level key that names no dataset
KERNELS = {
    "AlphaKernel": "Alpha",
    "CausalAlphaKernel": "Causal alpha",
    "EpanechnikovLikeKernel": "Epanechnikov",
    "ExponentialKernel": "Exponential",
    "GaussianKernel": "Gaussian",
    "LaplacianKernel": "Laplacian",
    "RectangularKernel": "Rectangular",
    "TriangularKernel": "Triangular",
}


class Plot(Section):
    """The channels to draw, in order. Default: all but Clock and Analog Input #…

    channel: its name in the recording
    ylabel: the name to show
    units: to show it in; default: µV for voltages and mN for forces
    ylim: the lowest and the highest value in view; default: from the data
    color: a letter, a CSS name or a hex code
    """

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
    """Spikes: the peaks or troughs whose height lies between two bounds.

    name: of the spike train
    channel: to search
    amplitude: the two bounds
    units: of the bounds; default: those of its plot, or else µV or mN
    type: default: by the sign of the bounds
    epoch: keep only the spikes within annotations of this type
    dead_time: s within which only the largest peak counts; default: none
    color: a letter, a CSS name or a hex code
    """

    name: Name
    channel: Annotated[Name, Label("Channel", names=CHANNELS)]
    amplitude: Annotated[Pair[Number], Label("Bounds")]
    units: Annotated[Units | None, Label("Bounds are in", hint="the units of its plot")] = None
    type: Annotated[str | None, DIRECTIONS, Label("Find", hint="Peaks, or troughs below zero")] = (
        None
    )
    epoch: Annotated[Name | None, Label("Only during", names=MARKS, is_open=True)] = None
    dead_time: Annotated[NotNegative | None, Label("Dead time", "s")] = None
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


def _counting(count: int) -> int:
    if count < 1:
        raise ValueError(f"must be 1 or more, not {count}.")
    return count


class BurstDetector(Section):
    """Bursts in a spike train.

    spiketrain: its name
    thresholds: the firing rates (Hz) at which a burst starts and stops
    name: default: that of the train, with "burst"
    min_spikes: the fewest spikes that a burst has
    min_duration: the least time from its first spike to its last, in s
    """

    spiketrain: Annotated[Name, Label("Spike train", names=TRAINS)]
    thresholds: Annotated[
        Pair[NotNegative], Label("A burst starts above", "Hz", between="and ends below")
    ]
    name: Name | None = None
    min_spikes: Annotated[
        Annotated[Whole, AfterValidator(_counting)] | None, Label("Least spikes in a burst")
    ] = None
    min_duration: Annotated[NotNegative | None, Label("Least duration", "s")] = None

    @property
    def burst_name(self) -> str:
        return self.name or f"{self.spiketrain} burst"


class FiringRate(Section):
    """Spike trains smoothed into rates.

    name: of the spike train
    kernel: the shape that each spike adds
    sigma: its standard deviation, in s
    """

    name: Annotated[Name, Label("Spike train", names=TRAINS)]
    kernel: Annotated[str, one_of(KERNELS)]
    sigma: Annotated[Positive, Label("Standard deviation", "s")]


class AnnotationOptions(Section):
    """The part of a table of annotations that belongs to this dataset.

    observation: the name of one of BORIS's observations
    """

    observation: Name | None = None


class RecordingSettings(Section):
    """Further recordings on the same clock, or the recordings of a series.

    data_file: a file, or a folder
    io_class: its reader; default: detected
    io_args: the reader's options, such as sampling_rate and units
    data_offset: s that are added to its times
    name: goes before its channels' names, or names it in a series
    value: makes it one of a series, as the intensity of a stimulus does
    """

    data_file: FilePath
    io_class: Name | None = None
    io_args: Arguments | None = None
    data_offset: Number | None = None
    name: Name | None = None
    value: Number | None = None


class _VideoKeys(Section):
    """The keys of one camera.

    video_file: the video, stack or picture folder; several are consecutive files of one camera
    video_offset: the recording time of its first frame, in s
    video_rate_correction: seconds of video in one second of recording; default 1
    video_jumps: for each pause of the acquisition, its time and its length, in s
    frame_times_file: a table with the recording time of each frame
    frame_trigger: the channel or event whose pulses triggered the frames
    video_frame_rate: frames a second of a TIFF stack or a folder of pictures
    video_levels: the brightness that shows as black and as white, in % of the full range
    """

    video_file: Paths = None
    video_offset: Number | None = None
    video_rate_correction: Positive | None = None
    video_jumps: Many[Pair[Number]] | None = None
    frame_times_file: OptionalPath = None
    frame_trigger: Name | None = None
    video_frame_rate: Positive | None = None
    video_levels: Pair[Number] | None = None

    @field_validator("video_levels")
    @classmethod
    def _levels_rise(cls, levels: list[float] | None) -> list[float] | None:
        if levels and levels[0] >= levels[1]:
            raise ValueError("black must be lower than white. Give two levels such as [0, 25].")
        return levels


class CameraSettings(_VideoKeys):
    """Further cameras.

    name: default: that of its file
    """

    name: Name | None = None

    @model_validator(mode="after")
    def _has_file(self) -> Self:
        if not self.video_file:
            raise ValueError('"video_file" is missing. Add it.')
        return self


class Settings(_VideoKeys):
    """One dataset.

    description: text for the launcher's list
    recording_notes: the text of the Notes dock
    data_dir: the folder of the files, absolute or from the descriptor's; default: that one
    remote_data_dir: where the files can be downloaded: an http, https, ftp or gdrive address, or a
        path under remote_data_root
    checksums: the SHA-256 of files, by their names. All of them are downloaded, and checked
    data_file: the recording: a file, or a folder
    io_class: its reader; default: detected
    io_args: the reader's options, such as sampling_rate and units
    data_offset: s that are added to the recording's times
    value_units: of the values of a series
    rec_datetime: the date and time at 0 s, such as 2020-01-31 13:45:00; overrules the file's
    annotations_file: a table of annotations that is only read
    annotations_args: which part of it to read, where it holds several
    epoch_encoder_file: the table in which your marks are saved; default: beside the data
    epoch_encoder_possible_labels: the labels to mark with, in the order of their keys
    label_colors: by label or type
    tridesclous_file: sorted spikes, as rows of sample index and cluster. Negative clusters are
        dropped. Indexes count along the first channel, on through the sweeps
    tridesclous_channels: for each cluster, the channels on which to mark it
    tridesclous_merge: groups of clusters to merge under their first number. Unlisted ones are
        dropped
    t_width: s in view; default: 40, or less for a short or dense recording
    past_fraction: the place of the cursor, from 0 (left) to 1
    rauc_bin_duration: in s; turns the rectified area under the curve on, for all channels
    rauc_baseline: what is subtracted before rectifying
    """

    description: Text | None = None
    recording_notes: Text | None = None

    data_dir: OptionalPath = None
    remote_data_dir: OptionalPath = None
    checksums: dict[FilePath, Checksum] | None = None
    data_file: OptionalPath = None
    io_class: Name | None = None
    io_args: Arguments | None = None
    data_offset: Number | None = None
    recordings: Many[RecordingSettings] | None = None
    value_units: Text | None = None
    rec_datetime: Moment | None = None

    cameras: Many[CameraSettings] | None = None

    annotations_file: OptionalPath = None
    annotations_args: AnnotationOptions | None = None
    epoch_encoder_file: OptionalPath = None
    epoch_encoder_possible_labels: Many[Name] = Field(default_factory=list)

    label_colors: dict[Name, Color] | None = None
    event_searches: Many[EventSearch] | None = None

    tridesclous_file: OptionalPath = None
    tridesclous_channels: dict[Whole, Many[Name]] | None = None
    tridesclous_merge: Many[Many[Whole]] | None = None

    plots: Many[Plot] | None = None
    t_width: Annotated[Positive | None, Label("Time in view", "s")] = None
    past_fraction: Fraction = 0.3

    filters: Many[Filter] | None = None
    amplitude_discriminators: Many[Discriminator] | None = None
    burst_detectors: Many[BurstDetector] | None = None
    firing_rates: Many[FiringRate] | None = None
    rauc_bin_duration: Annotated[Positive | None, Label("RAUC bin", "s", hint="no RAUC")] = None
    rauc_baseline: Annotated[
        str | None, one_of("mean", "median", or_none=True), Label("RAUC baseline")
    ] = None

    @classmethod
    def example_key(cls) -> str:
        return "data_file"

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any:
            """Plug-ins add keys when the program runs."""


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
    """Settings that all datasets of a file share. Any other key here is a home for YAML anchors.

    remote_data_root: the address under which each remote_data_dir lies
    neurotic_version: a requirement such as '>=1.4'; a mismatch with 1.5.0 only warns
    """

    remote_data_root: Name | None = None
    neurotic_version: Name | None = None
