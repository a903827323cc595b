"""Finds channels by name, whether they were recorded or derived."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from neurotic_like.analysis.rauc import MAX_BIN, rauc
from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Channel, Recording, Sweep
from neurotic_like.core.signal import Signal
from neurotic_like.dataset.inputs import raw
from neurotic_like.dataset.outputs import Kind, Output, outputs
from neurotic_like.dataset.preprocessing import after_filter, cleaned, note_missing_channel
from neurotic_like.descriptor import Key
from neurotic_like.pipeline import Context, Cycle, Pending, Results, Step, step
from neurotic_like.signals.groups import groups_of


def derived_names(
    results: Results, *, on_request: bool | None = None
) -> Iterator[tuple[str, Output]]:
    """Each derived channel with its output. Those that wait for the asking step are left out."""
    for output in results.get(outputs, Kind.CHANNEL):
        if on_request in (None, output.on_request):
            with suppress(Cycle):
                yield from [(name, output) for name in output.names_in(results)]


@step()
def channel(context: Context, name: str, stage: Step[Recording] = cleaned) -> Channel | None:
    """The channel of that name after a stage of preprocessing, or else the derived one."""
    if found := context.get(stage).channel(name):
        return found
    for output in (output for known, output in derived_names(context) if known == name):
        derived: Channel = context.get(output.step, name)
        return derived if output.on_request else context.get(_filtered_alone, derived)
    return None


@step("filters")
def _filtered_alone(context: Context, derived: Channel) -> Channel:
    """A derived channel after the filters that name it. "All" means the recorded ones."""
    steps = enumerate(context.settings.filters or ())
    recording = Recording([Sweep([piece]) for piece in derived.pieces])
    for i, keys in steps:
        if derived.name in keys.names and not keys.reference:
            recording = after_filter(context, recording, i, keys, [*recording.channels.values()])
    return recording.channels[derived.name]


def find_channel(
    context: Context, key: Key, name: str, stage: Step[Recording] = cleaned
) -> Channel | None:
    """The channel that a key names. It is None while it is pending, or with the problem noted."""
    with suppress(Pending), context.noting(key):
        if (found := context.get(channel, name, stage)) is None:
            note_missing_channel(context, key, name, context.get(stage))
        return found
    return None


@step()
def processed(context: Context) -> Recording:
    """The cleaned recording with the channels that plug-ins derive from it."""
    recording = context.get(cleaned)
    derived: list[Channel] = []
    for name, output in derived_names(context, on_request=False):
        with suppress(Pending), context.noting(output.step.settings[:1]):
            if name in recording.channels:
                raise InputError(f'the recording has a channel "{name}" already. Rename one.')
            derived += filter(None, [context.get(channel, name, cleaned)])
    return with_channels(recording, derived)


def with_channels(recording: Recording, channels: list[Channel]) -> Recording:
    """The recording with further channels, each piece in the sweep in which it starts."""
    added: dict[int, list[Signal]] = {}
    for piece in (piece for one in channels for piece in one.pieces):
        added.setdefault(recording.sweep_at(piece.t_start + 0.5 / piece.rate), []).append(piece)
    sweeps = [
        replace(sweep, signals=[*sweep.signals, *added.get(i, ())])
        for i, sweep in enumerate(recording.sweeps)
    ]
    return replace(recording, sweeps=sweeps) if added else recording


def raw_channel(results: Results, channel: Channel) -> Channel | None:
    """The channel as it was recorded; None if nothing has been done to it."""
    channels, first = results.get(raw).channels, channel.pieces[0]
    found = channels.get(channel.name) or channels.get(first.annotations.get("alias", ""))
    return found if found and found.pieces[0] is not first else None


def renamed(channel: Channel, name: str) -> Channel:
    return Channel(name, [replace(piece, name=name) for piece in channel.pieces])


@step("rauc_bin_duration", "rauc_baseline")
def rauc_channels(context: Context) -> dict[str, Channel]:
    """The rectified area under the curve of each channel, by that channel's name."""
    key, duration = ("rauc_bin_duration",), context.settings.rauc_bin_duration
    if duration is None:
        return {}
    channels = context.get(cleaned).channels
    pieces = [piece for channel in channels.values() for piece in channel.pieces]
    if duration * (fastest := max((piece.rate for piece in pieces), default=0)) > MAX_BIN:
        text = f"a bin would hold over {MAX_BIN:,} samples. Use {MAX_BIN // fastest:g} s or less."
        context.note(key, text, is_error=True)
        return {}
    areas: dict[Signal, Signal] = {}
    for group in ([pieces[i] for i in positions] for positions in groups_of(pieces)):
        with context.noting(key, is_error=False):
            made = rauc(group, duration, context.settings.rauc_baseline)
            areas.update(zip(group, made, strict=True))
    return {
        name: Channel(name, [areas[piece] for piece in channel.pieces])
        for name, channel in channels.items()
        if all(piece in areas for piece in channel.pieces)
    }


@step()
def _rauc_names(context: Context) -> list[str]:
    return [f"{name} RAUC" for name in context.get(rauc_channels)]


@step()
def _rauc_channel(context: Context, name: str) -> Channel:
    return renamed(context.get(rauc_channels)[name.removesuffix(" RAUC")], name)


OUTPUTS = [Output(Kind.CHANNEL, _rauc_channel, _rauc_names, on_request=True)]
