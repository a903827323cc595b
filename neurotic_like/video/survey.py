"""Finds the packets that give no frame, by decoding only the start and the doubtful ones."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.job import Job
from neurotic_like.video.decoder import Decoder
from neurotic_like.video.formats import DECODE_TIMES_ONLY, SILENT_WHEN_CUT
from neurotic_like.video.orientation import Orientation, Size
from neurotic_like.video.packets import REORDER_SPAN, Packets


@dataclass(frozen=True)
class PacketSurvey:
    """What trial decoding found: the packets that give frames, and the frames' shape."""

    shown: NDArray[np.intp]  # the packets that give a frame, in the file's order
    head: list[int]  # the packets of the first frames, in the order shown
    spoilt: int  # frames at the end that a cut has made untrustworthy
    orientation: Orientation
    size: Size  # of the first frame, upright
    delay: int
    can_reorder: bool


def survey(decoder: Decoder, packets: Packets, job: Job) -> PacketSurvey | None:
    """None if nothing can be decoded."""
    head, orientation, size = _decode_head(decoder, packets, job)
    if not head:
        return None
    delay = decoder.delay
    shown, doubtful = _judge_by_head(packets, head)
    ending: deque[tuple[int, bool]] = deque(maxlen=REORDER_SPAN)  # packet, whether it is patched
    for (key, stop), stage in job.each(_stretches(packets, doubtful)):
        done = key
        for number, frame in decoder.run(key, stop):
            done = max(done, number)
            stage.report((done - key) / (stop - key))
            if frame is not None:
                shown[number] |= doubtful[number]
                ending.append((number, frame.is_corrupt))
    spoilt = _spoilt(packets, list(ending), delay) if doubtful[-1] else 0
    return PacketSurvey(
        np.flatnonzero(shown), head, spoilt, orientation, size, delay, decoder.can_reorder
    )


def _decode_head(
    decoder: Decoder, packets: Packets, job: Job
) -> tuple[list[int], Orientation, Size]:
    """The packets of the first frames, up to some way past the first true key frame."""
    head: list[int] = []
    orientation, size, since_key = Orientation(), (0, 0), 0
    for number, frame in decoder.run(0, len(packets)):
        job.check()
        if frame is None:
            continue
        if not head:
            orientation = Orientation.of(frame)
            size = orientation.turn((frame.width, frame.height))
        head.append(number)
        since_key += bool(since_key or frame.key_frame)
        if since_key == 2 * REORDER_SPAN:
            break
    return head, orientation, size


def _judge_by_head(
    packets: Packets, head: list[int]
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which packets surely give a frame, and which must be decoded to tell."""
    shown, doubtful = ~packets.discarded, packets.doubtful.copy()
    doubtful[-1] |= packets.demuxer in SILENT_WHEN_CUT

    # A clip cut from a longer one opens with pictures that lean on others it has lost. They come
    # before its first frame in the file, or straight after it.
    seen = sorted(head)
    shown[: seen[1] if len(seen) > 1 else len(packets)] = False
    shown[seen[0]] = True

    # Later gaps mean that packets are not frames, as when each holds one field of two.
    settled = len(packets) if len(head) < 2 * REORDER_SPAN else seen[-REORDER_SPAN]
    if not np.isin(np.flatnonzero((shown & ~doubtful)[:settled]), seen).all():
        doubtful[:] = True
    return shown & ~doubtful, doubtful


def _stretches(packets: Packets, doubtful: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """Ranges of packets that hold the doubtful ones and all that those lean on."""
    stretches: list[tuple[int, int]] = []
    for number in np.flatnonzero(doubtful).tolist():
        key = packets.key_before(number - REORDER_SPAN)
        if stretches and key <= stretches[-1][1]:
            key = stretches.pop()[0]
        # One packet more, because MPEG-4 does show a placeholder when nothing follows it.
        stretches.append((key, min(number + 2, len(packets))))
    return stretches


def _spoilt(packets: Packets, ending: list[tuple[int, bool]], delay: int) -> int:
    # Codecs patch a half-written picture with parts of others, so the video ends before it.
    for place, (number, patched) in enumerate(ending):
        if number == len(packets) - 1:
            return len(ending) - place if patched or packets.ends_mid_packet else 0
    # It gave no picture. Those still held back would take their times from packets now lost.
    return delay if packets.demuxer in DECODE_TIMES_ONLY else 0
