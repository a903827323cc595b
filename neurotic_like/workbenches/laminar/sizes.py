"""Finds the spans of the depth overview that are too long or too short for its recording."""

from neurotic_like.workbenches.laminar.keys import DepthOverview
from neurotic_like.workbenches.probe import Probe

MAX_VALUES = 2**25  # channels × samples around one event

_REMEDY = "Times are in seconds here."


def span_fault(probe: Probe, keys: DepthOverview) -> str | None:
    """What forbids cutting this span around each event, if anything does."""
    longest = max(p.length / p.rate for channel in probe.channels for p in channel.pieces)
    rates = [channel.pieces[0].rate for channel in (*probe.channels, *probe.auxiliary)]
    span = f'"before" and "after" make {keys.before + keys.after:g} s'
    if max(keys.before, keys.after) > longest:
        limit = f"the longest unbroken stretch is {longest:g} s"
        return f"{span}, and {limit}. Make them shorter. {_REMEDY}"
    if (keys.before + keys.after) * sum(rates) > MAX_VALUES:
        limit = f"on {len(rates)} channels is more than {MAX_VALUES:,} samples"
        return f"{span}, which {limit}. Make them shorter. {_REMEDY}"
    if round(keys.after * rates[0]) < 1:
        limit = f"less than one sample at {rates[0]:g} Hz"
        return f'"after" is {keys.after:g} s, which is {limit}. Make it longer. {_REMEDY}'
    return None
