"""Spike trains from discriminators and files, and the bursts and rates that follow from them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from neurotic_like.analysis.bursts import find_bursts
from neurotic_like.analysis.rates import firing_rate, samples_per_sigma
from neurotic_like.analysis.spikes import doubles_warning, within
from neurotic_like.annotations.model import PROPOSED, Annotation
from neurotic_like.base.errors import InputError, suggest
from neurotic_like.core.intervals import touches
from neurotic_like.core.recording import Channel, Recording, SpikeTrain
from neurotic_like.dataset.context import has_train, note, noting
from neurotic_like.dataset.discriminators import GATE
from neurotic_like.dataset.event_searches import search_spikes
from neurotic_like.dataset.exclusions import excluded_times
from neurotic_like.dataset.state import Activity, DatasetState
from neurotic_like.dataset.traces import fitted
from neurotic_like.descriptor.searches import DENSITY
from neurotic_like.descriptor.settings import BurstDetector, Discriminator, FiringRate

SPIKES = "Spikes"  # the column that counts the spikes of a burst
_FINEST_RATE = 10_000.0  # Hz, for the firing rate of a recording with no signals
_MOST_RATE_SAMPLES = 10**9
_LONGEST_SIGMA = 1e6  # s


def recorded_trains(recording: Recording) -> list[SpikeTrain]:
    """The trains in the recording's own file, each joined across the sweeps."""
    parts: dict[tuple[str, int], list[SpikeTrain]] = {}
    for sweep in recording.sweeps:
        seen: dict[str, int] = {}
        for train in sweep.trains:
            seen[train.name] = seen.get(train.name, 0) + 1
            parts.setdefault((train.name, seen[train.name]), []).append(train)
    return [
        replace(trains[0], times=np.sort(np.concatenate([train.times for train in trains])))
        for trains in parts.values()
    ]


def usable_discriminators(dataset: DatasetState) -> list[Discriminator]:
    """Those that fit the recording, each with its units filled in."""
    usable, names = [], set()
    epochs = dataset.mark_types
    for i, window in enumerate(dataset.settings.amplitude_discriminators or ()):
        key = ("amplitude_discriminators", i)
        if window.name in names:
            text = f'"{window.name}" is used twice; bursts and rates take the first. Rename one.'
            note(dataset, (*key, "name"), text)
        names.add(window.name)
        if window.epoch is not None and window.epoch not in epochs:
            text = (
                f'there is no epoch "{window.epoch}", so "{window.name}" has no spikes until one '
                f"is marked. {suggest(window.epoch, epochs) if epochs else ''}"
            )
            note(dataset, (*key, "epoch"), text.strip())
        if complete := fitted(dataset, key, window):
            usable.append(complete)
    return usable


def train_names(dataset: DatasetState) -> list[str]:
    groups = [dataset.given_trains, *dataset.made_trains.values()]
    names = [train.name for trains in groups for train in trains]
    return names + [window.name for window in dataset.settings.amplitude_discriminators or ()]


def check_train_names(dataset: DatasetState) -> None:
    """Every burst detector and firing rate must name a train."""
    settings, names = dataset.settings, train_names(dataset)
    for i, detector in enumerate(settings.burst_detectors or ()):
        has_train(dataset, ("burst_detectors", i, "spiketrain"), detector.spiketrain, names)
    for i, rate in enumerate(settings.firing_rates or ()):
        has_train(dataset, ("firing_rates", i, "name"), rate.name, names)
        with noting(dataset, ("firing_rates", i, "sigma")):
            if fault := _fault_of_sigma(dataset.recording, rate):
                raise InputError(fault)


def activity_of(dataset: DatasetState) -> Activity:
    """Quick, since no signal is read: it is done again when an epoch is edited."""
    trains = _limited(dataset, dataset.candidates)
    by_name = {train.name: train for train in reversed(trains)}
    bursts: dict[str, list[Annotation]] = {}
    for detector in dataset.settings.burst_detectors or ():
        if train := by_name.get(detector.spiketrain):
            rows = bursts.setdefault(detector.burst_name, [])
            rows += _bursts(dataset.recording, train, detector)
    rates = [
        _rate(dataset.recording, by_name[rate.name], rate)
        for rate in dataset.settings.firing_rates or ()
        if rate.name in by_name and not _fault_of_sigma(dataset.recording, rate)
    ]
    onsets: dict[str, list[Annotation]] = {}
    for search in dataset.searches:
        if search.method == DENSITY:
            onsets.setdefault(search.name, []).extend(
                search_spikes(dataset.recording, trains, search)
            )
    return Activity(trains, bursts, rates, onsets)


def note_doubles(dataset: DatasetState) -> None:
    """Warn of each discriminator that may count a spike twice, as its dock does."""
    for train in _limited(dataset, [train for _, train in dataset.detected]):
        if warning := doubles_warning(train.times):
            text = f'of the spikes of "{train.name}", {warning} A "dead_time" counts each once.'
            note(dataset, ("amplitude_discriminators",), text)


def _limited(dataset: DatasetState, trains: list[SpikeTrain]) -> list[SpikeTrain]:
    """Each within its epoch, and outside what is excluded."""
    is_gated = any(GATE in train.annotations for train in trains)
    marks = [row for row in dataset.marks if row.counts] if is_gated else []
    return [_outside_artifacts(dataset, _gated(train, marks)) for train in trains]


def _gated(train: SpikeTrain, marks: list[Annotation]) -> SpikeTrain:
    annotations = dict(train.annotations)
    if (epoch := annotations.pop(GATE, None)) is None:
        return train
    spans = [
        (row.start, row.end)
        for row in marks
        if row.type == epoch and (not row.channel or row.channel in train.channels)
    ]
    starts, ends = np.array(spans).reshape(-1, 2).T
    gated = _only(train, within(train.times, starts, ends))
    return replace(gated, annotations=annotations | {"epoch": epoch})


def _outside_artifacts(dataset: DatasetState, train: SpikeTrain) -> SpikeTrain:
    if not dataset.exclusions.rows:
        return train
    spans = excluded_times(dataset, train.channels) - 5e-7  # a span's end is not part of it
    return _only(train, ~touches(spans, train.times, train.times))


def _only(train: SpikeTrain, is_kept: NDArray[np.bool_]) -> SpikeTrain:
    values = None if train.values is None else train.values[is_kept]
    return replace(train, times=train.times[is_kept], values=values)


def _bursts(recording: Recording, train: SpikeTrain, detector: BurstDetector) -> list[Annotation]:
    channel, (start_hz, stop_hz) = ", ".join(train.channels), detector.thresholds
    return [
        Annotation(
            start=float(times[first]),
            end=float(times[last]),
            type=detector.burst_name,
            channel=channel,
            source=detector.burst_name,
            status=PROPOSED,
            extra=((SPIKES, str(last - first + 1)),),
        )
        for times in recording.split(train.times)
        for first, last in find_bursts(
            times, start_hz, stop_hz, detector.min_spikes or 0, detector.min_duration or 0.0
        )
    ]


def recounted(dataset: DatasetState, rows: list[Annotation]) -> list[Annotation]:
    """A burst that a person has reshaped holds other spikes than it did when it was found."""
    trains = {train.name: train.times for train in reversed(dataset.activity.trains)}
    detectors = dataset.settings.burst_detectors or ()
    spikes = {d.burst_name: trains[d.spiketrain] for d in detectors if d.spiketrain in trains}

    def count(row: Annotation) -> str:
        first, last = np.searchsorted(spikes[row.source], [row.start - 1e-6, row.end + 1e-6])
        return str(last - first)

    return [
        row.with_extra({SPIKES: count(row)})
        if row.source in spikes and row.status != PROPOSED
        else row
        for row in rows
    ]


def _finest_rate(recording: Recording) -> float:
    return max((c.pieces[0].rate for c in recording.channels.values()), default=_FINEST_RATE)


def _fault_of_sigma(recording: Recording, rate: FiringRate) -> str | None:
    finest = _finest_rate(recording)
    if rate.sigma * finest < 1 - 1e-9:
        return f"is shorter than one sample. Use {1 / finest:g} s or more."
    if rate.sigma > _LONGEST_SIGMA:
        return f"is in s, and must be {_LONGEST_SIGMA:g} or less."
    sigmas = sum(sweep.span[1] - sweep.span[0] for sweep in recording.sweeps) / rate.sigma
    if sigmas * samples_per_sigma(rate.kernel, rate.sigma, finest) > _MOST_RATE_SAMPLES:
        return f"gives a rate of more than {_MOST_RATE_SAMPLES:,} samples. Use a longer one."
    return None


def _rate(recording: Recording, train: SpikeTrain, rate: FiringRate) -> Channel:
    most_hz = _finest_rate(recording)
    annotations = {"firing_rate_kernel": rate.kernel, "firing_rate_sigma": rate.sigma}
    pieces = [
        firing_rate(train.name, times, sweep.span, rate.kernel, rate.sigma, most_hz)
        for sweep, times in zip(recording.sweeps, recording.split(train.times), strict=True)
    ]
    return Channel(train.name, [replace(piece, annotations=annotations) for piece in pieces])
