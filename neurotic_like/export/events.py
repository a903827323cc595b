"""Exports events with the signals and the spikes around each."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from neurotic_like.analysis.perievent import Aligner, spike_lags
from neurotic_like.annotations.editing import period_names
from neurotic_like.annotations.model import BAD, PERIOD, Annotation
from neurotic_like.base.cells import format_time
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.base.table import shield, to_csv
from neurotic_like.core.recording import Channel, SpikeTrain
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.state import DatasetState
from neurotic_like.export.matfile import MAX_VALUES, mat_bytes, structs
from neurotic_like.export.results import write_files

MAX_SPIKES = 10_000_000  # a spike counts once for each event that it is near

_COLUMNS = [
    "Event",
    "Time (s)",
    "Name",
    "Label",
    "Bad",
    "Truncated",
    "Sweep",
    "Method",
    "Source",
    "Period",
]


def export_events(
    dataset: DatasetState,
    rows: Sequence[Annotation],
    before: float,
    after: float,
    folder: Path,
    job: Job,
) -> None:
    """Write events.csv, event_spikes.csv and event_signals.mat. Intervals count by their start."""
    rows = sorted(rows)
    channels = list(dict.fromkeys(trace.channel for trace in dataset.traces))
    times = np.array([row.start for row in rows])
    _require_size(times, before, after, channels, dataset.activity.trains)
    truncated = np.zeros(len(rows), dtype=bool)
    signals = []
    for channel, part in job.each(channels):
        aligner = Aligner([channel], channel.pieces[0].rate, before, after, lambda c: c.units)
        data = aligner.cut_each(times.tolist(), part)[:, 0]
        signals.append(
            {"name": channel.name, "units": channel.units, "time": aligner.lags, "data": data}
        )
        truncated |= np.array([not aligner.fits(time) for time in times], dtype=bool)

    spikes = [
        (str(number), shield(train.name), format_time(lag))
        for number, time in enumerate(times, start=1)
        for train in dataset.activity.trains
        for lag in spike_lags(train.times, time, before, after)
    ]
    contents = {
        "events.csv": to_csv([_COLUMNS, *_described(dataset, rows, truncated.tolist())]),
        "event_spikes.csv": to_csv([("Event", "Unit", "Time from event (s)"), *spikes]),
        "event_signals.mat": mat_bytes({"event_times": times, "channels": structs(signals)}),
    }
    write_files(dataset, folder, contents)


def _require_size(
    times: Floats,
    before: float,
    after: float,
    channels: Sequence[Channel],
    trains: Sequence[SpikeTrain],
) -> None:
    remedy = 'Make the times "before" and "after" shorter, or choose fewer events'
    # Each channel's times from the event are stored too.
    if (len(times) + 1) * (before + after) * sum(c.pieces[0].rate for c in channels) > MAX_VALUES:
        raise InputError(
            f"That is more than the {MAX_VALUES:,} samples that one export holds. {remedy}, or "
            "fewer channels under plots."
        )
    edges = times - before, times + after
    if sum(np.diff(t.times.searchsorted(edges), axis=0).sum() for t in trains) > MAX_SPIKES:
        raise InputError(
            f"That is more than the {MAX_SPIKES:,} spikes that one export holds. {remedy}."
        )


def _described(
    dataset: DatasetState, rows: Sequence[Annotation], truncated: list[bool]
) -> list[list[str]]:
    periods = [row for row in dataset.marks if row.type == PERIOD]
    methods = dict.fromkeys(dataset.activity.bursts, "burst") | {
        s.name: s.method for s in dataset.settings.event_searches or ()
    }
    return [
        [
            str(number),
            format_time(row.start),
            shield(row.type),
            shield(row.label),
            str(int(row.status == BAD)),
            str(int(is_cut)),
            str(dataset.recording.sweep_at(row.start) + 1),
            shield(methods.get(row.source, row.source)),
            shield(row.channel),
            shield(period_names(row.start, periods)),
        ]
        for number, (row, is_cut) in enumerate(zip(rows, truncated, strict=True), start=1)
    ]
