"""From a response's settings to its averages, with all that was left out and why."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from neurotic_like.analysis.events import spaced
from neurotic_like.analysis.perievent import Aligner, average, csd_units, result_units
from neurotic_like.base.errors import InputError, counted, listing
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel, SeriesPart
from neurotic_like.core.signal import Floats
from neurotic_like.signals.csd import ProbeGeometry
from neurotic_like.workbenches.evoked import screening, sweeps
from neurotic_like.workbenches.evoked.inputs import AveragingInputs
from neurotic_like.workbenches.evoked.pulses import find_pulses
from neurotic_like.workbenches.evoked.sizes import sweep_faults
from neurotic_like.workbenches.triggers import Trigger

BY_HAND, EXCLUDED = "left out by hand", "touches an excluded artifact"


class Rejection(NamedTuple):
    """A sweep or a channel that is left out, and why. The user may overrule that."""

    recording: int | None  # from 1; None with `sweep` for a whole channel
    sweep: int | None  # from 1, counting bad and incomplete ones too
    channel: str  # empty for all
    reason: str
    is_used: bool


@dataclass(frozen=True)
class RecordingAverage:
    """The averages of one recording of the series. Arrays are channels × lags."""

    number: int
    block: SeriesPart
    aligner: Aligner
    times: dict[int, float]  # of each complete sweep, by its number
    lfp: Floats
    sd: Floats
    csd: Floats
    counts: Any
    depths: ProbeGeometry | None  # of the first channels, which are the probe's


@dataclass
class EvokedResult:
    """The averages of the channels of one sampling rate. The first has the findings of all."""

    channels: Sequence[Channel]
    recordings: list[RecordingAverage] = field(default_factory=list)
    findings: list[Rejection] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    other_rates: list["EvokedResult"] = field(default_factory=list)

    @property
    def parts(self) -> list["EvokedResult"]:
        return [self, *self.other_rates]

    @property
    def all_names(self) -> list[str]:
        return [name for part in self.parts for name in part.names]

    def part_with(self, name: str) -> "EvokedResult":
        return next(part for part in self.parts if name in part.names)

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]


@dataclass(frozen=True)
class _Cut:
    """The stimulus times of one recording of the series, by sweep number."""

    number: int
    block: SeriesPart
    aligner: Aligner  # of the raw channels, on which sweeps are aligned and judged
    times: dict[int, float]

    @property
    def prefix(self) -> str:
        return _prefix(self.block)


def _prefix(block: SeriesPart) -> str:
    return f"{block.name}: " if block.name else ""


def analyse(request: AveragingInputs, job: Job) -> EvokedResult:
    parts, messages = [], []
    for one, part in job.each([request, *request.other_rates]):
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


def _analyse_rate(request: AveragingInputs, job: Job) -> EvokedResult:
    response, analysis = request.response, EvokedResult(request.own.channels)
    blocks = list(enumerate(sweeps.blocks_of(request.recording), start=1))
    located = (
        _locate(request, analysis, *one, part) for one, part in job.part(0, 0.1).each(blocks)
    )
    cuts = [cut for cut in located if cut]
    known = {(cut.number, sweep) for cut in cuts for sweep in cut.times}
    analysis.messages += [
        f'"overrule" names sweep {word.sweep} of recording {word.recording}, which is not there.'
        for word in response.overrule
        if word.sweep is not None and (word.recording, word.sweep) not in known
    ]
    scores, broken = _screen(request, cuts, job.part(0.1, 0.3))
    if response.align == "artifact":
        bad = {finding.channel for finding in broken if not finding.is_used}
        good = [i for i in request.own.groups[0] if analysis.names[i] not in bad]
        cuts = [_aligned(cut, response.artifact_window, good, job) for cut in cuts]
        scores, broken = _screen(request, cuts, job.part(0.3, 0.5))
    analysis.findings += broken
    bad = {finding.channel for finding in broken if not finding.is_used}
    for cut, part in job.part(0.5, 1).each(cuts):
        if whole := _complete(analysis, cut):
            is_kept = _judge(request, analysis, whole, scores.get(cut.number), bad)
            analysis.recordings.append(_average(request, analysis, whole, is_kept, bad, part))
    if response.signals == "filtered" and request.own.channels != request.own.raws:
        analysis.messages.append("Filters spread a stimulus artifact to both sides of time 0.")
    return analysis


def _locate(
    request: AveragingInputs, analysis: EvokedResult, number: int, block: SeriesPart, job: Job
) -> _Cut | None:
    response, part = request.response, sweeps.part_of(request.recording, block)
    if (rate := sweeps.rate_of(part, request.own.raws)) is None:
        analysis.messages.append(f"{block.name or 'The recording'} has none of the channels.")
        return None
    aligner = Aligner(request.own.raws, rate, *sweeps.span_of(response, part, rate))
    prefix = _prefix(block)
    if request.stimulus:
        channel, share = part.channels.get(request.stimulus), response.stimulus_level / 100
        pulses, faults = find_pulses(channel, share, job) if channel else np.empty((2, 0))
        triggers = [Trigger(time) for time in spaced(pulses, aligner.after).tolist()]
        if faults.size:
            analysis.messages.append(
                f'{prefix}"{request.stimulus}" has a stray sample or a flat stretch in '
                f"{counted(len(faults), 'place')}, first at {faults[0]:.4f} s. "
                "No sweep starts there."
            )
        if not pulses.size:
            analysis.messages.append(f'{prefix}"{request.stimulus}" has no pulses above its noise.')
        elif later := len(pulses) - len(triggers):
            analysis.messages.append(
                f'{prefix}{later} of {len(pulses)} pulses come within "after" of the one before, '
                "and start no sweep."
            )
    elif request.triggers is None:
        triggers = [Trigger(time) for time in sweeps.own_sweeps(part, response, rate)]
    else:
        triggers = [t for t in request.triggers if block.start - 1e-6 <= t.time < block.stop - 1e-6]
    numbered = list(enumerate(triggers, start=1))
    analysis.findings += [
        Rejection(number, n, "", "marked bad", False) for n, t in numbered if t.is_bad
    ]
    return _Cut(number, block, aligner, {n: t.time for n, t in numbered if not t.is_bad})


def _aligned(cut: _Cut, window: float, good: Sequence[int], job: Job) -> _Cut:
    times = {}
    for number, time in cut.times.items():
        job.check()
        times[number] = sweeps.on_artifact(cut.aligner, time, window, good)
    return replace(cut, times=times)


def _complete(analysis: EvokedResult, cut: _Cut) -> _Cut | None:
    times = {number: time for number, time in cut.times.items() if cut.aligner.fits(time)}
    short = [number for number in cut.times if number not in times]
    reason = "reaches past the start or the end of the recording"
    analysis.findings += [Rejection(cut.number, number, "", reason, False) for number in short]
    if short:
        analysis.messages.append(
            f"{cut.prefix}{len(short)} of {counted(len(cut.times), 'sweep')} left out for reaching "
            'past the start or the end. A shorter "before" or "after" would keep more.'
        )
    if not times:
        analysis.messages.append(f"{cut.prefix}there is no usable sweep, so there is no result.")
    return replace(cut, times=times) if times else None


def _screen(
    request: AveragingInputs, cuts: Sequence[_Cut], job: Job
) -> tuple[dict[int, screening.SweepScores], list[Rejection]]:
    """The scores of each recording's complete sweeps, and the word on doubtful channels."""
    scores = {
        cut.number: screening.score(
            cut.aligner, list(filter(cut.aligner.fits, cut.times.values())), part
        )
        for cut, part in job.each(cuts if request.response.reject_outliers else [])
    }
    reasons = {
        request.own.channels[column].name: reason
        for group in request.own.groups
        for column, reason in screening.broken(list(scores.values()), group).items()
    }
    reasons |= dict.fromkeys(sorted(request.probe.bad) if request.probe else (), "bad on the probe")
    words = {w.channel: w.use for w in request.response.overrule if w.channel and w.sweep is None}
    reasons = {name: BY_HAND for name, use in words.items() if not use} | reasons
    return scores, [
        Rejection(None, None, n, why, words.get(n, False)) for n, why in reasons.items()
    ]


def _judge(
    request: AveragingInputs,
    analysis: EvokedResult,
    cut: _Cut,
    scores: screening.SweepScores | None,
    bad: set[str],
) -> Any:
    """Sweeps × channels: which go into the average."""
    response, names, numbers = request.response, analysis.names, list(cut.times)
    reasons: dict[tuple[int, str], str] = {}
    if scores:
        found, unjudged = screening.outliers(scores, range(len(names)))
        reasons = {
            (numbers[r], names[c]): why for (r, c), why in found.items() if names[c] not in bad
        }
        told_of = request.own.measured - bad
        skipped = [names[c] for c in unjudged if names[c] in told_of and scores.counts[c]]
        if len(numbers) < screening.FEWEST:
            analysis.messages.append(
                f"{cut.prefix}outliers are not looked for in {counted(len(numbers), 'sweep')}; "
                f"that takes {screening.FEWEST} or more."
            )
        elif skipped:
            analysis.messages.append(
                f"{cut.prefix}outliers are not looked for in {listing(skipped, 4)}, where most "
                "sweeps score exactly alike."
            )
    for name, spans in zip(names, request.excluded, strict=True):
        is_hit = cut.aligner.touches(np.array(spans).reshape(-1, 2), list(cut.times.values()))
        reasons |= {(numbers[k], name): EXCLUDED for k in np.flatnonzero(is_hit)}
    words = {
        (word.sweep, word.channel or ""): word.use
        for word in response.overrule
        if word.recording == cut.number and word.sweep in cut.times
    }
    reasons = {place: BY_HAND for place, use in words.items() if not use} | reasons
    is_kept = np.ones((len(numbers), len(names)), dtype=bool)
    for (sweep, name), reason in sorted(reasons.items()):
        is_used = words.get((sweep, name), words.get((sweep, ""), False))
        analysis.findings.append(Rejection(cut.number, sweep, name, reason, is_used))
        if not is_used:
            is_by_hand = words.get((sweep, name)) is False
            is_kept[numbers.index(sweep), _rows_hit(request, names, name, is_by_hand)] = False
    return is_kept


def _rows_hit(
    request: AveragingInputs, names: list[str], name: str, is_by_hand: bool
) -> Sequence[int]:
    """The channels that lose a sweep that is left out on this one, or on all if it is empty."""
    every, groups = range(len(names)), request.own.groups
    if not name or (is_by_hand and request.response.reject_on_all_channels):
        return every
    if name not in names:
        return []
    row = names.index(name)
    if not request.response.reject_on_all_channels:
        return [row]
    return every if row in groups[0] else next(group for group in groups if row in group)


def _average(
    request: AveragingInputs,
    analysis: EvokedResult,
    cut: _Cut,
    is_kept: Any,
    bad: set[str],
    job: Job,
) -> RecordingAverage:
    response, probe, names = request.response, request.probe, analysis.names
    own = request.own
    aligner = replace(cut.aligner, channels=own.raws if response.signals == "raw" else own.channels)
    times = list(cut.times.values())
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
            analysis.messages.append(f"{cut.prefix}{listing(which, 4)} {text}.")
    csd, depths = np.full_like(lfp, np.nan), None
    if probe:
        depths = probe.depths(bad | {name for name, n in zip(names, counts, strict=True) if not n})
        rows = slice(len(probe.channels))
        lfp[rows], csd[rows] = depths.repaired(lfp[rows]), depths.csd(lfp[rows])
        sd[rows][depths.is_repaired | ~depths.has_potential] = np.nan
    return RecordingAverage(cut.number, cut.block, aligner, cut.times, lfp, sd, csd, counts, depths)


def units_of(channel: Channel, *, is_csd: bool) -> str:
    return csd_units(channel) if is_csd else result_units(channel)
