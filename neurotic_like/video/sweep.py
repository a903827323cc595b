"""Decodes a whole video in one pass, and carries on beyond any damage."""

from collections.abc import Generator
from contextlib import closing
from pathlib import Path

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.video.decoder import Decoder
from neurotic_like.video.formats import THREADED_CODECS
from neurotic_like.video.index import FrameIndex
from neurotic_like.video.numbering import Numbered, number_frames
from neurotic_like.video.quick import QuickDecoder


def sweep(path: Path, index: FrameIndex, job: Job) -> Generator[Numbered]:
    """Every frame that can be decoded and numbered, once and in order."""
    total, due = len(index.timing.times), 0
    keys, key_frames = index.starts()

    def run(decoder: Decoder, place: int) -> Generator[Numbered]:
        nonlocal due
        key = int(keys[place])
        decoded = decoder.run(key, len(index.packets))
        for number, frame in number_frames(decoded, index, key, int(key_frames[place])):
            job.report(due / total)
            if due <= number < total:
                due = number + 1
                yield number, frame

    def nearest() -> int:
        return int(np.searchsorted(key_frames, due, "right")) - 1

    if index.packets.codec in THREADED_CODECS:
        with closing(QuickDecoder(path, index.packets)) as quick:
            yield from run(quick, 0)
    with closing(Decoder(path, index.packets)) as plain:
        place = max(nearest() - 1, 0)  # an open GOP leans on the one before
        while due < total and place < len(keys):
            job.check()
            yield from run(plain, place)
            place = max(place + 1, nearest())
    job.report(1.0)
