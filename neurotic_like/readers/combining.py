"""Combines several recordings on one clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from neurotic_like.core.recording import Channel, Recording, Sweep, distinct


@dataclass(frozen=True)
class Part:
    """A recording to be combined with others, with its time offset and its channel prefix."""

    recording: Recording
    offset: float = 0.0  # s, added to its own times
    prefix: str | None = None  # put before the names of its channels


def combine(parts: Sequence[Part]) -> Recording:
    """Sweeps that overlap in time become one sweep.

    A channel that has the name and unit of an earlier one, and never runs at the same time, goes on
    from it: that is how consecutive files join. Otherwise it gets a distinct name.
    """
    sweeps: list[Sweep] = []
    for part in parts:
        moved = [s.shifted(part.offset) if part.offset else s for s in part.recording.sweeps]
        names = _names(Recording(moved), Recording(sweeps), part.prefix)
        sweeps += [
            replace(sweep, signals=[replace(s, name=names[s.name]) for s in sweep.signals])
            for sweep in moved
        ]
    recordings = [part.recording for part in parts]
    dates = (
        p.recording.started - timedelta(seconds=p.offset) for p in parts if p.recording.started
    )
    loose = [e for sweep in sweeps if not (sweep.signals or sweep.trains) for e in sweep.events]
    return Recording(
        sweeps=_merged([sweep for sweep in sweeps if sweep.signals or sweep.trains]) or [Sweep()],
        format=", ".join(dict.fromkeys(recording.format for recording in recordings)),
        events=[e.shifted(p.offset) for p in parts for e in p.recording.events] + loose,
        started=next(dates, None),
        annotations=recordings[0].annotations,
        notices=[notice for recording in recordings for notice in recording.notices],
        files=[file for recording in recordings for file in recording.files],
        order=list(Recording(sweeps).channels),
        states={p: state for r in reversed(recordings) for p, state in r.states.items()},
    )


def _names(new: Recording, earlier: Recording, prefix: str | None) -> dict[str, str]:
    names: dict[str, str] = {}
    for name, channel in new.channels.items():
        wanted = f"{prefix} {name}" if prefix else name
        if wanted in earlier.channels and not _continues(earlier.channels[wanted], channel):
            taken = dict.fromkeys([*earlier.channels, *new.channels, *names.values()])
            wanted = distinct([*taken, wanted])[-1]
        names[name] = wanted
    return names


def _continues(earlier: Channel, later: Channel) -> bool:
    # Half a sample of overlap is rounding in the offset.
    return earlier.units == later.units and not any(
        min(a.t_stop, b.t_stop) - max(a.t_start, b.t_start) > 0.5 / a.rate
        for a in later.pieces
        for b in earlier.pieces
    )


def _merged(sweeps: list[Sweep]) -> list[Sweep]:
    merged: list[Sweep] = []
    for sweep in sorted(sweeps, key=lambda sweep: sweep.span):
        slack = min((0.5 / signal.rate for signal in sweep.signals), default=0.0)
        if merged and sweep.span[0] < merged[-1].span[1] - slack:
            last = merged.pop()
            sweep = replace(
                last,
                signals=[*last.signals, *sweep.signals],
                events=[*last.events, *sweep.events],
                trains=[*last.trains, *sweep.trains],
            )
        merged.append(sweep)
    return merged
