"""Decodes faster than the plain decoder, for as long as the file is undamaged."""

import os
from collections.abc import Iterator
from pathlib import Path

import av

from neurotic_like.video.decoder import Decoded, Decoder
from neurotic_like.video.packets import Packets

_MOST_THREADS = 6  # each holds pictures of its own, and must be fed before the first comes out


class QuickDecoder(Decoder):
    """A decoder that works on several frames at once, and can skip unreferenced ones.

    Frame threads report an error against a later packet and lose the pictures that came with it.
    So a run ends at the first sign of damage, and leaves that stretch to a plain `Decoder`.
    """

    def __init__(self, path: Path, packets: Packets) -> None:
        super().__init__(path, packets)
        # Earlier packets may give no picture, or one that lacks a field and must not be used.
        self.wanted_from = 0

    def _open(self) -> None:
        super()._open()
        self._stream.codec_context.thread_type = "FRAME"
        self._stream.codec_context.thread_count = min((os.cpu_count() or 1) + 1, _MOST_THREADS)

    def run(self, key: int, stop: int) -> Iterator[Decoded]:
        for number, frame in super().run(key, stop):
            if frame is None or frame.is_corrupt:
                return
            yield number, frame

    def _decode(self, packet: av.Packet | None, number: int) -> list[Decoded]:
        # Not in HEVC, where a higher temporal layer may lean on a "non-reference" picture.
        skip = number < self.wanted_from and self._packets.codec == "h264"
        self._stream.codec_context.skip_frame = "NONREF" if skip else "DEFAULT"
        return super()._decode(packet, number)
