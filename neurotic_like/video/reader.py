"""Fetching a frame by its number: from the cache, by decoding onwards, or after a seek."""

from collections.abc import Iterator
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

from neurotic_like.base.errors import InputError, cause
from neurotic_like.video.cache import FrameCache
from neurotic_like.video.decoder import Decoder
from neurotic_like.video.index import Index
from neurotic_like.video.numbering import Numbered, number_frames

_WORTH_A_SEEK = 8  # frames that it must save decoding


class Reader:
    """Holds the file open. For one thread at a time."""

    def __init__(self, path: Path, index: Index) -> None:
        self._path, self._index = path, index
        keys = index.packets.keys[1:]
        self._keys = np.append(0, keys[index.frame_of[keys] >= 0])
        self._key_frames = np.append(0, index.frame_of[self._keys[1:]])
        self._cache = FrameCache()
        self._reformatter = VideoReformatter()
        self._decoder = Decoder(path, index.packets)
        self._run: Iterator[Numbered] = iter(())
        self._latest: int | None = None  # the frame that the run gave last

    def close(self) -> None:
        self._run = iter(())
        self._decoder.close()

    def picture(self, number: int) -> NDArray[np.uint8]:
        try:
            frame = self._cache.get(number) or self._decode(number)
            rgb = self._reformatter.reformat(frame, format="rgb24").to_ndarray()
        except av.FFmpegError as error:
            raise InputError(
                f"{self._path}: frame {number} cannot be read: {cause(error)}. "
                "Check that its drive is still connected."
            ) from error
        return self._index.orientation.apply(rgb.astype(np.uint8, copy=False))

    def _decode(self, number: int) -> av.VideoFrame:
        place = int(np.searchsorted(self._key_frames, number, "right")) - 1
        if (
            self._latest is not None
            and self._key_frames[place] - _WORTH_A_SEEK <= self._latest < number
            and (frame := self._advance(number))
        ):
            return frame
        # The nearest key may prove false, or be shown after the frame: then start further back.
        # Two runs that start well and still miss the frame mean that it is damaged.
        back, sound_starts = 1, 0
        while sound_starts < 2:
            key = int(self._keys[place])
            run = self._decoder.run(key, len(self._index.packets))
            self._run, self._latest = number_frames(run, self._index, key, number), None
            if first := next(self._run, None):
                self._latest = first[0]
                self._cache.add(*first)
                if first[0] == number:
                    return first[1]
                if first[0] < number and (frame := self._advance(number)):
                    return frame
                sound_starts += first[0] < number
            if place == 0:
                break
            place, back = max(place - back, 0), 2 * back
        raise InputError(
            f"{self._path}: frame {number}, at {self._index.timing.times[number]:.3f} s, cannot "
            "be decoded. The file is damaged there, or has changed since it was opened. "
            "Open it again, or use another copy."
        )

    def _advance(self, goal: int) -> av.VideoFrame | None:
        for number, frame in self._run:
            self._latest = number
            self._cache.add(number, frame)
            if number >= goal:
                return frame if number == goal else None
        self._latest = None
        return None
