"""Which channels are drawn, and in what units."""

from dataclasses import dataclass
from typing import TypeVar

from neurotic_like.base import colors, units
from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.dataset.channels import find_channel, processed
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.searches import EventSearch
from neurotic_like.descriptor.settings import Discriminator
from neurotic_like.pipeline import Context, Results, Step, step

D = TypeVar("D", Discriminator, EventSearch)


@dataclass(frozen=True)
class Trace:
    """How one channel is drawn."""

    channel: Channel
    label: str
    units: str
    limits: tuple[float, float] | None = None  # None: scale from the data
    color: str | None = None
    is_raw: bool = False  # shown beside the same channel after its filters


def default_units(channel: Channel) -> str:
    return next((u for u in ("uV", "mN") if units.factor(channel.units, u)), channel.units)


def plot_units(results: Results, channel: Channel) -> str:
    plots = results.settings.plots or ()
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


def fitted(context: Context, key: Key, detector: D, stage: Step[Recording]) -> D | None:
    """With its channel's own name and its units filled in; or None, with the problem noted."""
    if channel := find_channel(context, (*key, "channel"), detector.channel or "", stage):
        with context.noting((*key, "units")):
            stated = detector.units or plot_units(context, channel)
            require_convertible(channel, stated)
            return detector.model_copy(update={"units": stated, "channel": channel.name})
    return None


@step("plots")
def traces(context: Context) -> list[Trace]:
    if context.settings.plots is None:
        return [
            Trace(channel, name, default_units(channel))
            for name, channel in context.get(processed).channels.items()
            if name != "Clock" and not name.startswith("Analog Input #")
        ]
    chosen = []
    for i, plot in enumerate(context.settings.plots):
        if channel := find_channel(context, ("plots", i, "channel"), plot.channel):
            shown_in, limits = default_units(channel), None
            with context.noting(("plots", i, "units")):
                if plot.units:
                    require_convertible(channel, plot.units)
                    shown_in = plot.units
                limits = (plot.ylim[0], plot.ylim[1]) if plot.ylim else None
            color = colors.to_hex(plot.color) if plot.color else None
            chosen.append(Trace(channel, plot.ylabel or channel.name, shown_in, limits, color))
    return chosen
