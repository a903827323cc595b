"""Reads the sound of a camera or a channel, as mono samples on the recording's clock."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Signal
from neurotic_like.signals.design import band_filter
from neurotic_like.signals.filter import filtered
from neurotic_like.video.camera import Camera
from neurotic_like.video.sound import RATE, Sound, open_sound

Samples = NDArray[np.float32]

_LOWEST = 20.0  # Hz; slower swings cannot be heard, and would use up the range
_LOUD = 8  # standard deviations at full volume


class AudioSource(Protocol):
    """Anything that gives sound between two times of the recording."""

    def read(self, start: float, stop: float, count: int) -> Samples:
        """`count` samples from -1 to 1, evenly from `start` up to `stop`. Gaps are silent."""
        ...

    def close(self) -> None: ...


class CameraSound:
    """The sound tracks of a camera's videos, placed on the recording's clock."""

    def __init__(self, camera: Callable[[], Camera]) -> None:
        """The camera is asked for each time, since synchronizing replaces it."""
        self._camera = camera
        self._sounds: dict[int, Sound | None] = {}

    def exists(self) -> bool:
        return any(self._sound(i) for i in range(len(self._camera().videos)))

    def read(self, start: float, stop: float, count: int) -> Samples:
        camera, samples = self._camera(), np.zeros(count, dtype=np.float32)
        times = np.linspace(start, stop, count, endpoint=False)
        # The clock is straight between its jumps.
        edges = [start, *(at for at, _ in camera.clock.jumps if start < at < stop), stop]
        for first, last in pairwise(edges):
            here = np.flatnonzero((times >= first) & (times < last))
            ends = camera.video_time(first), camera.video_time(last - 1e-9)
            video_times = np.interp(times[here], (first, last), ends)
            files = np.searchsorted(camera.origins, video_times, "right") - 1
            for i in np.unique(files[(files >= 0) & (files < len(camera.videos))]).tolist():
                if sound := self._sound(i):
                    places = (video_times[files == i] - camera.origins[i]) * RATE
                    low, high = int(places[0]), int(places[-1]) + 2
                    heard = sound.read(low / RATE, high / RATE)
                    samples[here[files == i]] = np.interp(places, np.arange(low, high), heard)
        return samples

    def close(self) -> None:
        for sound in filter(None, self._sounds.values()):
            sound.close()

    def _sound(self, index: int) -> Sound | None:
        if index not in self._sounds:
            self._sounds[index] = open_sound(self._camera().videos[index])
        return self._sounds[index]


class ChannelSound:
    """A channel as sound. Its loudest stretch so far sets the volume, so silence stays quiet."""

    def __init__(self, channel: Channel) -> None:
        self._channel = Channel(channel.name, [_audible(piece) for piece in channel.pieces])
        self._scale = 0.0

    def read(self, start: float, stop: float, count: int) -> Samples:
        times, samples = np.linspace(start, stop, count, endpoint=False), np.zeros(count)
        for piece in self._channel.between(start, stop):
            first = max(piece.index_from(start) - 1, 0)
            values = np.nan_to_num(piece.read(first, piece.index_from(stop) + 1))
            if values.size:
                samples += np.interp(
                    times, piece.time_of(first + np.arange(len(values))), values, 0, 0
                )
        self._scale = max(self._scale, _LOUD * float(samples.std()))
        return (samples / (self._scale or 1)).clip(-1, 1).astype(np.float32)

    def close(self) -> None:
        """Nothing is held open."""


def _audible(signal: Signal) -> Signal:
    with suppress(InputError):  # too slow a channel is played as it is
        return filtered([signal], band_filter(signal, _LOWEST, None))[0]
    return signal
