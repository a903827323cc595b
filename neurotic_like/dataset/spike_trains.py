"""Spike trains from discriminators and files, and the bursts and rates that follow from them."""

from dataclasses import dataclass, replace

import numpy as np

from neurotic_like.analysis.bursts import find_bursts
from neurotic_like.analysis.rates import firing_rate, samples_per_sigma
from neurotic_like.analysis.spikes import doubles_warning, within
from neurotic_like.annotations.model import PROPOSED, Annotation
from neurotic_like.base.errors import InputError, suggest
from neurotic_like.core.intervals import touches
from neurotic_like.core.recording import Channel, Recording, SpikeTrain, distinct
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.channels import renamed
from neurotic_like.dataset.discriminators import GATE, KEY, discriminators
from neurotic_like.dataset.events import marks_of
from neurotic_like.dataset.exclusions import excluded_times
from neurotic_like.dataset.inputs import given_trains, raw
from neurotic_like.dataset.outputs import Kind, Output, by_name
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.settings import BurstDetector, FiringRate
from neurotic_like.pipeline import Context, Effort, Results, step

SPIKES = "Spikes"  # the column that counts the spikes of a burst
_FINEST_RATE = 10_000.0  # Hz, for the firing rate of a recording with no signals
_MOST_RATE_SAMPLES = 10**9
_LONGEST_SIGMA = 1e6  # s


@dataclass(frozen=True)
class Activity:
    """The spike trains, with the bursts and the firing rates that follow from them."""

    trains: list[SpikeTrain]
    bursts: dict[str, list[Annotation]]
    rates: list[Channel]  # each named after its train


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


@step()
def _given_names(context: Context) -> list[str]:
    return [train.name for train in context.get(given_trains)]


@step()
def _given(context: Context, name: str) -> list[SpikeTrain]:
    return [train for train in context.get(given_trains) if train.name == name]


@step()
def train_outputs(context: Context) -> dict[str, list[Output]]:
    return by_name(context, Kind.SPIKES)


def has_train(context: Context, key: Key, name: str) -> bool:
    """Whether a key names a spike train. If not, the problem is noted."""
    if name not in (names := context.get(train_outputs)):
        context.note_absent(key, f'there is no spike train "{name}". {suggest(name, names)}')
    return name in names


@step()
def trains_of(context: Context, name: str) -> list[SpikeTrain]:
    """The spike trains of one name, each within its epoch and outside what is excluded."""
    found: list[SpikeTrain] = []
    for output in context.get(train_outputs).get(name, ()):
        with context.noting(output.step.settings[:1]):
            found += context.get(output.step, name)
    return [
        context.get(_limited, train, _gate(context, train), excluded_times(context, train.channels))
        for train in found
    ]


@step()
def trains(context: Context) -> list[SpikeTrain]:
    return [train for name in context.get(train_outputs) for train in context.get(trains_of, name)]


def _gate(context: Context, train: SpikeTrain) -> Floats | None:
    """The spans of the epoch that a train is limited to, if it is."""
    if (epoch := train.annotations.get(GATE)) is None:
        return None
    rows = (row for row in context.get(marks_of, epoch) if row.channel in ("", *train.channels))
    return np.array([row[:2] for row in rows if row.counts]).reshape(-1, 2)


@step()
def _limited(_: Context, train: SpikeTrain, gate: Floats | None, excluded: Floats) -> SpikeTrain:
    if gate is None and not len(excluded):
        return train
    is_kept = ~touches(excluded - 5e-7, train.times, train.times)  # a span's end is no part of it
    annotations = dict(train.annotations)
    if gate is not None:
        is_kept &= within(train.times, *gate.T)
        annotations["epoch"] = annotations.pop(GATE)
    values = None if train.values is None else train.values[is_kept]
    return SpikeTrain(train.name, train.times[is_kept], annotations, values)


@step()
def _check_doubles(context: Context) -> None:
    for name in dict.fromkeys(keys.name for keys in context.get(discriminators)):
        for warning in filter(
            None, (doubles_warning(t.times) for t in context.get(trains_of, name))
        ):
            text = f'of the spikes of "{name}", {warning} A "dead_time" counts each once.'
            context.note((KEY,), text)


@step("burst_detectors")
def _burst_names(context: Context) -> list[str]:
    return [keys.burst_name for keys in context.settings.burst_detectors or ()]


@step("burst_detectors", meanwhile=lambda _: [])
def bursts_of(context: Context, name: str) -> list[Annotation]:
    named = [
        (keys, context.get(trains_of, keys.spiketrain))
        for i, keys in enumerate(context.settings.burst_detectors or ())
        if keys.burst_name == name
        and has_train(context, ("burst_detectors", i, "spiketrain"), keys.spiketrain)
    ]
    return [row for keys, own in named if own for row in context.get(_bursts, own[0], keys)]


@step(effort=Effort.COMPUTES)
def _bursts(context: Context, train: SpikeTrain, detector: BurstDetector) -> list[Annotation]:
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
        for times in context.get(raw).split(train.times)
        for first, last in find_bursts(
            times, start_hz, stop_hz, detector.min_spikes or 0, detector.min_duration or 0.0
        )
    ]


@step("firing_rates")
def _rate_names(context: Context) -> list[str]:
    return [
        f"{name} rate" for name in distinct(k.name for k in context.settings.firing_rates or ())
    ]


@step("firing_rates")
def _rate_of(context: Context, index: int) -> Channel | None:
    """The firing rate that an item of the key asks for, named after its train."""
    keys = context.settings.firing_rates[index]
    if not has_train(context, ("firing_rates", index, "name"), keys.name):
        return None
    if fault := _fault_of_sigma(context.get(raw), keys):
        context.note(("firing_rates", index, "sigma"), fault, is_error=True)
        return None
    return next((context.get(_rate, one, keys) for one in context.get(trains_of, keys.name)), None)


@step()
def _rate_channel(context: Context, name: str) -> Channel:
    if (rate := context.get(_rate_of, context.get(_rate_names).index(name))) is None:
        raise InputError(f'"{name}" has no spike train, or its "sigma" does not fit.')
    return renamed(rate, name)


@step()
def activity(context: Context) -> Activity:
    spikes = context.get(trains)
    bursts = {name: context.get(bursts_of, name) for name in context.get(_burst_names)}
    rates = (context.get(_rate_of, i) for i in range(len(context.get(_rate_names))))
    return Activity(spikes, bursts, list(filter(None, rates)))


def recounted(results: Results, rows: list[Annotation]) -> list[Annotation]:
    """A burst that a person has reshaped holds other spikes than it did when it was found."""
    spikes = {
        keys.burst_name: train.times
        for keys in results.settings.burst_detectors or ()
        for train in results.get(trains_of, keys.spiketrain)[:1]
    }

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


@step()
def _rate(context: Context, train: SpikeTrain, rate: FiringRate) -> Channel:
    most_hz = _finest_rate(recording := context.get(raw))
    annotations = {"firing_rate_kernel": rate.kernel, "firing_rate_sigma": rate.sigma}
    pieces = [
        firing_rate(train.name, times, sweep.span, rate.kernel, rate.sigma, most_hz)
        for sweep, times in zip(recording.sweeps, recording.split(train.times), strict=True)
    ]
    return Channel(train.name, [replace(piece, annotations=annotations) for piece in pieces])


OUTPUTS = [
    Output(Kind.SPIKES, _given, _given_names),
    Output(Kind.EVENTS, bursts_of, _burst_names),
    Output(Kind.CHANNEL, _rate_channel, _rate_names, on_request=True),
    Output(Kind.CHECK, _check_doubles),
]
