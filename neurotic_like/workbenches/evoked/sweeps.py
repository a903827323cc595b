"""Locates the sweeps of a response in each recording of the series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from neurotic_like.analysis.events import spaced
from neurotic_like.analysis.perievent import Aligner
from neurotic_like.base.errors import counted
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel, Recording, SeriesPart
from neurotic_like.workbenches.evoked.inputs import AveragingInputs
from neurotic_like.workbenches.evoked.keys import Response
from neurotic_like.workbenches.evoked.pulses import find_pulses
from neurotic_like.workbenches.evoked.results import EvokedResult, Rejection
from neurotic_like.workbenches.triggers import Trigger

_USUAL_AFTER, _SHARE_BEFORE = 0.95, 0.05  # s; and of the whole sweep


@dataclass(frozen=True)
class SweepTimes:
    """The stimulus times of one recording of the series, by sweep number."""

    number: int
    series_part: SeriesPart
    aligner: Aligner  # of the raw channels, on which sweeps are aligned and judged
    times: dict[int, float]

    @property
    def prefix(self) -> str:
        return _prefix(self.series_part)


def _prefix(series_part: SeriesPart) -> str:
    return f"{series_part.name}: " if series_part.name else ""


def locate(
    inputs: AveragingInputs, result: EvokedResult, number: int, series_part: SeriesPart, job: Job
) -> SweepTimes | None:
    response, part = inputs.response, recording_of(inputs.recording, series_part)
    if (rate := rate_of(part, inputs.own.raws)) is None:
        result.messages.append(f"{series_part.name or 'The recording'} has none of the channels.")
        return None
    aligner = Aligner(inputs.own.raws, rate, *span_of(response, part, rate))
    prefix = _prefix(series_part)
    if inputs.stimulus:
        channel, share = part.channels.get(inputs.stimulus), response.stimulus_level / 100
        pulses, faults = find_pulses(channel, share, job) if channel else np.empty((2, 0))
        triggers = [Trigger(time) for time in spaced(pulses, aligner.after).tolist()]
        if faults.size:
            result.messages.append(
                f'{prefix}"{inputs.stimulus}" has a stray sample or a flat stretch in '
                f"{counted(len(faults), 'place')}, first at {faults[0]:.4f} s. "
                "No sweep starts there."
            )
        if not pulses.size:
            result.messages.append(f'{prefix}"{inputs.stimulus}" has no pulses above its noise.')
        elif later := len(pulses) - len(triggers):
            result.messages.append(
                f'{prefix}{later} of {len(pulses)} pulses come within "after" of the one before, '
                "and start no sweep."
            )
    elif inputs.triggers is None:
        triggers = [Trigger(time) for time in _own_sweeps(part, response, rate)]
    else:
        triggers = [
            t
            for t in inputs.triggers
            if series_part.start - 1e-6 <= t.time < series_part.stop - 1e-6
        ]
    numbered = list(enumerate(triggers, start=1))
    result.findings += [
        Rejection(number, n, "", "marked bad", False) for n, t in numbered if t.is_bad
    ]
    return SweepTimes(
        number, series_part, aligner, {n: t.time for n, t in numbered if not t.is_bad}
    )


def aligned_on_artifact(
    onsets: SweepTimes, window: float, good: Sequence[int], job: Job
) -> SweepTimes:
    times = {}
    for number, time in onsets.times.items():
        job.check()
        times[number] = _on_artifact(onsets.aligner, time, window, good)
    return replace(onsets, times=times)


def complete_sweeps(result: EvokedResult, onsets: SweepTimes) -> SweepTimes | None:
    times = {number: time for number, time in onsets.times.items() if onsets.aligner.fits(time)}
    short = [number for number in onsets.times if number not in times]
    reason = "reaches past the start or the end of the recording"
    result.findings += [Rejection(onsets.number, number, "", reason, False) for number in short]
    if short:
        result.messages.append(
            f"{onsets.prefix}{len(short)} of {counted(len(onsets.times), 'sweep')} left out for "
            'reaching past the start or the end. A shorter "before" or "after" would keep more.'
        )
    if not times:
        result.messages.append(f"{onsets.prefix}there is no usable sweep, so there is no result.")
    return replace(onsets, times=times) if times else None


def series_parts_of(recording: Recording) -> Sequence[SeriesPart]:
    return recording.series or [SeriesPart("", None, -np.inf, np.inf)]


def recording_of(recording: Recording, series_part: SeriesPart) -> Recording:
    inside = [
        s for s in recording.sweeps if series_part.start <= sum(s.span) / 2 < series_part.stop
    ]
    return Recording([sweep for sweep in inside if sweep.signals])


def rate_of(part: Recording, raws: Sequence[Channel]) -> float | None:
    """That of the first of these channels that the recording has."""
    present = (part.channels[raw.name] for raw in raws if raw.name in part.channels)
    return next((channel.pieces[0].rate for channel in present), None)


def span_of(response: Response, part: Recording, rate: float) -> tuple[float, float]:
    """The time before and after the stimulus. The file's own sweeps are taken whole by default."""
    before, after = response.before, response.after
    if not (response.events or response.stimulus_channel):
        onset = _onset(response, rate)
        length = float(np.median([sweep.span[1] - sweep.span[0] for sweep in part.sweeps]))
        slack = response.artifact_window if response.align == "artifact" else 0.0
        after = after or max(length - onset - slack - 1 / rate, 1 / rate)
        before = onset if before is None else before
    after = after or _USUAL_AFTER
    return after * _SHARE_BEFORE / (1 - _SHARE_BEFORE) if before is None else before, after


def _own_sweeps(part: Recording, response: Response, rate: float) -> list[float]:
    return [sweep.span[0] + _onset(response, rate) for sweep in part.sweeps]


def _on_artifact(aligner: Aligner, time: float, window: float, good: Sequence[int]) -> float:
    """The largest deviation from the baseline soon after `time`, summed over the good channels."""
    channels = [aligner.channels[i] for i in good]
    near = replace(aligner, channels=channels, before=min(window, aligner.before), after=window)
    samples = near.cut(time)
    baseline = np.median(samples[:, : near.zero or None], axis=1, keepdims=True)
    deviation = np.nansum(np.abs(samples - baseline)[:, near.zero :], axis=0)
    return time + int(deviation.argmax()) / aligner.rate


def _onset(response: Response, rate: float) -> float:
    return round((response.before or 0 if response.onset is None else response.onset) * rate) / rate
