"""Averages the sweeps of a response, for each recording and each sampling rate."""

from dataclasses import replace
from typing import Any

import numpy as np

from neurotic_like.analysis.perievent import average
from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.job import Job
from neurotic_like.workbenches.evoked import sweeps
from neurotic_like.workbenches.evoked.inputs import AveragingInputs
from neurotic_like.workbenches.evoked.rejection import kept_sweeps, screen_channels
from neurotic_like.workbenches.evoked.results import EvokedResult, RecordingAverage
from neurotic_like.workbenches.evoked.sizes import sweep_faults


def analyse(inputs: AveragingInputs, job: Job) -> EvokedResult:
    parts, messages = [], []
    for one, part in job.each([inputs, *inputs.other_rates]):
        fault = next(sweep_faults(one.response, one.recording, one.own.raws), None)
        if fault is None:
            parts.append(_analyse_rate(one, part))
        elif one.own.is_needed:
            raise InputError(fault[1])
        else:
            names = listing((channel.name for channel in one.own.channels), 4)
            messages.append(f"There is no average of {names}. {fault[1]}")
    first, *others = parts or [EvokedResult(())]
    owners = {name: own for own in parts for name in own.names}
    findings = (f for own in parts for f in own.findings if owners.get(f.channel, own) is own)
    messages += [text for own in parts for text in own.messages]
    return replace(
        first,
        findings=list(dict.fromkeys(findings)),
        messages=list(dict.fromkeys(messages)),
        other_rates=others,
    )


def _analyse_rate(inputs: AveragingInputs, job: Job) -> EvokedResult:
    response, result = inputs.response, EvokedResult(inputs.own.channels)
    series_parts = list(enumerate(sweeps.series_parts_of(inputs.recording), start=1))
    located = (
        sweeps.locate(inputs, result, *one, part)
        for one, part in job.part(0, 0.1).each(series_parts)
    )
    all_onsets = [onsets for onsets in located if onsets]
    known = {(onsets.number, sweep) for onsets in all_onsets for sweep in onsets.times}
    result.messages += [
        f'"overrule" names sweep {word.sweep} of recording {word.recording}, which is not there.'
        for word in response.overrule
        if word.sweep is not None and (word.recording, word.sweep) not in known
    ]
    scores, broken = screen_channels(inputs, all_onsets, job.part(0.1, 0.3))
    if response.align == "artifact":
        bad = {finding.channel for finding in broken if not finding.is_used}
        good = [i for i in inputs.own.groups[0] if result.names[i] not in bad]
        all_onsets = [
            sweeps.aligned_on_artifact(onsets, response.artifact_window, good, job)
            for onsets in all_onsets
        ]
        scores, broken = screen_channels(inputs, all_onsets, job.part(0.3, 0.5))
    result.findings += broken
    bad = {finding.channel for finding in broken if not finding.is_used}
    for onsets, part in job.part(0.5, 1).each(all_onsets):
        if whole := sweeps.complete_sweeps(result, onsets):
            is_kept = kept_sweeps(inputs, result, whole, scores.get(onsets.number), bad)
            result.recordings.append(_average(inputs, result, whole, is_kept, bad, part))
    if response.signals == "filtered" and inputs.own.channels != inputs.own.raws:
        result.messages.append("Filters spread a stimulus artifact to both sides of time 0.")
    return result


def _average(
    inputs: AveragingInputs,
    result: EvokedResult,
    onsets: sweeps.SweepTimes,
    is_kept: Any,
    bad: set[str],
    job: Job,
) -> RecordingAverage:
    response, probe, names = inputs.response, inputs.probe, result.names
    own = inputs.own
    aligner = replace(
        onsets.aligner, channels=own.raws if response.signals == "raw" else own.channels
    )
    times = list(onsets.times.values())
    lfp, sd, counts = average(
        aligner, times, job, is_kept, from_baseline=response.subtract_baseline
    )
    for lacking, text in [
        (counts == 0, "has no usable sweep, or another sampling rate"),
        (
            (counts > 0) & (counts < is_kept.sum(axis=0)),
            "lacks samples in sweeps that are left out",
        ),
    ]:
        if which := [name for i, name in enumerate(names) if lacking[i] and name in own.measured]:
            result.messages.append(f"{onsets.prefix}{listing(which, 4)} {text}.")
    csd, geometry = np.full_like(lfp, np.nan), None
    if probe:
        geometry = probe.geometry(
            bad | {name for name, n in zip(names, counts, strict=True) if not n}
        )
        rows = slice(len(probe.channels))
        lfp[rows], csd[rows] = geometry.repaired(lfp[rows]), geometry.csd(lfp[rows])
        sd[rows][geometry.is_repaired | ~geometry.has_potential] = np.nan
    return RecordingAverage(
        onsets.number, onsets.series_part, aligner, onsets.times, lfp, sd, csd, counts, geometry
    )
