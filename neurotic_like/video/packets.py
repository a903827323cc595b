"""Lists the packets of a video. A packet's number is its place in the file, from 0."""

import zlib
from array import array
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import nan
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from numpy.typing import NDArray

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.video.container import CONVERT, open_stream

# H.264 and HEVC put at most 16 B-frames between two other pictures. This bounds, with room to
# spare, how far a frame's place on screen is from its packet's place in the file.
REORDER_SPAN = 20

_MPEG4_PLACEHOLDER_BYTES = 20  # a "not coded" picture is little more than its header
_VP8_SHOW_FRAME = 0x10


@dataclass(frozen=True)
class Packets:
    """A table with one entry for each packet. Stamps are in ticks, and absent ones are NaN."""

    demuxer: str
    codec: str
    tick: float  # s
    stated_rate: float  # Hz
    pixel_shape: float  # width over height, as stored
    pts: NDArray[np.float64]
    dts: NDArray[np.float64]
    length: NDArray[np.float64]
    position: NDArray[np.float64]  # bytes
    fingerprint: NDArray[np.float64]
    discarded: NDArray[np.bool_]  # by an edit list
    ends_mid_packet: bool
    doubtful: NDArray[np.bool_]  # may decode to no picture
    keys: NDArray[np.intp]  # numbers of the packets where decoding can start; always has 0

    def __len__(self) -> int:
        return len(self.pts)

    def key_before(self, number: int) -> int:
        """The last key at or before a packet."""
        return int(self.keys[np.searchsorted(self.keys, max(number, 0), "right") - 1])

    def identify(self, packet: av.Packet) -> int | None:
        """The number of a packet met after a seek, if it can be only one."""
        numbers = np.flatnonzero(self.fingerprint == fingerprint(packet))
        for column, value in (self.position, packet.pos), (self.pts, packet.pts):
            if len(numbers) > 1:  # a still scene gives identical packets
                numbers = numbers[column[numbers] == value]
        return int(numbers[0]) if len(numbers) == 1 else None


def fingerprint(packet: av.Packet) -> int:
    content = memoryview(packet)
    return zlib.crc32(content[-256:], zlib.crc32(content[:256], packet.size))


def demux(
    container: InputContainer, stream: av.VideoStream | av.AudioStream
) -> Iterator[av.Packet]:
    """Packets from the present position, for as long as the file makes sense."""
    with suppress(av.InvalidDataError):
        yield from (packet for packet in container.demux(stream) if packet.size)


def scan(path: Path, job: Job) -> Packets:
    """Read through the file once, decoding nothing."""
    container, stream = open_stream(path)
    with container:
        size, codec = path.stat().st_size, stream.codec_context.name
        rows, done = array("d"), 0.0
        for number, packet in enumerate(demux(container, stream)):
            if number % 64 == 0:
                done = max(done, min((packet.pos or 0) / size, 1.0))
                job.report(done)
            row = (
                *(packet.pts, packet.dts, packet.duration, packet.pos, fingerprint(packet)),
                *(packet.is_discard, _is_doubtful(packet, codec), packet.is_keyframe or not number),
            )
            rows.extend(nan if value is None else value for value in row)
        if not rows:
            raise InputError(f"{path} holds no frames. {CONVERT}")
        columns = np.frombuffer(rows).reshape(-1, len(row)).T.copy()
        pts, dts, length, position, prints, discarded, doubtful, is_key = columns
        return Packets(
            demuxer=container.format.name.split(",")[0],
            codec=codec,
            tick=float(stream.time_base or 1),
            stated_rate=float(stream.guessed_rate or stream.average_rate or 25),
            pixel_shape=float(stream.sample_aspect_ratio or 1),
            pts=pts,
            dts=dts,
            length=length,
            position=position,
            fingerprint=prints,
            discarded=discarded > 0,
            ends_mid_packet=packet.is_corrupt,
            doubtful=doubtful > 0,
            keys=np.flatnonzero(is_key),
        )


def _is_doubtful(packet: av.Packet, codec: str) -> bool:
    return (
        packet.is_corrupt
        or (codec == "mpeg4" and packet.size < _MPEG4_PLACEHOLDER_BYTES)
        or (codec == "vp8" and not memoryview(packet)[0] & _VP8_SHOW_FRAME)
    )
