"""Works out which channels lie on the probe, and in what order."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby

from neurotic_like.analysis.perievent import result_units
from neurotic_like.base.errors import listing
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.core.signal import Signal
from neurotic_like.dataset.preprocessing import cleaned, find_in
from neurotic_like.pipeline import Context, step
from neurotic_like.signals.csd import ProbeGeometry


@dataclass(frozen=True)
class Probe:
    """The channels along a linear probe, with what is known of each."""

    channels: tuple[Channel, ...]  # from the top, after the filters
    spacing: float  # mm
    bad: frozenset[str]
    hidden: frozenset[str]
    auxiliary: tuple[Channel, ...]
    layers: tuple[tuple[str, frozenset[str]], ...]

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    def geometry(self, bad: Collection[str] | None = None) -> ProbeGeometry:
        return ProbeGeometry(
            [n in (self.bad if bad is None else bad) for n in self.names], self.spacing
        )


def alike(channels: Sequence[Channel], near: Collection[str] = ()) -> list[Channel]:
    """The likely electrodes among `channels`; of several sets, the one with a name in `near`.

    They are of one kind and rate. Where names say so, as "Raws 1" to "Raws 16" do, they are also of
    one stream. A run is only ever cut at its ends, so neighbours stay neighbours.
    """

    def best(sets: list[list[Channel]]) -> list[Channel]:
        return max(
            sets,
            key=lambda s: (any(c.name in near for c in s), result_units(s[0]) == "V", len(s)),
            default=[],
        )

    kinds: dict[tuple[str, float], list[Channel]] = {}
    for channel in channels:
        kinds.setdefault((result_units(channel), channel.pieces[0].rate), []).append(channel)
    kind = best(list(kinds.values()))
    runs = [list(run) for _, run in groupby(kind, lambda c: re.sub(r"\d+", "", c.name))]
    streams = [run for run in runs if len(run) >= 3]
    return best(streams) if 3 * sum(map(len, streams)) >= 2 * len(kind) else kind


def _fullest(recording: Recording) -> dict[str, Signal]:
    """The sweep with the most channels: in a series, the first may lack some."""
    return {
        s.name: s for s in max((sweep.signals for sweep in recording.sweeps), key=len, default=())
    }


def electrodes_in(
    recording: Recording, without: Collection[str | None] = (), near: Collection[str] = ()
) -> list[Channel]:
    pieces = [Channel(name, [s]) for name, s in _fullest(recording).items() if name not in without]
    return [recording.channels[channel.name] for channel in alike(pieces, near)]


@step("probe", "evoked_responses")
def probe(context: Context) -> Probe | None:
    """The probe of the dataset; None if there is none, or it does not fit the recording."""
    if (given := context.settings.probe) is None:
        return None
    recording = context.get(cleaned)

    def find(names: Sequence[str], *key: str) -> list[Channel]:
        return [c for name in names if (c := find_in(context, ("probe", *key), name, recording))]

    def named(names: Sequence[str], *key: str) -> frozenset[str]:
        return frozenset(channel.name for channel in find(names, *key))

    auxiliary, channels = find(given.auxiliary, "auxiliary"), find(given.channels, "channels")
    if len(channels) < len(given.channels):
        return None  # with one left out, the others would be at wrong depths
    if not channels:
        responses = context.settings.evoked_responses or ()
        without = {*(r.stimulus_channel for r in responses), *(c.name for c in auxiliary)}
        near = {w.channel for r in responses for w in r.windows if w.variable == "csd"}
        channels = electrodes_in(recording, without, near)
        if len(channels) < len(recording.channels.keys() - without):
            taken = listing((channel.name for channel in channels), 4)
            context.note(("probe",), f'{taken} are taken as the probe. If not, add "channels".')
    fullest = _fullest(recording)
    kinds = {(result_units(c), s.rate, s.t_start) for c in channels if (s := fullest.get(c.name))}
    if len(channels) < 3 or len(kinds) > 1:
        text = 'needs three or more channels of one kind, sampled together. List its "channels".'
        context.note(("probe",), text, is_error=True)
        return None
    if not channels[0].units:
        text = (
            "its channels have no unit, and are taken as volts. State it with io_args: {units: …}."
        )
        context.note(("probe",), text)
    return Probe(
        tuple(channels),
        given.spacing,
        named(given.bad, "bad"),
        named(given.hidden, "hidden"),
        tuple(auxiliary),
        tuple((name, named(names, "layers", name)) for name, names in given.layers.items()),
    )
