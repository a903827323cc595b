"""Removing what each stimulus leaves: by blanking, by a template, or by control sweeps."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from neurotic_like.analysis.damage import undamaged
from neurotic_like.analysis.perievent import Aligner, average
from neurotic_like.annotations.model import CLEANED, Annotation
from neurotic_like.base import cache, units
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import united
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.dataset.context import note, noting
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.searches import TTL
from neurotic_like.readers.opening import open_recording
from neurotic_like.workbenches.artifacts.cleaning.checks import Placed
from neurotic_like.workbenches.artifacts.cleaning.midline import midline
from neurotic_like.workbenches.artifacts.cleaning.patches import bridged, subtracted
from neurotic_like.workbenches.artifacts.keys import BLANK, MIDLINE, TEMPLATE, CleaningStep
from neurotic_like.workbenches.detectors import chosen_channels
from neurotic_like.workbenches.triggers import Trigger, triggers_of


@dataclass(frozen=True)
class StimulusRemoval:
    place: Key = field(compare=False)
    step: CleaningStep
    names: list[str]
    stimuli: tuple[Trigger, ...]
    controls: tuple[Trigger, ...]
    file: object  # the identity of the control's


def requests(dataset: DatasetState, steps: Sequence[Placed]) -> list[StimulusRemoval]:
    found = []
    for place, step in steps:
        names = [c.name for c in chosen_channels(dataset, place, step.channels, dataset.raw)]
        if not step.channels:  # the pulses that mark the stimuli are no artifact
            pulses = {
                s.channel for s in dataset.searches if s.method == TTL and s.name in step.types
            }
            names = [name for name in names if name not in pulses]
        stimuli, controls = (
            triggers_of(dataset, t) if t else () for t in (step.events, step.control_events)
        )
        file = step.control_file and cache.identity_of(dataset.entry.located(step.control_file))
        found.append(StimulusRemoval(place, step, names, stimuli, controls, file))
    return found


def remove_stimulus_artifacts(
    dataset: DatasetState, wanted: Sequence[StimulusRemoval], job: Job
) -> tuple[Recording, tuple[Annotation, ...]]:
    """The recording after these steps, and the spans that they change."""
    recording, changed = dataset.raw, list[Annotation]()
    for request, part in job.each(wanted):
        step = request.step
        with noting(dataset, request.place):
            if step.events and not request.stimuli:
                note(
                    dataset,
                    request.place,
                    f'there is no "{step.events}" yet, so nothing is removed.',
                )
                continue
            channels = [recording.channels[name] for name in request.names]
            if step.method == BLANK:
                spans = {p: _spans(p, request) for c in channels for p in c.pieces}
                recording = bridged(recording, spans)
            else:
                waves = _waves(dataset, request, channels, part)
                recording = subtracted(
                    recording,
                    {p: (_firsts(p, request), waves[c.name]) for c in channels for p in c.pieces},
                )
            if step.method == TEMPLATE:
                note(
                    dataset,
                    request.place,
                    "the template also takes out the mean response within its span. Keep "
                    "that short.",
                )
            times = [(t.time - step.before, t.time + step.after) for t in request.stimuli]
            changed += [
                Annotation(start, end, CLEANED, step.method, name)
                for start, end in times or [sweep.span for sweep in recording.sweeps]
                for name in (request.names if step.channels else [""])
            ]
    return recording, tuple(changed)


def _firsts(piece: Signal, request: StimulusRemoval) -> Indexes:
    if not request.step.events:
        return np.zeros(1, np.int64)
    times = np.array([trigger.time for trigger in request.stimuli])
    times = times[(times >= piece.t_start - 1e-6) & (times < piece.t_stop - 1e-6)]
    zeros = np.rint((times - piece.t_start) * piece.rate).astype(np.int64)
    return zeros - round(request.step.before * piece.rate)


def _spans(piece: Signal, request: StimulusRemoval) -> Indexes:
    length = round(request.step.before * piece.rate) + round(request.step.after * piece.rate)
    spans = _firsts(piece, request)[:, np.newaxis] + np.array([0, length])
    return united(spans.clip(0, piece.length - 1), 1)


def _waves(
    dataset: DatasetState, request: StimulusRemoval, channels: Sequence[Channel], job: Job
) -> dict[str, Floats]:
    """What to subtract from each channel, in its unit."""
    step, triggers, sources = request.step, request.controls or request.stimuli, channels
    times = _apart([trigger.time for trigger in triggers if not trigger.is_bad], request)
    if step.control_events and not request.controls:
        raise InputError(f'there is no "{step.control_events}" to take as the control. Mark some.')
    if step.control_file:
        settings = dataset.settings
        control = open_recording(
            dataset.entry.located(step.control_file),
            settings.io_class,
            settings.io_args,
            job.part(0, 0.1),
        )
        sources = [_counterpart(control, channel, step) for channel in channels]
        shift = control.sweeps[0].span[0] - dataset.raw.sweeps[0].span[0]
        times = [t + shift for t in times] if step.events else [s.span[0] for s in control.sweeps]
    waves = {}
    for rate in {channel.pieces[0].rate for channel in channels}:
        alike = [source for source in sources if source.pieces[0].rate == rate]
        if step.events:  # one more sample, before the span, is the level that it starts from
            cutter = Aligner(alike, rate, (round(step.before * rate) + 1) / rate, step.after)
        else:
            cutter = Aligner(alike, rate, 0, (alike[0].pieces[0].length - 1) / rate)
        for source, mean in zip(alike, _mean_sweep(cutter, times, job), strict=True):
            if np.isnan(mean).any():
                raise InputError(
                    f'"{source.name}" has no whole span to average. Check the events, or '
                    'shorten "before" and "after".'
                )
            if step.method != TEMPLATE and step.estimate == MIDLINE:
                mean = midline(mean, rate, step.delta)
            own = next(channel for channel in channels if channel.name == source.name)
            waves[own.name] = (mean[1:] - mean[0] if step.events else mean) / (
                units.factor(own.units, "V") or 1.0
            )
    return waves


def _mean_sweep(cutter: Aligner, times: list[float], job: Job) -> Floats:
    """Without damaged sweeps, unless nearly all are: then the artifact itself looks damaged."""
    pieces = iter(undamaged([piece for channel in cutter.channels for piece in channel.pieces]))
    channels = [Channel(c.name, [next(pieces) for _ in c.pieces]) for c in cutter.channels]
    sound = average(replace(cutter, channels=channels), times, job.part(0, 0.5))
    every = average(cutter, times, job.part(0.5, 1))
    is_enough = 4 * sound.counts > every.counts
    return np.where(is_enough[:, np.newaxis], sound.mean, every.mean)


def _apart(times: list[float], request: StimulusRemoval) -> list[float]:
    """A span that holds part of another stimulus's artifact would have that subtracted twice."""
    every = np.unique([trigger.time for trigger in (*request.stimuli, *request.controls)])
    gaps = np.diff(every, prepend=-np.inf, append=np.inf)
    least = request.step.before + request.step.after - 1e-6
    alone = set(every[np.minimum(gaps[:-1], gaps[1:]) >= least].tolist())
    if times and not alone.intersection(times):
        raise InputError(
            f"its spans overlap, since stimuli are as little as {gaps.min():.3g} s apart. Make "
            '"before" and "after" together no longer than that.'
        )
    return [time for time in times if time in alone]


def _counterpart(control: Recording, channel: Channel, step: CleaningStep) -> Channel:
    other, ours = control.channels.get(channel.name), channel.pieces[0]
    if other is None:
        raise InputError(
            f'{step.control_file} has no channel "{channel.name}". List the "channels" that '
            "both have."
        )
    if other.pieces[0].rate != ours.rate or units.factor(other.units, ours.units) is None:
        raise InputError(
            f'"{channel.name}" has another rate or kind of unit in {step.control_file}. Use '
            "a control that was recorded alike."
        )
    if not step.events and len({piece.length for piece in [*other.pieces, *channel.pieces]}) > 1:
        raise InputError(
            f"the sweeps of {step.control_file} and of the recording are not all equally "
            'long. Give "events" and "after".'
        )
    return other
