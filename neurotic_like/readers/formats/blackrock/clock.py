"""Puts the time stamps of a set of files on one clock.

A pause keeps the time running, but a reset returns it to 0.
"""

from dataclasses import dataclass, field

import numpy as np

from neurotic_like.core.signal import Floats, Indexes
from neurotic_like.readers.formats.blackrock.nev import COMMENT, Nev
from neurotic_like.readers.formats.blackrock.nsx import PTP_RESOLUTION, Stream, Stretch

_LEAST_FALL = 0.1  # s; packets are written a little out of order without any reset


@dataclass
class Clock:
    """The times of the signals and the event packets of a set of files, on one clock."""

    origin: int = 0  # ns; stamps of the Precision Time Protocol are too large for float64 seconds
    starts: list[list[tuple[float, Stretch]]] = field(default_factory=list)  # for each stream
    packet_times: Floats = field(default_factory=lambda: np.empty(0))  # NaN: before the recording
    notices: list[str] = field(default_factory=list)


def set_clock(name: str, streams: list[Stream], nev: Nev | None) -> Clock:
    firsts = [s.stretches[0].stamp for s in streams if s.resolution == PTP_RESOLUTION]
    if not firsts and nev and nev.resolution == PTP_RESOLUTION:
        firsts = nev.packets["stamp"][:1].tolist()
    clock = Clock(min(firsts, default=0))

    def seconds(stamps: Indexes | int, resolution: int) -> Floats:
        return np.divide(stamps - (clock.origin if resolution == PTP_RESOLUTION else 0), resolution)

    # A round lasts from one reset to the next.
    rounds = [_rounds(stream) for stream in streams]
    count = max((len(own) for own, _ in rounds), default=0)
    packet_rounds = np.empty(0, np.int64)
    if nev:
        clock.packet_times = seconds(nev.packets["stamp"], nev.resolution)
        most = max((len(own) - 1 + early for own, early in rounds), default=None)
        resets = _resets(nev, clock.packet_times, most)
        count = count or len(resets) + 1
        packet_rounds = resets.searchsorted(np.arange(len(nev.packets)), "right")
        packet_rounds -= max(len(resets) + 1 - count, 0)
        clock.packet_times[packet_rounds < 0] = np.nan
        if early := np.count_nonzero(packet_rounds < 0):
            clock.notices.append(
                f"{name}: {early} events from before the clock was set are left out."
            )
        if len(resets) + 1 < count and len(nev.packets):
            clock.notices.append(
                f"The .nev of {name} does not show every reset of the clock, so events and spikes "
                "may be in too early a sweep."
            )
    clock.starts, shift = [[] for _ in streams], 0.0
    for index in range(count):
        clock.packet_times[packet_rounds == index] += shift
        end = clock.packet_times[packet_rounds == index].max(initial=shift)
        for stream, (own, _), starts in zip(streams, rounds, clock.starts, strict=True):
            for stretch in own[index] if index < len(own) else ():
                starts.append((shift + float(seconds(stretch.stamp, stream.resolution)), stretch))
                end = max(end, starts[-1][0] + len(stretch.array) / stream.rate)
        shift = float(end)
    if count > 1:
        clock.notices.append(
            f"The clock of {name} was reset during the recording. What follows a reset is put "
            "after what came before it; the time that passed between them is not known."
        )
    return clock


def _rounds(stream: Stream) -> tuple[list[list[Stretch]], int]:
    """The stretches of each round, and how many rounds came before the first with samples.

    Synchronizing two processors leaves a stretch of one sample, which is not kept.
    """
    rounds: list[list[Stretch]] = [[]]
    has_long, middle = any(len(s.array) > 1 for s in stream.stretches), -np.inf
    for stretch in stream.stretches:
        if stretch.stamp < middle:
            rounds.append([])
        if len(stretch.array) > 1 or not has_long:
            rounds[-1].append(stretch)
        # Back by more than half is a reset; less is a slip, which `in_order` mends.
        middle = (stretch.stamp + len(stretch.array) * stream.resolution / stream.rate) / 2
    early = next(i for i, stretches in enumerate(rounds) if stretches)
    return rounds[early:], early


def _resets(nev: Nev, times: Floats, most: int | None) -> Indexes:
    """The packets that follow a reset. The signals tell how many there can be, if there are any."""
    # A comment may be stamped long before it is written, so it alone proves nothing.
    rows = np.flatnonzero((nev.packets["id"] != COMMENT) | (most is not None))
    stamps, falls = nev.packets["stamp"][rows], -np.diff(times[rows])
    found = np.flatnonzero((falls > _LEAST_FALL) & (stamps[1:] < stamps[:-1] / 2))
    return np.sort(rows[1:][found[np.argsort(-falls[found])][:most]])
