"""Fetches a picture by its number: from the cache, the quick decoder or else the plain one."""

from pathlib import Path
from typing import Any

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

from neurotic_like.base.errors import InputError, cause
from neurotic_like.video.cache import FrameCache
from neurotic_like.video.cursor import DecodeCursor
from neurotic_like.video.decoder import Decoder
from neurotic_like.video.fields import first_field
from neurotic_like.video.formats import THREADED_CODECS
from neurotic_like.video.index import FrameIndex
from neurotic_like.video.orientation import Size
from neurotic_like.video.quick import QuickDecoder

_KEPT_AFTER_A_JUMP = 4  # frames before the goal, for the small correction that often follows
_QUICK_TRIES = 2  # in an open GOP, the key before the nearest may be needed


class FrameReader:
    """Reads the pictures of one video. It holds the file open, and serves one thread at a time."""

    def __init__(self, path: Path, index: FrameIndex) -> None:
        self._path, self._index = path, index
        self._cache = FrameCache()
        self._reformatter = VideoReformatter()
        self._cursors: dict[type[Decoder], DecodeCursor] = {}
        self._asked = 0

    def close(self) -> None:
        while self._cursors:
            self._cursors.popitem()[1].close()

    def picture(
        self, number: int, size: Size | None, *, one_field: bool = False
    ) -> NDArray[np.uint8]:
        return self._converted(number, size, one_field, may_be_deep=False).astype(
            np.uint8, copy=False
        )

    def values(self, number: int, size: Size) -> NDArray[np.integer]:
        """The first field, in 16 bits if the file has more than 8."""
        return self._converted(number, size, one_field=True, may_be_deep=True)

    def _converted(
        self, number: int, size: Size | None, one_field: bool, may_be_deep: bool
    ) -> NDArray[Any]:
        orientation = self._index.orientation
        width, height = orientation.turn(size) if size else (None, None)
        try:
            frame = self._cache.get(number) or self._decode(number)
            frame = first_field(frame) if one_field else frame
            is_deep = may_be_deep and frame.format.components[0].bits > 8
            rgb = self._reformatter.reformat(
                frame, width, height, "rgb48le" if is_deep else "rgb24"
            )
        except av.FFmpegError as error:
            raise InputError(
                f"{self._path}: frame {number} cannot be read: {cause(error)}. "
                "Check that its drive is still connected."
            ) from error
        self._asked = number
        upright = orientation.apply(rgb.to_ndarray())
        # With nothing to convert, FFmpeg hands back the cached frame itself.
        return upright.copy() if rgb is frame else np.ascontiguousarray(upright)

    def _decode(self, number: int) -> av.VideoFrame:
        # Whoever steps backwards will go on doing so, and is best served by a full cache.
        stepping_back = 0 < self._asked - number <= self._cache.capacity // 4
        kept = self._cache.capacity - 1 if stepping_back else _KEPT_AFTER_A_JUMP
        keep_from = max(number - kept, 0)
        for cursor in self._cursors.values():
            if frame := cursor.go_on(number, keep_from):
                return frame
        if self._index.packets.codec in THREADED_CODECS and (
            frame := self._cursor(QuickDecoder).seek(number, keep_from, _QUICK_TRIES)
        ):
            return frame
        if frame := self._cursor(Decoder).seek(number, keep_from):
            return frame
        raise InputError(
            f"{self._path}: frame {number}, at {self._index.timing.times[number]:.3f} s, cannot "
            "be decoded. The file is damaged there, or has changed since it was opened. "
            "Open it again, or use another copy."
        )

    def _cursor(self, kind: type[Decoder]) -> DecodeCursor:
        if kind not in self._cursors:
            decoder = kind(self._path, self._index.packets)
            self._cursors[kind] = DecodeCursor(decoder, self._index, self._cache)
        return self._cursors[kind]
