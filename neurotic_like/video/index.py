"""Finds which packets become frames, in what order and at what times."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.video.container import CONVERT
from neurotic_like.video.decoder import Decoder
from neurotic_like.video.orientation import Orientation, Size
from neurotic_like.video.packets import Packets, scan
from neurotic_like.video.survey import survey
from neurotic_like.video.timing import Timing, find_timing

_MOST_STRETCH = 16  # more is a damaged header


@dataclass(frozen=True)
class FrameIndex:
    """The packets of a video, and the number and time of the frame that each gives."""

    packets: Packets
    timing: Timing
    orientation: Orientation
    size: Size  # of the first frame, upright
    # For each packet, the number of its frame, or -1 if it has none. Unless `exact`, these are
    # in the file's order, and only decoding tells how neighbours swap places.
    frame_of: NDArray[np.intp]
    exact: bool

    @property
    def shown_size(self) -> Size:
        """In square pixels. One side is stretched, so that no detail is lost."""
        (width, height), shape = self.orientation.turn(self.size), self.packets.pixel_shape
        if not 1 / _MOST_STRETCH <= shape <= _MOST_STRETCH:
            return self.size
        return self.orientation.turn((round(width * max(shape, 1)), round(height / min(shape, 1))))

    def starts(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The packets where decoding can start, and their frames."""
        keys = self.packets.keys[1:]
        keys = keys[self.frame_of[keys] >= 0]
        return np.append(0, keys), np.append(0, self.frame_of[keys])


def build_index(path: Path, job: Job) -> FrameIndex:
    text = f"Indexing {path.name}"
    packets = scan(path, job.part(0.0, 0.8, text))
    with closing(Decoder(path, packets)) as decoder:
        found = survey(decoder, packets, job.part(0.8, 1.0, text))
    if found is None or len(found.shown) <= found.spoilt:
        raise InputError(f"{path} has no frame that can be decoded. {CONVERT}")
    timing = find_timing(packets, found.shown, found.delay).without_last(found.spoilt)
    order, exact = found.shown, not found.can_reorder
    # The stamps are believed only if they agree with what the codec did at the start.
    if timing.order is not None and timing.order[: len(found.head)].tolist() == found.head:
        order, exact = timing.order, True
    frame_of = np.full(len(packets), -1)
    frame_of[order] = np.arange(len(order))
    job.report(1.0, text)
    return FrameIndex(packets, timing, found.orientation, found.size, frame_of, exact)
