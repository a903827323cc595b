"""The pipeline steps that give the channels of ΔF/F."""

from dataclasses import replace

import numpy as np

from neurotic_like.base.errors import InputError, listing, suggest
from neurotic_like.core.recording import Channel, Recording, Sweep
from neurotic_like.core.signal import ArraySource, Signal
from neurotic_like.dataset.exclusions import excluded_times
from neurotic_like.dataset.inputs import raw, recording_name
from neurotic_like.dataset.outputs import Kind, Output
from neurotic_like.dataset.preprocessing import cleaned
from neurotic_like.pipeline import Context, Effort, Pending, step
from neurotic_like.workbenches.photometry.baselines import ControlFit
from neurotic_like.workbenches.photometry.dff import Fitted, fit_dff
from neurotic_like.workbenches.photometry.keys import PHOTOMETRY, Photometry
from neurotic_like.workbenches.photometry.suggestions import stated_items


@step(PHOTOMETRY)
def _items(context: Context) -> dict[str, Photometry]:
    """The items by name. Without the key, they are those that the file states."""
    given, found = context.settings.photometry, dict[str, Photometry]()
    for i, keys in enumerate(stated_items(context.get(raw)) if given is None else given):
        if found.setdefault(keys.name, keys) is not keys:
            text = f'two items are named "{keys.name}". Rename one.'
            context.note((PHOTOMETRY, i, "name"), text, is_error=True)
    return found


@step()
def _names(context: Context) -> list[str]:
    return list(context.get(_items))


@step(effort=Effort.READS, title="Fitting the baseline")
def _fit(
    context: Context,
    signal: Channel,
    control: Channel | None,
    lowpass: float | None,
    excluded: tuple[tuple[float, float], ...],
) -> Fitted:
    return fit_dff(signal, control, lowpass, excluded, context.job)


def _by_recording(recording: Recording, name: str | None) -> list[Channel | None]:
    """The channel in each recording of a series, since each has a baseline of its own."""
    channel = recording.channel(name) if name else None
    starts = [part.start for part in recording.series[1:]]
    parts: list[list[Signal]] = [[] for _ in range(len(starts) + 1)]
    for piece in channel.pieces if channel else ():
        parts[sum(start <= (piece.t_start + piece.t_stop) / 2 for start in starts)].append(piece)
    return [Channel(channel.name, pieces) if channel and pieces else None for pieces in parts]


@step()
def fits(context: Context, signal: str, control: str | None, lowpass: float | None) -> list[Fitted]:
    """The fit in each recording that has these channels."""
    recording, names = context.get(cleaned), [name for name in (signal, control) if name]
    for name in (name for name in names if recording.channel(name) is None):
        advice = suggest(name, recording.channels)
        raise InputError(f'"{name}" is not in {context.get(recording_name)}. {advice}')
    excluded = tuple(map(tuple, excluded_times(context, names).tolist()))
    pairs = zip(_by_recording(recording, signal), _by_recording(recording, control), strict=True)
    found = [
        context.get(_fit, own, other, lowpass, excluded)
        for own, other in pairs
        if own and (other or not control)
    ]
    if not found:
        raise InputError(f"no recording has {listing(names)} together. Choose other channels.")
    return found


def doubt_about(found: list[Fitted]) -> str:
    """What the user should know before trusting these fits; empty if nothing."""
    if any(isinstance(one.baseline, ControlFit) and one.baseline.slope <= 0 for one in found):
        return (
            "The control falls where the signal rises, so it does not follow the signal's "
            "bleaching or movement. Check the channels, or use no control."
        )
    return ""


def _empty(name: str, like: Channel) -> Channel:
    sweeps = [
        Sweep([Signal(name, "%", p.rate, p.t_start, p.length, ArraySource(missing))])
        for p in like.pieces
        for missing in [np.broadcast_to(np.nan, (p.length, 1))]
    ]
    return Recording(sweeps).tidied().channels[name]


def _absent(_: str) -> Channel:
    raise Pending


@step(PHOTOMETRY, meanwhile=_absent)
def _dff_channel(context: Context, name: str) -> Channel:
    keys = context.get(_items)[name]
    try:
        found = context.get(fits, keys.signal, keys.control, keys.lowpass)
    except InputError as error:
        if context.settings.photometry is not None:
            raise
        # Nobody has asked for this channel, so its fault must not stop the other results.
        context.note((PHOTOMETRY,), f'"{name}" is empty: {error}')
        return _empty(name, context.get(raw).channels[keys.signal])
    if doubt := doubt_about(found):
        context.note((PHOTOMETRY,), f'"{name}": {doubt}')
    return context.get(_named, name, tuple(found))


@step()
def _named(context: Context, name: str, found: tuple[Fitted, ...]) -> Channel:
    """A step of its own, so that the channel stays the same while other items change."""
    return Channel(name, [replace(piece, name=name) for one in found for piece in one.pieces])


OUTPUTS = [Output(Kind.CHANNEL, _dff_channel, _names)]
