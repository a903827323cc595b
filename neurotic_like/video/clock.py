"""Converts between the recording's clock and a video's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.errors import InputError


@dataclass(frozen=True)
class VideoClock:
    """The offset, drift and jumps that relate video time to recording time.

    Video time counts seconds from the first frame, whatever that frame's timestamp.
    """

    offset: float = 0.0  # recording time of the first frame, before any jump
    rate: float = 1.0  # seconds of video in one second of recording
    # (p, d): at recording time p the acquisition paused while the camera ran on for d seconds
    jumps: Sequence[tuple[float, float]] = ()

    def __post_init__(self) -> None:
        if not 0 < self.rate < math.inf:
            raise InputError(
                f"The video rate correction is {self.rate}. Give a number above 0, usually near 1."
            )
        jumps = tuple(sorted((float(at), float(length)) for at, length in self.jumps))
        object.__setattr__(self, "jumps", jumps)

    def video_time(self, t: float) -> float:
        paused = sum(length for at, length in self.jumps if at <= t)
        return (t - self.offset + paused) * self.rate

    def recording_time(self, v: float) -> float:
        """The inverse of `video_time`. All that was filmed during a pause maps to the pause."""
        return float(self.recording_times(np.array([v]))[0])

    def recording_times(self, v: NDArray[np.float64]) -> NDArray[np.float64]:
        t = v / self.rate + self.offset
        for at, length in self.jumps:
            t = np.where(t < at, t, np.maximum(t - length, at))
        return t
