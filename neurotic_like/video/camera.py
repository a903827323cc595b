"""Places the frames of one camera's consecutive files on the recording's clock."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from neurotic_like.core.signal import Floats
from neurotic_like.video.clock import VideoClock
from neurotic_like.video.levels import Levels
from neurotic_like.video.video import Video

_TOLERANCE = 1e-6  # s; absorbs rounding
_BREAK = 5  # usual intervals between two stamps, beyond which the camera had stopped


@dataclass(frozen=True, eq=False)
class Camera:
    """The video files of one camera, and the recording time of each frame.

    Frame numbers and video time start at 0 and run on through the files.
    """

    name: str
    videos: Sequence[Video]
    clock: VideoClock = field(default_factory=VideoClock)
    # The recording time of each frame, where that is known. It takes the place of `clock`, and may
    # be shorter than the video.
    stamps: Floats | None = None
    levels: Levels | None = None

    def __len__(self) -> int:
        return int(self._firsts[-1])

    @property
    def has_rate(self) -> bool:
        """Whether the files or the user have stated how fast the frames come."""
        return all(video.has_rate for video in self.videos)

    @property
    def takes_rate(self) -> bool:
        """Whether it has still pictures that are timed by nothing but a rate."""
        return self.stamps is None and any(video.index is None for video in self.videos)

    @cached_property
    def _firsts(self) -> Floats:
        return np.cumsum([0, *map(len, self.videos)])

    @cached_property
    def origins(self) -> Floats:
        """The video time at which each file starts, and then the end of the last."""
        return np.cumsum([0.0, *(video.duration for video in self.videos)])

    @cached_property
    def times(self) -> Floats:
        """The video time of each frame."""
        return np.concatenate(
            [v.times + at for v, at in zip(self.videos, self.origins, strict=False)]
        )

    @cached_property
    def interval(self) -> float:
        """The usual video time between frames."""
        return float(np.median(np.diff(self.times, append=self.origins[-1])))

    @cached_property
    def starts(self) -> Floats:
        """The recording time from which each frame shows."""
        return self.clock.recording_times(self.times) if self.stamps is None else self.stamps

    @cached_property
    def _stamp_ends(self) -> Floats:
        steps = np.diff(self.starts)
        usual = float(np.median(steps)) if steps.size else self.interval
        return self.starts + np.append(np.where(steps > _BREAK * usual, usual, steps), usual)

    @property
    def span(self) -> tuple[float, float]:
        if self.stamps is not None:
            return float(self.stamps[0]), float(self._stamp_ends[-1])
        return self.clock.recording_time(0.0), self.clock.recording_time(float(self.origins[-1]))

    def frame_at(self, time: float) -> int | None:
        """The frame that shows at this recording time; None if the camera was not running."""
        if self.stamps is not None:
            index = int(np.searchsorted(self.stamps, time + _TOLERANCE, "right")) - 1
            return index if index >= 0 and time + _TOLERANCE < self._stamp_ends[index] else None
        video_time = self.clock.video_time(time) + _TOLERANCE
        if not 0 <= video_time < self.origins[-1]:
            return None
        return int(np.searchsorted(self.times, video_time, "right")) - 1

    def step(self, time: float, direction: int) -> float | None:
        """When the next frame starts, or the one before; None at the ends."""
        after = int(np.searchsorted(self.starts, time + _TOLERANCE, "right"))
        if direction > 0:
            return float(self.starts[after]) if after < len(self.starts) else None
        if after and self.frame_at(time) is not None:  # past all that were filmed during a pause
            after = int(np.searchsorted(self.starts, self.starts[after - 1] - _TOLERANCE))
        return float(self.starts[after - 1]) if after else None

    def locate(self, index: int) -> tuple[Video, int]:
        """The file of a frame, and its number there."""
        which = int(np.searchsorted(self._firsts, index, "right")) - 1
        return self.videos[which], index - int(self._firsts[which])

    def video_time(self, time: float) -> float:
        if self.stamps is None:
            return self.clock.video_time(time)
        return _carried(time, self.stamps, self.times[: len(self.stamps)])

    def recording_time(self, video_time: float) -> float:
        if self.stamps is None:
            return self.clock.recording_time(video_time)
        return _carried(video_time, self.times[: len(self.stamps)], self.stamps)

    def close(self) -> None:
        for video in self.videos:
            video.close()


def _carried(time: float, source: Floats, target: Floats) -> float:
    """From one clock to the other; beyond the frames, both run at the same speed."""
    inside = min(max(time, source[0]), source[-1])
    return float(np.interp(inside, source, target) + time - inside)
