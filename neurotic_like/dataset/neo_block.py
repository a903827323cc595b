"""A dataset as a `neo.Block`, in the shape that neurotic gave."""

from collections.abc import Iterable, Iterator
from typing import Any

import neo
import numpy as np
import quantities as pq

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError, suggest
from neurotic_like.core.recording import SpikeTrain, Sweep
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.dataset.neo_signals import SignalProxy
from neurotic_like.dataset.spike_trains import SPIKES, recounted
from neurotic_like.dataset.state import DatasetState
from neurotic_like.signals.groups import read_apart

# Each Epoch and Event says in this annotation where its rows came from.
ORIGIN = "origin"
FROM_FILE, FROM_TABLE, FROM_STORE = "data_file", "annotations_file", "epoch_encoder_file"
FROM_BURSTS, FROM_SEARCHES = "burst_detectors", "event_searches"

_GROUP_MODES = ("split-all", "group-by-same-units")


def to_block(dataset: DatasetState, *, lazy: bool, group_mode: str, with_instants: bool) -> Any:
    """One segment for each sweep. With `with_instants`, events are also epochs of no length."""
    if group_mode not in _GROUP_MODES:
        advice = suggest(group_mode, _GROUP_MODES)
        raise InputError(f'signal_group_mode cannot be "{group_mode}". {advice}')
    recording = dataset.recording
    file = str(recording.files[0]) if recording.files else None
    block = neo.Block(name=dataset.entry.name or None, file_origin=file)
    block.rec_datetime = recording.started
    block.annotations.update(recording.annotations)
    rauc = {
        piece: area
        for channel in dataset.rauc
        for piece, area in zip(recording.channels[channel.name].pieces, channel.pieces, strict=True)
    }
    for index, sweep in enumerate(recording.sweeps):
        segment = neo.Segment(name=sweep.name, index=index, file_origin=file)
        segment.annotations.update(sweep.annotations)
        wanted = [*([] if lazy else sweep.signals), *(rauc[s] for s in sweep.signals if s in rauc)]
        samples = dict(zip(wanted, read_apart(wanted), strict=True))
        for group in _groups(sweep, group_mode):
            proxy = SignalProxy(group, file)
            if group[0] in rauc:
                proxy.annotate(
                    rauc_sig=_rauc_signal([rauc[signal] for signal in group], samples),
                    rauc_baseline=dataset.settings.rauc_baseline,
                    rauc_bin_duration=dataset.settings.rauc_bin_duration * pq.s,
                )
            segment.analogsignals.append(
                proxy if lazy else proxy.holding([samples[s] for s in group])
            )
        block.segments.append(segment)
    _add_trains(dataset, block.segments)
    _add_marks(dataset, block.segments, with_instants)
    return block


def _groups(sweep: Sweep, mode: str) -> Iterable[list[Signal]]:
    groups: dict[Any, list[Signal]] = {}
    for s in sweep.signals:
        key = s if mode == "split-all" else (s.units, s.rate, s.t_start, s.length)
        groups.setdefault(key, []).append(s)
    return groups.values()


def _rauc_signal(signals: list[Signal], samples: dict[Signal, Floats]) -> Any:
    signal = SignalProxy(signals).holding([samples[signal] for signal in signals])
    signal.name += " RAUC"
    return signal


def _add_trains(dataset: DatasetState, segments: Any) -> None:
    recording = dataset.recording
    rates = {channel.name: channel for channel in dataset.activity.rates}
    for train in dataset.activity.trains:
        rate = rates.pop(train.name, None)
        for index, times in enumerate(recording.split(train.times)):
            spiketrain = _spiketrain(train, times, recording.sweeps[index])
            if rate:
                piece = rate.pieces[index]
                spiketrain.annotate(
                    firing_rate_sig=SignalProxy([piece]).load(),
                    firing_rate_kernel=piece.annotations["firing_rate_kernel"],
                    firing_rate_sigma=piece.annotations["firing_rate_sigma"] * pq.s,
                )
            segments[index].spiketrains.append(spiketrain)


def _spiketrain(train: SpikeTrain, times: Floats, sweep: Sweep) -> Any:
    start, stop = times.min(initial=sweep.span[0]), times.max(initial=sweep.span[1])
    spiketrain = neo.SpikeTrain(times.copy(), stop, units="s", t_start=start, name=train.name)
    spiketrain.annotations.update(train.annotations)
    return spiketrain


def _mark_groups(dataset: DatasetState) -> Iterator[tuple[str, str, list[Annotation]]]:
    """Origin, type and rows. A burst detector that found nothing still has its group."""
    detectors, bursts = dataset.proposals, dataset.activity.bursts
    stored = [row for row in dataset.stored if row.source not in detectors]
    detections = recounted(dataset, dataset.detections)
    for origin, rows in [
        (FROM_FILE, dataset.file_rows),
        (FROM_TABLE, dataset.table_rows),
        (FROM_STORE, stored),
        (FROM_SEARCHES, [row for row in detections if row.source not in bursts]),
        (FROM_BURSTS, [row for row in detections if row.source in bursts]),
    ]:
        by_type: dict[str, list[Annotation]] = {
            name: [] for name in bursts if origin == FROM_BURSTS
        }
        for row in rows:
            if row.counts:
                by_type.setdefault(row.type, []).append(row)
        yield from ((origin, name, rows) for name, rows in sorted(by_type.items()))


def _add_marks(dataset: DatasetState, segments: Any, with_instants: bool) -> None:
    for origin, name, rows in _mark_groups(dataset):
        by_sweep: dict[int, list[Annotation]] = {}
        if origin == FROM_BURSTS:
            by_sweep = {index: [] for index in range(len(segments))}
        for row in sorted(rows):
            by_sweep.setdefault(dataset.recording.sweep_at(row.start), []).append(row)
        for index, here in by_sweep.items():
            lasting = here if with_instants else [row for row in here if not row.is_instant]
            if lasting or origin == FROM_BURSTS:
                segments[index].epochs.append(_epoch(name, lasting, origin))
            if origin != FROM_BURSTS:
                segments[index].events.append(neo.Event(**_common(name, here, origin)))


def _common(name: str, rows: list[Annotation], origin: str) -> dict[str, Any]:
    return {
        "name": name,
        "times": np.array([row.start for row in rows]) * pq.s,
        "labels": np.array([row.label for row in rows], dtype=str),
        ORIGIN: origin,
    }


def _epoch(name: str, rows: list[Annotation], origin: str) -> Any:
    durations = np.array([row.end - row.start for row in rows]) * pq.s
    epoch = neo.Epoch(durations=durations, **_common(name, rows, origin))
    if origin == FROM_BURSTS:
        counts = [int(dict(row.extra)[SPIKES]) for row in rows]
        epoch.array_annotate(spikes=np.array(counts, dtype=int))
    return epoch
