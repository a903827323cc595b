"""Decodes a video's sound from any moment on, and places every sample in video time."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, dropwhile
from pathlib import Path

import av
import numpy as np
from numpy.typing import NDArray

from neurotic_like.video.container import open_stream
from neurotic_like.video.formats import STREAMED
from neurotic_like.video.index import FrameIndex
from neurotic_like.video.packets import demux

Piece = tuple[int, NDArray[np.float32]]  # the number of its first sample, and the samples
_Stamped = tuple[av.Packet, float]  # with what its stamp would read at video time 0, in s

_RUN_UP = 0.5  # s; after a seek, a codec needs some packets to settle
_SLACK = 0.01  # s; stamps are rounded, so only a larger step is a gap or an overlap


class AudioTrack:
    """One stream of sound in an open file. Starting `pieces` again spoils those before."""

    def __init__(self, path: Path, index: FrameIndex, number: int) -> None:
        self._path, self._index, self._number = path, index, number
        self._container, self._film = open_stream(path)

    def close(self) -> None:
        self._container.close()

    def pieces(self, start: float, rate: int) -> Iterator[Piece]:
        """Mono sound from no later than video time `start`, if there is any so early."""
        packets = self._go_to(start - _RUN_UP)
        # A seek can land a long way back. Some codecs pack seconds of sound into one packet.
        early = start - _RUN_UP - 2
        return _resample(_decode(dropwhile(lambda p: _time(p) < early, packets)), rate)

    def _go_to(self, t: float) -> Iterator[_Stamped]:
        # Sound is not always stored beside the pictures that it goes with.
        back = 0.5
        while t - back > 0:
            with suppress(av.FFmpegError):
                self._seek(t - back)
                self._container.streams.audio[self._number].codec_context.flush_buffers()
                packets = dropwhile(lambda p: p[0].pts is None, self._packets())
                if (first := next(packets, None)) and _time(first) <= t:
                    return chain([first], packets)
            back *= 4
        # Only a fresh start is sure to find the first packet, and the note of its priming.
        self._container.close()
        self._container, self._film = open_stream(self._path)
        return self._packets()

    def _seek(self, t: float) -> None:
        packets, timing = self._index.packets, self._index.timing
        if packets.demuxer in STREAMED:  # by bytes, since their stamps may start again
            frame = np.searchsorted(timing.times, t)
            places = packets.position[(self._index.frame_of >= 0) & (self._index.frame_of <= frame)]
            self._container.seek(
                int(np.fmax.reduce(places, initial=0)), unsupported_byte_offset=True
            )
        else:  # by the pictures, since many files index nothing else
            self._container.seek(int((t + timing.origins[0]) / packets.tick), stream=self._film)

    def _packets(self) -> Iterator[_Stamped]:
        timing = self._index.timing
        joins = self._index.packets.position[timing.clip_starts[1:]]
        clip = 0
        for packet in demux(self._container, self._container.streams.audio[self._number]):
            if packet.pos is not None:
                clip = int(np.count_nonzero(joins <= packet.pos))
            yield packet, float(timing.origins[clip])


def _time(stamped: _Stamped) -> float:
    packet, origin = stamped
    return np.nan if packet.pts is None else float(packet.pts * packet.time_base) - origin


def _decode(packets: Iterable[_Stamped]) -> Iterator[tuple[av.AudioFrame, float | None]]:
    for packet, origin in packets:
        with suppress(av.FFmpegError):  # a damaged packet leaves a silence
            for frame in packet.decode():
                if isinstance(frame, av.AudioFrame):
                    yield frame, None if frame.time is None else frame.time - origin


def _resample(frames: Iterable[tuple[av.AudioFrame, float | None]], rate: int) -> Iterator[Piece]:
    stretch: _SoundStretch | None = None
    for frame, t in frames:
        if t is None and stretch:
            t = stretch.end
        if t is None:
            continue
        if stretch is None or stretch.kind != _kind(frame) or abs(t - stretch.end) > _SLACK:
            yield from stretch.add(None) if stretch else ()
            stretch = _SoundStretch(frame, t, rate)
        yield from stretch.add(frame)
    yield from stretch.add(None) if stretch else ()


def _kind(frame: av.AudioFrame) -> tuple[str, str, int]:
    return frame.format.name, frame.layout.name, frame.sample_rate


class _SoundStretch:
    """A stretch of unbroken sound, whose samples are counted from its first stamp."""

    def __init__(self, first: av.AudioFrame, start: float, rate: int) -> None:
        self.kind, self.end = _kind(first), start
        self._next = round(start * rate)
        self._resampler = av.AudioResampler("flt", rate=rate)

    def add(self, frame: av.AudioFrame | None) -> Iterator[Piece]:
        """None ends the stretch."""
        if frame is not None:
            self.end += frame.samples / frame.sample_rate
        for done in self._resampler.resample(frame):
            channels = done.to_ndarray().reshape(done.samples, -1)
            yield self._next, channels.mean(axis=1, dtype=np.float32)
            self._next += done.samples
