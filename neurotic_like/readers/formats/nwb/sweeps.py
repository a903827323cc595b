"""Groups the series that run at the same time into sweeps, since NWB itself has none."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from neurotic_like.base.errors import listing
from neurotic_like.core.recording import Channel, Sweep, distinct
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.readers.formats.nwb.series import Series


def arrange(file_name: str, series: list[Series]) -> tuple[list[Sweep], list[str], list[str]]:
    """The sweeps, the order of their channels, and notices."""
    notices = []
    counts = Counter(one.role for one in series if one.role)
    swept = [one for one in series if counts[one.role] > 1 and len(one.stretches[0]) == 1]
    others = [one for one in series if counts[one.role] < 2 or len(one.stretches[0]) > 1]
    if _collide(swept):
        swept = _end_to_end(swept)
        notices.append(
            f"The sweeps of {file_name} overlap in time, so they are laid end to end. "
            "Events and other series keep their own times."
        )
    pieces = [replace(signal, name=one.role) for one in swept for (signal,) in one.stretches]
    order = list(dict.fromkeys(piece.name for piece in pieces))
    first = len(order)
    order = distinct(order + [signal.name for one in others for signal in one.stretches[0]])
    for one in others:
        for signals in one.stretches:
            pieces += [replace(s, name=order[first + i]) for i, s in enumerate(signals)]
        first += len(one.stretches[0])

    sweeps, bridged, place = [], set(), {name: i for i, name in enumerate(order)}
    for group in _simultaneous(pieces):
        channels: dict[str, list[Signal]] = {}
        for piece in sorted(group, key=lambda piece: place[piece.name]):
            channels.setdefault(piece.name, []).append(piece)
        bridged |= {name for name, parts in channels.items() if len(parts) > 1}
        sweeps.append(Sweep([s for parts in channels.values() for s in _joined(parts)]))
    if bridged:
        notices.append(
            f"In {file_name}, there are gaps in {listing(sorted(bridged))} while other series run. "
            "They are left blank, and samples after them may be up to half an interval off."
        )
    return sweeps, order, notices


def _span(one: Series) -> tuple[float, float]:
    return one.stretches[0][0].t_start, one.stretches[-1][0].t_stop


def _collide(swept: list[Series]) -> bool:
    """Many converters start every sweep at 0 s."""
    ordered = sorted(swept, key=lambda one: (one.role, _span(one)))
    return any(
        a.role == b.role and _span(b)[0] < _span(a)[1] - 0.5 / a.stretches[0][0].rate
        for a, b in pairwise(ordered)
    )


def _end_to_end(swept: list[Series]) -> list[Series]:
    by_sweep: dict[tuple[float, int], list[Series]] = {}
    seen: Counter[tuple[str, float]] = Counter()
    for one in swept:  # without numbers, the nth response goes with the nth stimulus
        seen[one.role, one.sweep or 0] += 1
        by_sweep.setdefault((one.sweep or 0, seen[one.role, one.sweep or 0]), []).append(one)
    laid, end = [], None
    for _, group in sorted(by_sweep.items()):
        shift = 0.0 if end is None else end - min(_span(one)[0] for one in group)
        for one in group:
            moved = [[replace(s, t_start=s.t_start + shift)] for (s,) in one.stretches]
            laid.append(replace(one, stretches=moved))
        end = max(_span(one)[1] for one in group) + shift
    return laid


def _simultaneous(pieces: list[Signal]) -> list[list[Signal]]:
    groups: list[list[Signal]] = []
    end = -np.inf
    for piece in sorted(pieces, key=lambda piece: piece.t_start):
        if not groups or piece.t_start >= end - 0.5 / max(piece.rate, groups[-1][0].rate):
            groups.append([])
        groups[-1].append(piece)
        end = max(end, piece.t_stop)
    return groups


def _joined(parts: list[Signal]) -> list[Signal]:
    """A sweep holds one signal for each channel. Parts at other rates have to stay apart."""
    joined = []
    for rate in dict.fromkeys(part.rate for part in parts):
        first, *later = same = [part for part in parts if part.rate == rate]
        if later:
            length = round((later[-1].t_start - first.t_start) * rate) + later[-1].length
            first = replace(first, length=length, source=_JoinedSource(Channel("", same)), column=0)
        joined.append(first)
    return joined


@dataclass(frozen=True, eq=False)
class _JoinedSource:
    """A source that joins the pieces of a channel on the first one's grid, with NaN between."""

    channel: Channel

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        samples, first = np.full(stop - start, np.nan), self.channel.pieces[0]
        for piece in self.channel.between(first.time_of(start - 1), first.time_of(stop + 1)):
            at = round((piece.t_start - first.t_start) * first.rate)
            part = piece.read(start - at, stop - at)
            samples[max(at - start, 0) :][: len(part)] = part
        return samples[:, np.newaxis]
