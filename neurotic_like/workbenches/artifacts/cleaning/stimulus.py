"""Removes stimulus artifacts by blanking, with a template, or with control sweeps."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from neurotic_like.analysis.damage import undamaged
from neurotic_like.analysis.perievent import Aligner, average, nearest_samples
from neurotic_like.annotations.model import CLEANED, Annotation
from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import united
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.dataset.event_searches import usable_searches
from neurotic_like.dataset.inputs import input_file, raw
from neurotic_like.dataset.outputs import Cleaning
from neurotic_like.descriptor.searches import TTL
from neurotic_like.pipeline import Context, Effort, step
from neurotic_like.readers.opening import open_recording
from neurotic_like.workbenches.artifacts.cleaning.checks import usable_steps
from neurotic_like.workbenches.artifacts.cleaning.midline import midline
from neurotic_like.workbenches.artifacts.cleaning.patches import bridged, subtracted
from neurotic_like.workbenches.artifacts.keys import (
    BLANK,
    BY_STIMULUS,
    CLEANING,
    MIDLINE,
    TEMPLATE,
    CleaningStep,
)
from neurotic_like.workbenches.triggers import Trigger, triggers_of


class StimulusRemoval(NamedTuple):
    """One step of `cleaning`, with the channels and the events that it applies to."""

    keys: CleaningStep
    names: list[str]
    stimuli: tuple[Trigger, ...]
    controls: tuple[Trigger, ...]


@step(CLEANING, meanwhile=Cleaning)
def remove_stimulus_artifacts(context: Context, recording: Recording) -> Cleaning:
    changed: list[Annotation] = []
    for place, keys, channels in context.get(usable_steps, recording, BY_STIMULUS):
        names = [channel.name for channel in channels]
        if not keys.channels:  # the pulses that mark the stimuli are no artifact
            searches = (s for name in keys.types for s in context.get(usable_searches, name))
            pulses = {search.channel for search in searches if search.method == TTL}
            names = [name for name in names if name not in pulses]
        stimuli, controls = (
            context.get(triggers_of, t) if t else () for t in (keys.events, keys.control_events)
        )
        if keys.events and not stimuli:
            context.note(place, f'there is no "{keys.events}" yet, so nothing is removed.')
            continue
        with context.noting(place):
            recording = context.get(_removed, recording, keys, names, stimuli, controls)
            if keys.method == TEMPLATE:
                text = "the template also takes out the mean response within its span."
                context.note(place, f"{text} Keep that short.")
            times = [(t.time - keys.before, t.time + keys.after) for t in stimuli]
            changed += [
                Annotation(start, end, CLEANED, keys.method, name)
                for start, end in times or [sweep.span for sweep in recording.sweeps]
                for name in (names if keys.channels else [""])
            ]
    return Cleaning(recording, tuple(changed))


@step("io_class", "io_args", effort=Effort.READS, title="Removing stimulus artifacts")
def _removed(context: Context, recording: Recording, *asked: Any) -> Recording:
    request = StimulusRemoval(*asked)
    channels = [recording.channels[name] for name in request.names]
    if request.keys.method == BLANK:
        return bridged(recording, {p: _spans(p, request) for c in channels for p in c.pieces})
    waves = _waves(context, request, channels)
    return subtracted(
        recording, {p: (_firsts(p, request), waves[c.name]) for c in channels for p in c.pieces}
    )


def _firsts(piece: Signal, request: StimulusRemoval) -> Indexes:
    if not request.keys.events:
        return np.zeros(1, np.int64)
    zeros = nearest_samples(piece, [trigger.time for trigger in request.stimuli])
    return zeros - round(request.keys.before * piece.rate)


def _spans(piece: Signal, request: StimulusRemoval) -> Indexes:
    length = round(request.keys.before * piece.rate) + round(request.keys.after * piece.rate)
    spans = _firsts(piece, request)[:, np.newaxis] + np.array([0, length])
    return united(spans.clip(0, piece.length - 1), 1)


def _waves(
    context: Context, request: StimulusRemoval, channels: Sequence[Channel]
) -> dict[str, Floats]:
    """What to subtract from each channel, in its unit."""
    keys, triggers, sources = request.keys, request.controls or request.stimuli, channels
    times = _apart([trigger.time for trigger in triggers if not trigger.is_bad], request)
    if keys.control_events and not request.controls:
        raise InputError(f'there is no "{keys.control_events}" to take as the control. Mark some.')
    if keys.control_file:
        settings, path = context.settings, context.get(input_file, keys.control_file).path
        control = open_recording(
            path, settings.io_class, settings.io_args, context.job.part(0, 0.1)
        )
        sources = [_counterpart(control, channel, keys) for channel in channels]
        shift = control.sweeps[0].span[0] - context.get(raw).sweeps[0].span[0]
        times = [t + shift for t in times] if keys.events else [s.span[0] for s in control.sweeps]
    waves = {}
    for rate in {channel.pieces[0].rate for channel in channels}:
        alike = [source for source in sources if source.pieces[0].rate == rate]
        if keys.events:  # one more sample, before the span, is the level that it starts from
            aligner = Aligner(alike, rate, (round(keys.before * rate) + 1) / rate, keys.after)
        else:
            aligner = Aligner(alike, rate, 0, (alike[0].pieces[0].length - 1) / rate)
        for source, mean in zip(alike, _mean_sweep(aligner, times, context.job), strict=True):
            if np.isnan(mean).any():
                raise InputError(
                    f'"{source.name}" has no whole span to average. Check the events, or '
                    'shorten "before" and "after".'
                )
            if keys.method != TEMPLATE and keys.estimate == MIDLINE:
                mean = midline(mean, rate, keys.delta)
            own = next(channel for channel in channels if channel.name == source.name)
            waves[own.name] = (mean[1:] - mean[0] if keys.events else mean) / (
                units.factor(own.units, "V") or 1.0
            )
    return waves


def _mean_sweep(aligner: Aligner, times: list[float], job: Job) -> Floats:
    """Without damaged sweeps, unless nearly all are: then the artifact itself looks damaged."""
    pieces = iter(undamaged([piece for channel in aligner.channels for piece in channel.pieces]))
    channels = [Channel(c.name, [next(pieces) for _ in c.pieces]) for c in aligner.channels]
    sound = average(replace(aligner, channels=channels), times, job.part(0, 0.5))
    every = average(aligner, times, job.part(0.5, 1))
    is_enough = 4 * sound.counts > every.counts
    return np.where(is_enough[:, np.newaxis], sound.mean, every.mean)


def _apart(times: list[float], request: StimulusRemoval) -> list[float]:
    """A span that holds part of another stimulus's artifact would have that subtracted twice."""
    every = np.unique([trigger.time for trigger in (*request.stimuli, *request.controls)])
    gaps = np.diff(every, prepend=-np.inf, append=np.inf)
    least = request.keys.before + request.keys.after - 1e-6
    alone = set(every[np.minimum(gaps[:-1], gaps[1:]) >= least].tolist())
    if times and not alone.intersection(times):
        raise InputError(
            f"its spans overlap, since stimuli are as little as {gaps.min():.3g} s apart. Make "
            '"before" and "after" together no longer than that.'
        )
    return [time for time in times if time in alone]


def _counterpart(control: Recording, channel: Channel, keys: CleaningStep) -> Channel:
    other, ours = control.channels.get(channel.name), channel.pieces[0]
    if other is None:
        raise InputError(
            f'{keys.control_file} has no channel "{channel.name}". List the "channels" that '
            "both have."
        )
    if other.pieces[0].rate != ours.rate or units.factor(other.units, ours.units) is None:
        raise InputError(
            f'"{channel.name}" has another rate or kind of unit in {keys.control_file}. Use '
            "a control that was recorded alike."
        )
    if not keys.events and len({piece.length for piece in [*other.pieces, *channel.pieces]}) > 1:
        raise InputError(
            f"the sweeps of {keys.control_file} and of the recording are not all equally "
            'long. Give "events" and "after".'
        )
    return other
