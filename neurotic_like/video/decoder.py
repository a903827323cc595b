"""Decodes from any key packet, and traces every picture to the packet that it came from.

FFmpeg's seeks land only near their target, and the timestamps that follow may be guesses. So
packets are recognised by their content and counted, and timestamps serve only to aim the seek.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

import av
import numpy as np

from neurotic_like.video.container import open_stream
from neurotic_like.video.formats import STREAMED
from neurotic_like.video.packets import Packets, demux, fingerprint

Decoded = tuple[int, av.VideoFrame | None]  # packet number; None if the packet was refused


class Decoder:
    """The decoder of one open video file. Starting a `run` ends the one before."""

    def __init__(self, path: Path, packets: Packets) -> None:
        self._path, self._packets = path, packets
        self._open()
        self._fresh = True

    def _open(self) -> None:
        self._container, self._stream = open_stream(self._path)

    def close(self) -> None:
        self._container.close()

    @property
    def delay(self) -> int:
        """How many pictures the codec holds back to put them in order."""
        return int(self._stream.codec_context.reorder_depth)

    @property
    def can_reorder(self) -> bool:
        return bool(self._stream.codec_context.codec.reorder)

    def run(self, key: int, stop: int) -> Iterator[Decoded]:
        """The pictures of packets `key` up to `stop`, in the order in which they are shown."""
        source = self._go_to(key)
        for number, packet in zip(range(key, stop), source, strict=False):
            if fingerprint(packet) != self._packets.fingerprint[number]:
                return  # the file has changed
            packet.pts = number  # the codec hands this on to the packet's picture
            yield from self._decode(packet, number)
        yield from self._decode(None, stop - 1)

    def _decode(self, packet: av.Packet | None, number: int) -> list[Decoded]:
        try:
            frames = self._stream.codec_context.decode(packet)
        except MemoryError:
            raise
        except av.FFmpegError:
            return [(number, None)]
        return [(frame.pts, frame) for frame in frames if frame.pts is not None]

    def _go_to(self, key: int) -> Iterator[av.Packet]:
        if key:
            if self._fresh:  # some encoders describe themselves only in the first packet
                list(self.run(0, 1))
            keys = self._packets.keys
            place = int(np.searchsorted(keys, key))
            for aim in (int(keys[place - back]) for back in (0, 1, 4) if back < place):
                with suppress(av.FFmpegError):
                    if source := self._seek(aim, key):
                        return source
        if not self._fresh:  # the one sure way back to the first packet
            self._container.close()
            self._open()
        self._fresh = False
        source = demux(self._container, self._stream)
        for number, packet in zip(range(key), source, strict=False):
            if number == 0:
                self._decode(packet, 0)
                self._stream.codec_context.flush_buffers()
        return source

    def _seek(self, aim: int, key: int) -> Iterator[av.Packet] | None:
        """Packets from `key` on, if a seek to packet `aim` lands no later than it."""
        packets = self._packets
        stamps = [stamp for stamp in (packets.pts[aim], packets.dts[aim]) if not np.isnan(stamp)]
        if packets.demuxer in STREAMED and not np.isnan(packets.position[aim]):
            self._container.seek(int(packets.position[aim]), unsupported_byte_offset=True)
        elif stamps:
            self._container.seek(int(stamps[0]), stream=self._stream)
        else:
            return None
        self._stream.codec_context.flush_buffers()
        source = demux(self._container, self._stream)
        for packet in source:
            number = packets.identify(packet) if packet.is_keyframe else None
            if number is not None and number >= key:
                return chain([packet], source) if number == key else None
        return None
