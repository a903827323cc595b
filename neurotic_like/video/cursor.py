"""Reaches a frame by decoding onwards from the present place, or after a seek."""

from collections.abc import Iterator
from itertools import islice

import av
import numpy as np

from neurotic_like.video.cache import FrameCache
from neurotic_like.video.decoder import Decoder
from neurotic_like.video.index import FrameIndex
from neurotic_like.video.numbering import Numbered, number_frames
from neurotic_like.video.quick import QuickDecoder

_WORTH_A_SEEK = 8  # frames that it must save decoding


class DecodeCursor:
    """A decoder's present place in a video.

    Frames that it passes on the way to a goal go into the cache, from `keep_from` on.
    """

    def __init__(self, decoder: Decoder, index: FrameIndex, cache: FrameCache) -> None:
        self._decoder, self._index, self._cache = decoder, index, cache
        self._keys, self._key_frames = index.starts()
        # For each frame, the first packet that gives this frame or a later one.
        furthest = np.maximum.accumulate(index.frame_of)
        self._first_packet = np.searchsorted(furthest, np.arange(len(index.timing.times)))
        self._run: Iterator[Numbered] = iter(())
        self._latest: int | None = None  # the frame that the run gave last
        self._keep_from = 0

    def close(self) -> None:
        self._run = iter(())
        self._decoder.close()

    def go_on(self, goal: int, keep_from: int) -> av.VideoFrame | None:
        """None if the goal is behind, is nearer by a seek, or does not come."""
        nearest = self._key_frames[self._place(goal)] - _WORTH_A_SEEK
        if self._latest is None or not nearest <= self._latest < goal:
            return None
        self._want(keep_from)
        return self._advance(goal)

    def seek(self, goal: int, keep_from: int, tries: int | None = None) -> av.VideoFrame | None:
        # The nearest key may prove false, or be shown after the frame: then start further back.
        # Two runs that start well and still miss the frame mean that it is damaged.
        self._want(keep_from)
        sound_starts = 0
        for key in islice(self._keys_back_from(goal), tries):
            if key == 0:
                # This opens a new codec, which cannot reuse the memory of the old one's frames.
                # Let go of one by one, they would leave the process at twice the cap.
                self._run = iter(())
                self._cache.clear()
            run = self._decoder.run(key, len(self._index.packets))
            self._run, self._latest = number_frames(run, self._index, key, goal), None
            if first := next(self._run, None):
                self._note(*first)
                if first[0] == goal:
                    return first[1]
                if first[0] < goal and (frame := self._advance(goal)):
                    return frame
                sound_starts += first[0] < goal
            if sound_starts == 2:
                break
        return None

    def _place(self, goal: int) -> int:
        return int(np.searchsorted(self._key_frames, goal, "right")) - 1

    def _keys_back_from(self, goal: int) -> Iterator[int]:
        place, back = self._place(goal), 1
        while place > 0:
            yield int(self._keys[place])
            place, back = place - back, 2 * back
        yield 0

    def _want(self, keep_from: int) -> None:
        # Where frames are numbered by counting them, none may be left out.
        if isinstance(self._decoder, QuickDecoder) and self._index.exact:
            self._keep_from = keep_from
            self._decoder.wanted_from = int(self._first_packet[keep_from])

    def _note(self, number: int, frame: av.VideoFrame) -> None:
        self._latest = number
        if number >= self._keep_from:
            self._cache.add(number, frame)

    def _advance(self, goal: int) -> av.VideoFrame | None:
        for number, frame in self._run:
            self._note(number, frame)
            if number >= goal:
                return frame if number == goal else None
        self._latest = None
        return None
