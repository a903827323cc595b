"""Gives a video file as numbered frames at known times."""

import math
import operator
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Self

from neurotic_like.base.errors import InputError
from neurotic_like.base.file_state import FileState
from neurotic_like.base.job import Job

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from neurotic_like.video.index import FrameIndex
    from neurotic_like.video.levels import Levels
    from neurotic_like.video.orientation import Box, Size
    from neurotic_like.video.reader import FrameReader

STAND_IN_RATE = 30.0  # Hz, for still pictures until one is given

_TOLERANCE = 1e-6  # s; absorbs the rounding in a change of clock


class Video:
    """A video file, as `open_video` returns it. Frames are numbered from 0, as they are shown."""

    has_rate = True  # whether its times are stated, as those of still pictures may not be

    def __init__(self, path: Path, index: "FrameIndex", state: FileState) -> None:
        self.path = path
        self.state = state  # of the file when it was indexed
        self.times = index.timing.times  # s from the first frame, strictly increasing
        self.times.flags.writeable = False
        self.duration = index.timing.duration  # s, to the end of the last frame
        # What to tell the user if the times had to be guessed or mended.
        self.doubt = f"{path.name} {index.timing.doubt}" if index.timing.doubt else None
        self.size = index.size  # width and height of the first frame, upright
        self.shown_size = index.shown_size  # the same in square pixels, which gives its true shape
        self.index: FrameIndex | None = index  # still pictures have none
        self._reader: FrameReader | None = None
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self.times)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def index_at(self, t: float) -> int:
        """The last frame at or before video time `t`; the first frame if there is none."""
        if math.isnan(t):
            raise ValueError("The video time is NaN, so it has no frame.")
        return max(int(self.times.searchsorted(t + _TOLERANCE, "right")) - 1, 0)

    def frame(self, i: int, size: "Size | None" = None) -> "NDArray[np.uint8]":
        """Frame `i`, upright, as a new height × width × RGB array. Any thread may call this.

        It is scaled to `size`, an upright width and height, if that is given.
        A frame that cannot be decoded raises `InputError`; no neighbour stands in for it.
        """
        with self._reading(i, size):
            return self._opened().picture(operator.index(i), size)

    def picture(self, i: int, size: "Size", levels: "Levels | None" = None) -> "NDArray[np.uint8]":
        """Frame `i` as it is shown: its first field if it is interlaced, between these levels."""
        from neurotic_like.video.levels import stretched

        with self._reading(i, size):
            if levels is None:
                return self._opened().picture(i, size, one_field=True)
            values = self._opened().values(i, size)
        return stretched(values, 256**values.itemsize - 1, levels)

    def values(self, i: int) -> "tuple[NDArray[np.integer], int]":
        """Frame `i` in all its depth, and the value of white."""
        with self._reading(i, None):
            values = self._opened().values(i, self.size)
        return values, 256**values.itemsize - 1

    def at_rate(self, rate: float | None) -> Self:
        """Still pictures at this many frames a second. A film keeps its own timestamps."""
        return self

    @contextmanager
    def _reading(self, i: int, size: "Size | None") -> Iterator[None]:
        if not 0 <= operator.index(i) < len(self):
            raise IndexError(f"{self.path.name} has frames 0 to {len(self) - 1}, not {i}.")
        if size is not None and min(size) < 1:
            raise ValueError(f"The size is {size}. Give a width and a height of at least 1.")
        with self._lock:
            try:
                self.state.require_readable()
                yield
            except InputError:
                self._release()  # so that a drive that comes back is opened afresh
                raise

    def _opened(self) -> "FrameReader":
        from neurotic_like.video.reader import FrameReader

        assert self.index is not None
        self._reader = self._reader or FrameReader(self.path, self.index)
        return self._reader

    def brightness(self, box: "Box", job: Job | None = None) -> "NDArray[np.float64]":
        """For each frame, the mean brightness in a box, from 0 to 255; NaN if it is undecodable.

        `box` is (left, top, right, bottom) in upright pixels, as in `[top:bottom, left:right]`.
        A pixel is as bright as the strongest of its red, green and blue, so that a lamp of any
        colour stands out. This decodes the whole file, but does not hold up `frame`.
        """
        from neurotic_like.video.brightness import measure

        assert self.index is not None
        self.state.require_readable()
        values = measure(self.path, self.index, box, job or Job())
        self.state.require_readable()
        return values

    def close(self) -> None:
        """Let go of the file and the cached frames. A later `frame` opens the file again."""
        with self._lock:
            self._release()

    def _release(self) -> None:
        reader, self._reader = self._reader, None
        if reader:
            reader.close()
