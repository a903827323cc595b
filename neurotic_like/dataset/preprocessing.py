"""Sets up the lazy steps that the settings ask for. Nothing is read or computed here."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from neurotic_like.analysis.rauc import MAX_BIN, rauc
from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.dataset.context import find_channel, named_channel, note, noting
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor.filters import ALL, CHEBYSHEV, MONTAGE, Filter
from neurotic_like.signals.design import band_filter, notch_filter
from neurotic_like.signals.filter import filtered
from neurotic_like.signals.groups import groups_of
from neurotic_like.signals.reference import neighbours, paired, recorded_names, referenced


def after_filters(dataset: DatasetState, recording: Recording) -> Recording:
    """Each step sees the channels of the one before."""
    for i, step in enumerate(dataset.settings.filters or ()):
        key = ("filters", i, "channel" if step.channel else "pairs" if step.pairs else "channels")
        names = list(recording.channels) if step.names == [ALL] and not step.channel else step.names
        channels = [
            channel
            for name in dict.fromkeys(names)
            if (channel := find_channel(dataset, key, name, recording))
        ]
        if step.reference and (not channels or len(channels) < len(set(names))):
            continue  # a reference over fewer channels is another reference
        try:
            recording = _after(recording, step, list(dict.fromkeys(channels)))
        except InputError as error:
            rest = " This step is skipped on all its channels." * (len(channels) > 1)
            note(dataset, ("filters", i), f"{error}{rest}", is_error=True)
    return recording


def filtered_channels(dataset: DatasetState) -> list[Channel]:
    """The recorded channels whose samples pass through a filter, also as part of a pair."""
    names: set[str] = set()
    for step in dataset.settings.filters or ():
        if step.reference:
            continue
        if step.names == [ALL] and not step.channel:
            return list(dataset.raw.channels.values())
        for name in step.names:
            if channel := named_channel(dataset.raw, name) or named_channel(
                dataset.uncleaned, name
            ):
                names.update(recorded_names(channel.pieces[0]))
    return [channel for name, channel in dataset.raw.channels.items() if name in names]


def _after(recording: Recording, step: Filter, channels: list[Channel]) -> Recording:
    if step.reference == MONTAGE:
        return _in_montage(recording, step, channels)
    pieces = [piece for channel in channels for piece in channel.pieces]
    groups: list[list[Signal]] = [[pieces[i] for i in group] for group in groups_of(pieces, None)]
    apply: Callable[[Sequence[Signal]], list[Signal]]
    if step.reference:
        by_sweep: dict[int, list[Signal]] = {}
        for piece in pieces:
            by_sweep.setdefault(recording.sweep_at(piece.t_start), []).append(piece)
        groups, apply = list(by_sweep.values()), partial(referenced, kind=step.reference)
    else:
        designs = {
            rate: _design(step, signal)
            for rate, signal in {g[0].rate: g[0] for g in groups}.items()
        }

        def apply(signals: Sequence[Signal]) -> list[Signal]:
            return filtered(signals, designs[signals[0].rate])

    new = {old: made for group in groups for old, made in zip(group, apply(group), strict=True)}
    names = {old.name: made.name for old, made in new.items()}
    sweeps = [
        replace(sweep, signals=[new.get(s, s) for s in sweep.signals]) for sweep in recording.sweeps
    ]
    return replace(
        recording, sweeps=sweeps, order=[names.get(name, name) for name in recording.order]
    )


def _in_montage(recording: Recording, step: Filter, channels: list[Channel]) -> Recording:
    """Pairs take the place of their contacts. A channel in no pair stays."""
    own = {name: (named_channel(recording, name) or channels[0]).name for name in step.names}
    pairs = [(own[a], own[b]) for a, b in step.pairs or ()] or neighbours(
        [c.name for c in channels]
    )
    if not (pairs := list(dict.fromkeys(pairs))):
        raise InputError(
            "no two channels have one name and consecutive numbers, as HL1 and HL2 do. List the "
            '"pairs", as in [[A, B], [B, C]].'
        )
    used, sweeps = {name for pair in pairs for name in pair}, []
    for sweep in recording.sweeps:
        present, made = {signal.name: signal for signal in sweep.signals}, []
        alike: dict[object, list[tuple[str, str]]] = {}
        for a, b in (pair for pair in pairs if present.keys() >= set(pair)):
            alike.setdefault((present[a].rate, present[a].units), []).append((a, b))
        for group in alike.values():
            names = list(dict.fromkeys(name for pair in group for name in pair))
            places = [(names.index(a), names.index(b)) for a, b in group]
            made += paired([present[name] for name in names], places)
        rest = [signal for signal in sweep.signals if signal.name not in used]
        sweeps.append(replace(sweep, signals=made + rest))
    return replace(recording, sweeps=sweeps, order=())


def _design(step: Filter, signal: Signal) -> Floats:
    if step.notch:
        return notch_filter(signal, step.notch, step.harmonics, step.quality)
    highpass, lowpass = (
        sorted(step.bandstop, reverse=True) if step.bandstop else (step.highpass, step.lowpass)
    )
    return band_filter(
        signal,
        highpass,
        lowpass,
        step.order,
        step.attenuation if step.design == CHEBYSHEV else None,
    )


def rauc_channels(dataset: DatasetState) -> list[Channel]:
    duration, baseline = dataset.settings.rauc_bin_duration, dataset.settings.rauc_baseline
    if duration is None:
        return []
    channels = dataset.recording.channels
    pieces = [piece for channel in channels.values() for piece in channel.pieces]
    if duration * (fastest := max((piece.rate for piece in pieces), default=0)) > MAX_BIN:
        text = f"a bin would hold over {MAX_BIN:,} samples. Use {MAX_BIN // fastest:g} s or less."
        note(dataset, ("rauc_bin_duration",), text, is_error=True)
        return []
    areas: dict[Signal, Signal] = {}
    for group in ([pieces[i] for i in positions] for positions in groups_of(pieces)):
        with noting(dataset, ("rauc_bin_duration",), is_error=False):
            areas.update(zip(group, rauc(group, duration, baseline), strict=True))
    return [
        Channel(name, [areas[piece] for piece in channel.pieces])
        for name, channel in channels.items()
        if all(piece in areas for piece in channel.pieces)
    ]
