"""Measures the brightness of a part of each frame, for finding the flashes of a lamp."""

import math
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import av
import av.filter
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.files import changed_since_opened
from neurotic_like.base.job import Job
from neurotic_like.video.index import FrameIndex
from neurotic_like.video.orientation import Box, Size
from neurotic_like.video.sweep import sweep

_GRID = 16  # px; a cut on this grid never splits the pixels that share a colour sample


def measure(path: Path, index: FrameIndex, box: Box, job: Job) -> NDArray[np.float64]:
    stored = index.orientation.stored_box(inside(box, index.size), index.size)
    size = index.orientation.turn(index.size)
    values = np.full(len(index.timing.times), np.nan)
    meter = None
    try:
        with closing(sweep(path, index, job.part(0, 1, f"Measuring {path.name}"))) as frames:
            for number, frame in frames:
                if meter is None or meter.kind != _kind(frame):
                    meter = _BrightnessMeter(frame, stored, size)
                values[number] = meter.read(frame)
    except av.FFmpegError as error:
        raise InputError(
            f"{path} cannot be read to its end: {cause(error)}. "
            "Check that its drive is still connected."
        ) from error
    if meter is None:
        raise changed_since_opened(path)
    return values


def inside(box: Box, size: Size) -> Box:
    left, top = (max(round(edge), 0) for edge in box[:2])
    right, bottom = (min(round(edge), most) for edge, most in zip(box[2:], size, strict=True))
    if left >= right or top >= bottom:
        raise InputError(
            f"The box {tuple(box)} holds no part of the picture, which is {size[0]} × {size[1]}. "
            "Give its left, top, right and bottom edges in pixels."
        )
    return left, top, right, bottom


def _kind(frame: av.VideoFrame) -> tuple[int, int, str]:
    return frame.width, frame.height, frame.format.name


class _BrightnessMeter:
    """Measures a box in frames like `first`. It crops before it converts the colours."""

    def __init__(self, first: av.VideoFrame, box: Box, size: Size) -> None:
        self.kind = _kind(first)
        x, width, self._columns = _cut(box[0], box[2], size[0], first.width)
        y, height, self._rows = _cut(box[1], box[3], size[1], first.height)
        self._reformatter = VideoReformatter()
        self._graph = graph = av.filter.Graph()
        graph.link_nodes(
            graph.add_buffer(
                width=first.width, height=first.height, format=first.format, time_base=Fraction(1)
            ),
            graph.add("crop", f"w={width}:h={height}:x={x}:y={y}:exact=1"),
            graph.add("buffersink"),
        ).configure()

    def read(self, frame: av.VideoFrame) -> float:
        self._graph.vpush(frame)
        cut = self._reformatter.reformat(self._graph.vpull(), format="rgb24", threads=1)
        red, green, blue = np.moveaxis(cut.to_ndarray()[self._rows, self._columns], -1, 0)
        return float(np.maximum(np.maximum(red, green), blue).mean())


def _cut(start: int, stop: int, usual: int, actual: int) -> tuple[int, int, slice]:
    """Along one axis: where to cut, how much, and which part of that is the box."""
    # Joined clips can differ in size. The box stays on the same part of the scene.
    start, stop = start * actual // usual, math.ceil(stop * actual / usual)
    low, high = start - start % _GRID, min(stop + -stop % _GRID, actual)
    return low, high - low, slice(start - low, stop - low)
