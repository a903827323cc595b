"""Caches recently decoded frames, so that a step backwards seldom decodes anything."""

from collections import OrderedDict

import av

# For each open video. Frames stay in the codec's own pixel format, usually half the size of RGB,
# so this holds about 85 of 1080p.
MAX_BYTES = 256 * 2**20
MAX_FRAMES = 1024  # tiny frames cost more in overhead than in pixels


class FrameCache:
    """The most recently decoded frames by their numbers, within a limit of memory."""

    def __init__(self) -> None:
        self._frames: OrderedDict[int, av.VideoFrame] = OrderedDict()
        self._bytes = 0
        self.capacity = 0  # how many frames like the latest it can hold

    def get(self, number: int) -> av.VideoFrame | None:
        return self._frames.get(number)

    def clear(self) -> None:
        self._frames.clear()
        self._bytes = 0

    def add(self, number: int, frame: av.VideoFrame) -> None:
        if number in self._frames:
            self._bytes -= _size(self._frames.pop(number))
        self._frames[number] = frame
        size = _size(frame)
        self._bytes += size
        self.capacity = min(MAX_BYTES // size, MAX_FRAMES)
        while self._bytes > MAX_BYTES or len(self._frames) > MAX_FRAMES:
            self._bytes -= _size(self._frames.popitem(last=False)[1])


def _size(frame: av.VideoFrame) -> int:
    return sum(plane.buffer_size for plane in frame.planes)
