"""Gives decoded pictures their frame numbers, and leaves out any whose number is uncertain."""

from collections.abc import Iterator
from itertools import chain, islice

import av

from neurotic_like.video.decoder import Decoded
from neurotic_like.video.index import FrameIndex
from neurotic_like.video.packets import REORDER_SPAN

Numbered = tuple[int, av.VideoFrame]


def number_frames(
    run: Iterator[Decoded], index: FrameIndex, key: int, goal: int
) -> Iterator[Numbered]:
    """Number a run that began at packet `key`, unless it has no sound start by frame `goal`."""
    placed = ((int(index.frame_of[number]), frame) for number, frame in run)
    placed = (pair for pair in placed if pair[0] >= 0)
    first = _first_key_frame(placed, goal) if key else None
    if key and first is None:
        return
    if index.exact:
        for place, frame in chain([first] if first else [], placed):
            if frame is not None:
                yield place, frame
    elif first:
        yield from _count_from_key(first, placed, int(index.frame_of.max()) + 1)
    else:
        yield from _count(placed, 0)


def _first_key_frame(placed: Iterator[Decoded], goal: int) -> Numbered | None:
    # What comes before it leans on pictures that the seek skipped. The codec is asked, since a
    # file that has lost its index may call every packet a key.
    for place, frame in placed:
        if frame is not None and frame.key_frame:
            return place, frame
        if place > goal + REORDER_SPAN:
            break
    return None


def _count_from_key(first: Numbered, placed: Iterator[Decoded], total: int) -> Iterator[Numbered]:
    # In an open GOP, the packets just after the key frame are shown before it and so never come
    # out here. The earliest packet that does come out tells how many of them there are.
    key_place, key_frame = first
    ahead = []
    for place, frame in islice(placed, REORDER_SPAN):
        if frame is None:
            return
        ahead.append((place, frame))
        if place == key_place + 1:
            break
    following = min((place for place, _ in ahead), default=total)
    if 0 < following - key_place <= REORDER_SPAN:
        yield following - 1, key_frame
        yield from _count(chain(ahead, placed), following)


def _count(placed: Iterator[Decoded], number: int) -> Iterator[Numbered]:
    # Pictures wait until their packets make an unbroken range, which shows that none was lost:
    # one lost picture would shift the number of every later one.
    waiting: list[av.VideoFrame] = []
    furthest = -1
    for place, frame in placed:
        if frame is None or place < number or len(waiting) > REORDER_SPAN:
            return
        waiting.append(frame)
        furthest = max(furthest, place)
        if furthest == number + len(waiting) - 1:
            yield from enumerate(waiting, number)
            number, waiting = furthest + 1, []
