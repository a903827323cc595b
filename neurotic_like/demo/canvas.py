"""Paints video frames patch by patch.

Converting every whole frame from RGB to the encoder's YUV takes longer than encoding it.
"""

from collections import defaultdict

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray
from PIL.Image import Image

from neurotic_like.demo.sketch import Box, Sprite


class Canvas:
    """A video frame with a fixed backdrop, of which only the changing patches are repainted."""

    def __init__(self, backdrop: Image) -> None:
        self._backdrop = backdrop
        # One for each size of patch, since setting one up is slow.
        self._converters: dict[tuple[int, int], VideoReformatter] = defaultdict(VideoReformatter)
        self._planes = self._to_yuv(backdrop)
        self._patches: dict[tuple[Box, tuple[Sprite, ...]], list[NDArray[np.uint8]]] = {}

    def repaint(self, box: Box, *sprites: Sprite) -> None:
        """Show `sprites` over the backdrop in `box`, whose edges must be even numbers."""
        if (box, sprites) not in self._patches:
            patch = self._backdrop.crop(box)
            for sprite in sprites:
                sprite.onto(patch, box[:2])
            self._patches[box, sprites] = self._to_yuv(patch)
        for plane, new, step in zip(
            self._planes, self._patches[box, sprites], (1, 2, 2), strict=True
        ):
            left, top, right, bottom = (edge // step for edge in box)
            plane[top:bottom, left:right] = new

    def frame(self) -> av.VideoFrame:
        packed = np.concatenate(self._planes, axis=None).reshape(-1, self._backdrop.width)
        return av.VideoFrame.from_numpy_buffer(packed, format="yuv420p")

    def _to_yuv(self, image: Image) -> list[NDArray[np.uint8]]:
        rgba = av.VideoFrame.from_ndarray(np.asarray(image), format="rgba")
        yuv = self._converters[image.size].reformat(rgba, format="yuv420p")
        return [
            np.array(memoryview(plane), np.uint8).reshape(plane.height, -1)[:, : plane.width]
            for plane in yuv.planes
        ]
