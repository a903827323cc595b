"""What the laminar workbench does as a dataset is loaded and processed."""

from collections.abc import Sequence

import numpy as np

from neurotic_like.base.errors import suggest
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel, SpikeTrain
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.context import note, note_absent, noting
from neurotic_like.dataset.holes import holes_notice
from neurotic_like.dataset.state import DatasetState
from neurotic_like.dataset.traces import raw_channel
from neurotic_like.export.matfile import cells, mat_bytes, structs
from neurotic_like.signals.design import band_filter
from neurotic_like.workbenches.laminar.depth import (
    DepthProfile,
    conditions_of,
    periods_of,
    profiles,
)
from neurotic_like.workbenches.laminar.multiunit import spike_times
from neurotic_like.workbenches.probe import Probe, electrodes_in, probe_of, setting
from neurotic_like.workbenches.triggers import check_type

MULTIUNIT = "multiunit"


def prepare(dataset: DatasetState) -> None:
    dataset.extras = dataset.extras | {"probe": probe_of(dataset)}
    searched = _searched(dataset)
    if dataset.extras.get(MULTIUNIT) != (setting(dataset, MULTIUNIT), list(searched.values())):
        dataset.extras[MULTIUNIT] = None
        _put_trains(dataset, {name: np.empty(0) for name in searched})


def check(dataset: DatasetState) -> None:
    if keys := setting(dataset, "depth_overview"):
        if setting(dataset, "probe") is None:
            text = 'needs a "probe". Add one, as in probe: {spacing: 0.1}.'
            note(dataset, ("depth_overview",), text, is_error=True)
        check_type(dataset, ("depth_overview", "events"), keys.events)
        known = periods_of(dataset)
        for name in keys.periods:
            if name not in known:
                text = f'there is no period "{name}". {suggest(name, known)}'
                note_absent(dataset, ("depth_overview", "periods"), text)


def detect(dataset: DatasetState, job: Job) -> None:
    if dataset.extras[MULTIUNIT] is None and (searched := _searched(dataset)):
        keys, channels = setting(dataset, MULTIUNIT), list(searched.values())
        times = spike_times(channels, keys, job.part(0, 0.9, "Detecting multi-unit spikes"))
        if text := holes_notice(channels, job.part(0.9, 1)):
            note(dataset, (MULTIUNIT,), text)
        _put_trains(dataset, dict(zip(searched, times, strict=True)))
        dataset.extras = dataset.extras | {MULTIUNIT: (keys, channels)}


def results(dataset: DatasetState, job: Job) -> dict[str, bytes]:
    keys, probe = setting(dataset, "depth_overview"), dataset.extras["probe"]
    if not (keys and probe):
        return {}
    found = profiles(probe, spikes_of(dataset), conditions_of(dataset, keys), keys, job)
    for profile in found:
        if profile.truncated or profile.absent or not profile.used:
            note(dataset, ("depth_overview",), f"{profile.summary}.")
    return {"depth_overview.mat": as_mat(probe, found)}


def spikes_of(dataset: DatasetState) -> dict[str, Floats]:
    """By channel: its multi-unit spikes, or if those are not detected, those of all its units."""
    parts: dict[str, list[Floats]] = {}
    for train in dataset.made_trains.get(MULTIUNIT) or dataset.activity.trains:
        for name in train.channels:
            parts.setdefault(name, []).append(train.times)
    return {n: np.sort(np.concatenate(t)) if t[1:] else t[0] for n, t in parts.items()}


def as_mat(probe: Probe, found: Sequence[DepthProfile]) -> bytes:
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


def _searched(dataset: DatasetState) -> dict[str, Channel]:
    """As recorded, since a filter for the field potential would take the spikes out."""
    keys, probe = setting(dataset, MULTIUNIT), dataset.extras["probe"]
    if keys is None:
        return {}
    every = probe.channels if probe else electrodes_in(dataset.recording)
    good = [channel for channel in every if not (probe and channel.name in probe.bad)]
    raws = {channel.name: raw_channel(dataset, channel) or channel for channel in good}
    with noting(dataset, (MULTIUNIT, "band")):
        for piece in {p.rate: p for raw in raws.values() for p in raw.pieces}.values():
            band_filter(piece, *keys.band)
        unfiltered = dataset.cleaning.unfiltered or dataset.raw
        return {name: unfiltered.channels.get(raw.name, raw) for name, raw in raws.items()}
    return {}


def _put_trains(dataset: DatasetState, times: dict[str, Floats]) -> None:
    trains = [SpikeTrain(f"{name} MUA", own, {"channels": [name]}) for name, own in times.items()]
    dataset.made_trains = dataset.made_trains | {MULTIUNIT: trains}
