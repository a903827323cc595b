"""Reads a video's sound as mono samples, at one rate and in video time."""

import math
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Self

import av
import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.errors import InputError, cause
from neurotic_like.video.container import open_stream
from neurotic_like.video.packets import demux
from neurotic_like.video.track import AudioTrack, Piece
from neurotic_like.video.video import Video

RATE = 48_000  # Hz

_ROUNDING = 2  # samples by which ranges that meet in seconds can overlap or miss
_PACKETS_TRIED = 50  # a clip cut from a longer one may begin with broken ones


def open_sound(video: Video) -> "Sound | None":
    """The first track that can be decoded, or None if there is none."""
    if video.index is None:
        return None
    video.state.require_readable()
    for number in range(_count_tracks(video)):
        if _decodes(video, number):
            return Sound(video, number)
    return None


def _count_tracks(video: Video) -> int:
    with open_stream(video.path)[0] as container:
        return len(container.streams.audio)


def _decodes(video: Video, number: int) -> bool:
    with open_stream(video.path)[0] as container, suppress(av.FFmpegError):
        stream = container.streams.audio[number]
        if stream.codec_context is not None:
            for packet in islice(demux(container, stream), _PACKETS_TRIED):
                with suppress(av.FFmpegError):
                    if packet.decode():
                        return True
    return False


class Sound:
    """The sound of a video, as `open_sound` returns it.

    It opens the file for itself, so it never waits for a picture.
    """

    def __init__(self, video: Video, number: int) -> None:
        assert video.index is not None
        self._path, self._index, self._number = video.path, video.index, number
        self._state = video.state
        self._lock = threading.Lock()
        self._track: AudioTrack | None = None
        self._coming: Iterator[Piece] = iter(())
        self._held: list[Piece] = []  # decoded, and reaching beyond the last read
        self._position: int | None = None  # the sample after the last read

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def read(self, start: float, stop: float) -> NDArray[np.float32]:
        """The mean of the channels between two video times, with silence where there is no sound.

        Any thread may call this. A range that follows the last one needs no seek.
        """
        if not -math.inf < start <= stop < math.inf:
            raise ValueError(f"Sound cannot be read from {start} s to {stop} s.")
        samples = np.zeros(round((stop - start) * RATE), np.float32)
        with self._lock:
            try:
                self._state.require_readable()
                self._fill(samples, round(start * RATE))
            except BaseException as error:
                self._release()  # so that a drive that comes back is opened afresh
                if isinstance(error, av.FFmpegError):
                    raise InputError(
                        f"{self._path}: the sound at {start:.3f} s cannot be read: {cause(error)}. "
                        "Check that its drive is still connected."
                    ) from error
                raise
        return samples

    def close(self) -> None:
        """Let go of the file. A later `read` opens it again."""
        with self._lock:
            self._release()

    def _fill(self, samples: NDArray[np.float32], first: int) -> None:
        if self._position is None or abs(first - self._position) > _ROUNDING:
            self._track = self._track or AudioTrack(self._path, self._index, self._number)
            self._coming, self._held = self._track.pieces(first / RATE, RATE), []
        self._position = end = first + len(samples)
        held, self._held = iter(self._held), []
        while piece := next(held, None) or next(self._coming, None):
            at, sound = piece
            low, high = max(at, first), min(at + len(sound), end)
            if low < high:
                samples[low - first : high - first] = sound[low - at : high - at]
            if at + len(sound) > end - _ROUNDING:
                self._held.append(piece)
            if at + len(sound) >= end:
                break
        self._held.extend(held)

    def _release(self) -> None:
        track, self._track = self._track, None
        self._coming, self._held, self._position = iter(()), [], None
        if track:
            track.close()
