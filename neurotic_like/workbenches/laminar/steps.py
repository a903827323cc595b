"""The pipeline steps that give the CSD channels, multi-unit spikes and depth overview."""

from collections.abc import Sequence

import numpy as np

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.core.recording import Channel, SpikeTrain
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.dataset import spike_trains
from neurotic_like.dataset.channels import raw_channel, renamed
from neurotic_like.dataset.holes import holes_notice
from neurotic_like.dataset.inputs import raw
from neurotic_like.dataset.outputs import Kind, Output, ResultTable
from neurotic_like.dataset.preprocessing import cleaned, repaired
from neurotic_like.export.matfile import cells, mat_bytes, structs
from neurotic_like.pipeline import Context, Effort, step
from neurotic_like.signals.csd import csd_signals
from neurotic_like.signals.design import band_filter
from neurotic_like.workbenches.laminar.depth import (
    Conditions,
    DepthProfile,
    conditions_of,
    periods_of,
    profiles,
)
from neurotic_like.workbenches.laminar.keys import DepthOverview, MultiUnit
from neurotic_like.workbenches.laminar.multiunit import spike_times
from neurotic_like.workbenches.laminar.sizes import span_fault
from neurotic_like.workbenches.probe import Probe, electrodes_in, probe
from neurotic_like.workbenches.triggers import check_type

MULTIUNIT, DEPTH = "multiunit", "depth_overview"


@step()
def csd_channels(context: Context) -> dict[str, Channel]:
    """The CSD at each channel of the probe, by name. A sweep that lacks one has none."""
    if (own := context.get(probe)) is None:
        return {}
    by_sweep: dict[tuple[int, float, int], list[Signal]] = {}
    for piece in (piece for channel in own.channels for piece in channel.pieces):
        place = context.get(raw).sweep_at(piece.t_start), piece.rate, piece.length
        by_sweep.setdefault(place, []).append(piece)
    geometry = own.geometry()
    sweeps = [csd_signals(s, geometry) for s in by_sweep.values() if len(s) == len(own.channels)]
    return {name: Channel(name, [s[k] for s in sweeps]) for k, name in enumerate(own.names)}


@step()
def _csd_names(context: Context) -> list[str]:
    return [f"{name} CSD" for name in own.names[1:-1]] if (own := context.get(probe)) else []


@step()
def _csd_channel(context: Context, name: str) -> Channel:
    if not (found := context.get(csd_channels)[name.removesuffix(" CSD")]).pieces:
        raise InputError(f'"{name}" needs a sweep that has every channel of the probe.')
    return renamed(found, name)


@step(MULTIUNIT)
def _searched(context: Context) -> dict[str, tuple[str, Channel]]:
    """For each multi-unit train, its channel's name, and that channel before the filters."""
    if (keys := context.settings.multiunit) is None:
        return {}
    own = context.get(probe)
    every = own.channels if own else electrodes_in(context.get(cleaned))
    good = [channel for channel in every if not (own and channel.name in own.bad)]
    raws = {channel.name: raw_channel(context, channel) or channel for channel in good}
    with context.noting((MULTIUNIT, "band")):
        for piece in {p.rate: p for one in raws.values() for p in one.pieces}.values():
            band_filter(piece, *keys.band)
        unfiltered = context.get(repaired).recording.channels
        return {f"{n} MUA": (n, unfiltered.get(one.name, one)) for n, one in raws.items()}
    return {}


@step()
def multiunit_names(context: Context) -> list[str]:
    return list(context.get(_searched))


@step(effort=Effort.READS, title="Detecting multi-unit spikes")
def _spike_times(context: Context, channel: Channel, keys: MultiUnit) -> Floats:
    return spike_times([channel], keys, context.job)[0]


@step(MULTIUNIT)
def _all_spike_times(context: Context) -> None:
    keys = context.settings.multiunit
    each = [(channel, keys) for _, channel in context.get(_searched).values()]
    context.compute_together(
        _spike_times, each, lambda new, job: spike_times([c for c, _ in new], keys, job)
    )


@step(MULTIUNIT, meanwhile=lambda name: [SpikeTrain(name, np.empty(0))])
def _multiunit(context: Context, name: str) -> list[SpikeTrain]:
    shown_on, channel = context.get(_searched)[name]
    context.prefetch(_all_spike_times)
    times = context.get(_spike_times, channel, context.settings.multiunit)
    return [SpikeTrain(name, times, {"channels": [shown_on]})]


@step()
def spikes_by_channel(context: Context) -> dict[str, Floats]:
    """Each channel's multi-unit spikes, or if those are not detected, those of all its units."""
    names, parts = context.get(multiunit_names), dict[str, list[Floats]]()
    trains = [train for name in names for train in context.get(_multiunit, name)]
    for train in trains or context.get(spike_trains.trains):
        for name in train.channels:
            parts.setdefault(name, []).append(train.times)
    return {n: np.sort(np.concatenate(t)) if t[1:] else t[0] for n, t in parts.items()}


@step()
def _check_holes(context: Context) -> None:
    channels = [channel for _, channel in context.get(_searched).values()]
    if channels and (text := context.get(holes_notice, channels)):
        context.note((MULTIUNIT,), text)


@step(DEPTH, "probe")
def _check_overview(context: Context) -> None:
    own = context.get(probe)
    if not (keys := context.settings.depth_overview):
        return
    if context.settings.probe is None:
        text = 'needs a "probe". Add one, as in probe: {spacing: 0.1}.'
        context.note((DEPTH,), text, is_error=True)
    check_type(context, (DEPTH, "events"), keys.events)
    known = periods_of(context)
    for name in (name for name in keys.periods if name not in known):
        text = f'there is no period "{name}". {suggest(name, known)}'
        context.note_absent((DEPTH, "periods"), text)
    if own and (fault := span_fault(own, keys)):
        context.note((DEPTH,), fault, is_error=True)


@step(DEPTH)
def depth_overview(context: Context) -> list[DepthProfile]:
    """A profile for each period. There are none without the key or without a probe."""
    context.get(_check_overview)
    if not ((keys := context.settings.depth_overview) and (own := context.get(probe))):
        return []
    conditions = conditions_of(context, own, keys)
    return context.get(_profiles, own, conditions, keys.model_copy(update={"target": None}))


@step(effort=Effort.READS, title="Averaging")
def _profiles(
    context: Context, own: Probe, conditions: Conditions, keys: DepthOverview
) -> list[DepthProfile]:
    return profiles(own, context.get(spikes_by_channel), conditions, keys, context.job)


@step()
def overview_file(context: Context) -> dict[str, bytes]:
    if not ((found := context.get(depth_overview)) and (own := context.get(probe))):
        return {}
    for profile in (p for p in found if p.truncated or p.absent or not p.used):
        context.note((DEPTH,), f"{profile.summary}.")
    return {"depth_overview.mat": _as_mat(own, found)}


@step(DEPTH)
def _table_names(context: Context) -> list[str]:
    return [DEPTH, "depth_rates"] if context.settings.depth_overview else []


@step(effort=Effort.COMPUTES)
def _table(context: Context, name: str) -> ResultTable:
    found, own = context.get(depth_overview), context.get(probe)
    rows = [
        (p.period, channel, k * own.spacing, *values, p.used)
        for p in found
        if own
        for k, channel in enumerate(own.names)
        for values in (
            zip(p.lags, p.potentials[k], p.csd[k], strict=True)
            if name == DEPTH
            else zip((p.edges[:-1] + p.edges[1:]) / 2, p.rates[k], strict=True)
        )
    ]
    measures = ("LFP (V)", "CSD (V/mm²)") if name == DEPTH else ("Rate (Hz)",)
    return ResultTable.of(("Period", "Channel", "Depth (mm)", "Time (s)", *measures, "N"), rows)


def _as_mat(probe: Probe, found: Sequence[DepthProfile]) -> bytes:
    fields = ("name", "units", "time", "mean")
    items = [
        {
            "period": p.period,
            "events_used": p.used,
            "events_bad": p.bad,
            "events_truncated": p.truncated,
            "time": p.lags,
            "lfp": p.potentials,
            "csd": p.csd,
            "bin_edges": p.edges,
            "rates": p.rates,
            "mean_rates": p.mean_rates,
            "auxiliary": structs([dict(zip(fields, one, strict=True)) for one in p.auxiliary]),
        }
        for p in found
    ]
    depth = np.arange(len(probe.channels)) * probe.spacing
    return mat_bytes({"channels": cells(probe.names), "depth": depth, "profiles": structs(items)})


OUTPUTS = [
    Output(Kind.CHANNEL, _csd_channel, _csd_names, on_request=True),
    Output(Kind.SPIKES, _multiunit, multiunit_names),
    Output(Kind.TABLE, _table, _table_names, on_request=True),
    Output(Kind.FILES, overview_file),
    Output(Kind.CHECK, _check_overview),
    Output(Kind.CHECK, _check_holes),
]
