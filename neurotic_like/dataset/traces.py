"""Which channels are drawn, and in what units."""

from typing import TypeVar

from neurotic_like.base import colors, units
from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Channel
from neurotic_like.dataset.context import find_channel, noting
from neurotic_like.dataset.state import DatasetState, Trace
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.searches import EventSearch
from neurotic_like.descriptor.settings import Discriminator

D = TypeVar("D", Discriminator, EventSearch)


def default_units(channel: Channel) -> str:
    return next((u for u in ("uV", "mN") if units.factor(channel.units, u)), channel.units)


def plot_units(dataset: DatasetState, channel: Channel) -> str:
    plots = dataset.settings.plots or ()
    names = channel.name, channel.pieces[0].annotations.get("alias")
    chosen = (plot.units for plot in plots if plot.channel in names and plot.units)
    return next(chosen, None) or default_units(channel)


def require_convertible(channel: Channel, wanted: str) -> None:
    for have in {piece.units for piece in channel.pieces}:
        if units.factor(have, wanted) is not None:
            continue
        if not have:
            raise InputError(
                f'"{channel.name}" has no unit, so it cannot be given in {wanted}. Remove "units" '
                f"here, or state the unit of the file with io_args: {{units: {wanted}}}."
            )
        raise InputError(
            f'"{channel.name}" is in {have}, which cannot be converted to {wanted}. '
            f"Use a unit of the same kind, such as {default_units(channel)}."
        )


def fitted(dataset: DatasetState, key: Key, detector: D) -> D | None:
    """With its channel's own name and its units filled in; or None, with the problem noted."""
    if channel := find_channel(dataset, (*key, "channel"), detector.channel or ""):
        with noting(dataset, (*key, "units")):
            stated = detector.units or plot_units(dataset, channel)
            require_convertible(channel, stated)
            return detector.model_copy(update={"units": stated, "channel": channel.name})
    return None


def choose_traces(dataset: DatasetState) -> list[Trace]:
    if dataset.settings.plots is None:
        return [
            Trace(channel, name, default_units(channel))
            for name, channel in dataset.recording.channels.items()
            if name != "Clock" and not name.startswith("Analog Input #")
        ]
    traces = []
    for i, plot in enumerate(dataset.settings.plots):
        if channel := find_channel(dataset, ("plots", i, "channel"), plot.channel):
            shown_in, limits = default_units(channel), None
            with noting(dataset, ("plots", i, "units")):
                if plot.units:
                    require_convertible(channel, plot.units)
                    shown_in = plot.units
                limits = (plot.ylim[0], plot.ylim[1]) if plot.ylim else None
            color = colors.to_hex(plot.color) if plot.color else None
            traces.append(Trace(channel, plot.ylabel or channel.name, shown_in, limits, color))
    return traces


def raw_channel(dataset: DatasetState, channel: Channel) -> Channel | None:
    """The channel before its filters; None if it has none."""
    channels, first = dataset.raw.channels, channel.pieces[0]
    raw = channels.get(channel.name) or channels.get(first.annotations.get("alias", ""))
    return raw if raw and raw.pieces[0] is not first else None
