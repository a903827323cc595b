"""Describes what a clip or a figure shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from neurotic_like.annotations.model import AnnotationSet
from neurotic_like.core.recording import SpikeTrain
from neurotic_like.dataset.traces import Trace
from neurotic_like.video.camera import Camera


@dataclass(frozen=True)
class Scene:
    """The cameras, traces, spikes and marks to draw, with their colours and time scale."""

    cameras: Sequence[Camera]
    traces: Sequence[Trace]  # each with its limits
    trains: Sequence[SpikeTrain]
    marks: AnnotationSet
    labels: Sequence[str]  # the types of mark that get a lane
    colors: Mapping[str, str]  # of the trains and the labels
    seconds_shown: float
    past_fraction: float
    background: str
    ink: str
    cursor: str
