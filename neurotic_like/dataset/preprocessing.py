"""From the raw recording to the cleaned one: repair, filters, and cleaning, in that order.

All of it is lazy, so no sample is filtered here.
"""

from dataclasses import replace
from itertools import chain, takewhile

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.dataset.inputs import raw, recording_name
from neurotic_like.dataset.outputs import Cleaning, Kind, outputs
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.filters import ALL, CHEBYSHEV, MONTAGE, Filter
from neurotic_like.pipeline import Context, Step, step
from neurotic_like.signals.design import band_filter, notch_filter
from neurotic_like.signals.filter import filtered
from neurotic_like.signals.groups import groups_of
from neurotic_like.signals.reference import neighbours, paired, referenced


@step()
def uncleaned(context: Context) -> Recording:
    """After the filters alone. Searches look here, since cleaning may remove what they look for."""
    return context.get(_after_filters, context.get(raw))


@step()
def repaired(context: Context) -> Cleaning:
    """After the steps that come before the filters, which would spread an artifact."""
    return _after_stage(context, Kind.REPAIR, Cleaning(context.get(raw)))


@step()
def before_cleaning(context: Context) -> Recording:
    """After repair and the filters. Artifacts are looked for here."""
    return context.get(_after_filters, context.get(repaired).recording)


@step()
def cleaning(context: Context) -> Cleaning:
    so_far = replace(context.get(repaired), recording=context.get(before_cleaning))
    return _after_stage(context, Kind.CLEAN, so_far)


@step()
def cleaned(context: Context) -> Recording:
    """The signals that are analysed."""
    return context.get(cleaning).recording


@step()
def cleaning_input(context: Context, stage: Step[Cleaning]) -> Recording:
    """The recording that one of the cleaning steps is given."""
    return _after_stage(
        context, Kind.CLEAN, Cleaning(context.get(before_cleaning)), stage
    ).recording


def _after_stage(context: Context, kind: Kind, so_far: Cleaning, until: object = None) -> Cleaning:
    for output in takewhile(lambda output: output.step is not until, context.get(outputs, kind)):
        with context.noting(output.step.settings[:1]):
            done: Cleaning = context.get(output.step, so_far.recording)
            changed, excluded = so_far.changed + done.changed, so_far.excluded + done.excluded
            so_far = Cleaning(done.recording, changed, excluded)
    return so_far


def note_missing_channel(context: Context, key: Key, name: str, recording: Recording) -> None:
    advice = suggest(name, recording.channels)
    context.note_absent(key, f'"{name}" is not in {context.get(recording_name)}. {advice}')


def find_in(context: Context, key: Key, name: str, recording: Recording) -> Channel | None:
    """The channel of this recording that a key names; or None, with the problem noted."""
    if (found := recording.channel(name)) is None:
        note_missing_channel(context, key, name, recording)
    return found


@step("filters")
def _after_filters(context: Context, recording: Recording) -> Recording:
    """Each filter sees the channels of the one before. Derived channels are filtered later."""
    filterable = (o for o in context.get(outputs, Kind.CHANNEL) if not o.on_request)
    derived = {name for output in filterable for name in output.names_in(context)}
    for i, keys in enumerate(context.settings.filters or ()):
        key = ("filters", i, "channel" if keys.channel else "pairs" if keys.pairs else "channels")
        names = list(recording.channels) if keys.names == [ALL] and not keys.channel else keys.names
        names = [name for name in dict.fromkeys(names) if keys.reference or name not in derived]
        channels = [found for name in names if (found := find_in(context, key, name, recording))]
        # A reference over fewer channels would be another reference.
        if channels and not (keys.reference and len(channels) < len(names)):
            recording = after_filter(context, recording, i, keys, list(dict.fromkeys(channels)))
    return recording


def after_filter(
    context: Context, recording: Recording, index: int, keys: Filter, channels: list[Channel]
) -> Recording:
    """The recording after one item of `filters`, which is skipped if it cannot be done."""
    try:
        apply = _in_montage if keys.reference == MONTAGE else _on_channels
        return apply(context, recording, keys, channels)
    except InputError as error:
        rest = " This step is skipped on all its channels." * (len(channels) > 1)
        context.note(("filters", index), f"{error}{rest}", is_error=True)
        return recording


# As steps of their own, these give the very same signals when only another filter has changed.
_filtered = step()(lambda _, signals, sections: filtered(signals, sections))
_referenced = step()(lambda _, signals, kind: referenced(signals, kind=kind))
_paired = step()(lambda _, signals, pairs: paired(signals, pairs))


def _on_channels(
    context: Context, recording: Recording, keys: Filter, channels: list[Channel]
) -> Recording:
    pieces = [piece for channel in channels for piece in channel.pieces]
    if keys.reference:
        by_sweep: dict[int, list[Signal]] = {}
        for piece in pieces:
            by_sweep.setdefault(recording.sweep_at(piece.t_start), []).append(piece)
        groups = list(by_sweep.values())
        made = [context.get(_referenced, group, keys.reference) for group in groups]
    else:
        groups = [[pieces[i] for i in group] for group in groups_of(pieces, None)]
        firsts = {group[0].rate: group[0] for group in groups}
        designs = {rate: _design(keys, signal) for rate, signal in firsts.items()}
        made = [context.get(_filtered, group, designs[group[0].rate]) for group in groups]
    new = dict(zip(chain(*groups), chain(*made), strict=True))
    names = {old.name: signal.name for old, signal in new.items()}
    sweeps = [
        replace(sweep, signals=[new.get(s, s) for s in sweep.signals]) for sweep in recording.sweeps
    ]
    return replace(
        recording, sweeps=sweeps, order=[names.get(name, name) for name in recording.order]
    )


def _in_montage(
    context: Context, recording: Recording, keys: Filter, channels: list[Channel]
) -> Recording:
    """Pairs take the place of their contacts. A channel in no pair stays."""
    own = {name: (recording.channel(name) or channels[0]).name for name in keys.names}
    pairs = [(own[a], own[b]) for a, b in keys.pairs or ()] or neighbours(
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
            made += context.get(_paired, [present[name] for name in names], places)
        rest = [signal for signal in sweep.signals if signal.name not in used]
        sweeps.append(replace(sweep, signals=made + rest))
    return replace(recording, sweeps=sweeps, order=())


def _design(keys: Filter, signal: Signal) -> Floats:
    if keys.notch:
        return notch_filter(signal, keys.notch, keys.harmonics, keys.quality)
    highpass, lowpass = (
        sorted(keys.bandstop, reverse=True) if keys.bandstop else (keys.highpass, keys.lowpass)
    )
    return band_filter(
        signal,
        highpass,
        lowpass,
        keys.order,
        keys.attenuation if keys.design == CHEBYSHEV else None,
    )
