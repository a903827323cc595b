"""Plays a TIFF stack or a folder of pictures as a video."""

import threading
from contextlib import closing
from copy import copy
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from neurotic_like.base.errors import InputError
from neurotic_like.base.file_state import FileState
from neurotic_like.base.job import Job
from neurotic_like.video.brightness import inside
from neurotic_like.video.levels import Levels, stretched
from neurotic_like.video.orientation import Box, Size
from neurotic_like.video.stills import StillReader, find_stills
from neurotic_like.video.video import STAND_IN_RATE, Video


class StillVideo(Video):
    """Still pictures as numbered frames. Most state no rate, so `at_rate` gives them one."""

    def __init__(self, path: Path, job: Job) -> None:
        self._stills = stills = find_stills(path, job)
        self.path, self.state, self.index = path, FileState(stills.files[0]), None
        self.size = self.shown_size = stills.size
        self._pictures, self._lock = StillReader(stills.files), threading.Lock()
        self.doubt = f"{path.name} {' It '.join(stills.doubts)}" if stills.doubts else None
        self._set_rate(stills.rate)
        job.report(1.0)

    def _set_rate(self, rate: float | None) -> None:
        self.has_rate = rate is not None
        self.times = self._stills.slots / (rate or STAND_IN_RATE)
        self.times.flags.writeable = False
        self.duration = float(self._stills.slots[-1] + 1) / (rate or STAND_IN_RATE)

    def at_rate(self, rate: float | None) -> Self:
        video = copy(self)  # it shares the open file, and the lock for it
        video._set_rate(rate or self._stills.rate)
        return video

    def values(self, i: int) -> tuple[NDArray[np.integer], int]:
        with self._reading(i, None):
            return self._pictures.read(i), self._stills.full

    def frame(self, i: int, size: Size | None = None) -> NDArray[np.uint8]:
        return self.picture(i, size or self.size)

    def picture(self, i: int, size: Size, levels: Levels | None = None) -> NDArray[np.uint8]:
        with self._reading(i, size):
            values = self._pictures.read(i)
        if levels or values.dtype != np.uint8:
            values = stretched(values, self._stills.full, levels)
        image = Image.fromarray(values).resize(size, Image.Resampling.BILINEAR)
        return np.array(image.convert("RGB"))

    def brightness(self, box: Box, job: Job | None = None) -> NDArray[np.float64]:
        left, top, right, bottom = inside(box, self.size)
        means, job = np.full(len(self), np.nan), job or Job()
        self.state.require_readable()
        with closing(StillReader(self._stills.files)) as reader:
            for i in range(len(self)):
                job.report(i / len(self), f"Measuring {self.path.name}")
                try:
                    values = np.atleast_3d(reader.read(i))
                except InputError:
                    reader.close()
                    continue
                if values.shape[1::-1] == self.size:
                    means[i] = values[top:bottom, left:right].max(axis=2).mean()
        self.state.require_readable()
        return np.minimum(means * (255 / self._stills.full), 255)

    def _release(self) -> None:
        self._pictures.close()
