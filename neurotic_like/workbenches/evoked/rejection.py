"""Decides which channels and sweeps go into an average, from their scores and the user's word."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from neurotic_like.base.errors import counted, listing
from neurotic_like.base.job import Job
from neurotic_like.workbenches.evoked import screening
from neurotic_like.workbenches.evoked.inputs import AveragingInputs
from neurotic_like.workbenches.evoked.results import EvokedResult, Rejection
from neurotic_like.workbenches.evoked.sweeps import SweepTimes

BY_HAND, EXCLUDED = "left out by hand", "touches an excluded artifact"


def screen_channels(
    inputs: AveragingInputs, all_onsets: Sequence[SweepTimes], job: Job
) -> tuple[dict[int, screening.SweepScores], list[Rejection]]:
    """The scores of each recording's complete sweeps, and the word on doubtful channels."""
    scores = {
        onsets.number: screening.score(
            onsets.aligner, list(filter(onsets.aligner.fits, onsets.times.values())), part
        )
        for onsets, part in job.each(all_onsets if inputs.response.reject_outliers else [])
    }
    reasons = {
        inputs.own.channels[column].name: reason
        for group in inputs.own.groups
        for column, reason in screening.broken(list(scores.values()), group).items()
    }
    reasons |= dict.fromkeys(sorted(inputs.probe.bad) if inputs.probe else (), "bad on the probe")
    words = {w.channel: w.use for w in inputs.response.overrule if w.channel and w.sweep is None}
    reasons = {name: BY_HAND for name, use in words.items() if not use} | reasons
    return scores, [
        Rejection(None, None, n, why, words.get(n, False)) for n, why in reasons.items()
    ]


def kept_sweeps(
    inputs: AveragingInputs,
    result: EvokedResult,
    onsets: SweepTimes,
    scores: screening.SweepScores | None,
    bad: set[str],
) -> Any:
    """Sweeps × channels: which go into the average."""
    response, names, numbers = inputs.response, result.names, list(onsets.times)
    reasons: dict[tuple[int, str], str] = {}
    if scores:
        found, unjudged = screening.outliers(scores, range(len(names)))
        reasons = {
            (numbers[r], names[c]): why for (r, c), why in found.items() if names[c] not in bad
        }
        told_of = inputs.own.measured - bad
        skipped = [names[c] for c in unjudged if names[c] in told_of and scores.counts[c]]
        if len(numbers) < screening.FEWEST:
            result.messages.append(
                f"{onsets.prefix}outliers are not looked for in {counted(len(numbers), 'sweep')}; "
                f"that takes {screening.FEWEST} or more."
            )
        elif skipped:
            result.messages.append(
                f"{onsets.prefix}outliers are not looked for in {listing(skipped, 4)}, where most "
                "sweeps score exactly alike."
            )
    for name, spans in zip(names, inputs.excluded, strict=True):
        is_hit = onsets.aligner.touches(np.array(spans).reshape(-1, 2), list(onsets.times.values()))
        reasons |= {(numbers[k], name): EXCLUDED for k in np.flatnonzero(is_hit)}
    words = {
        (word.sweep, word.channel or ""): word.use
        for word in response.overrule
        if word.recording == onsets.number and word.sweep in onsets.times
    }
    reasons = {place: BY_HAND for place, use in words.items() if not use} | reasons
    is_kept = np.ones((len(numbers), len(names)), dtype=bool)
    for (sweep, name), reason in sorted(reasons.items()):
        is_used = words.get((sweep, name), words.get((sweep, ""), False))
        result.findings.append(Rejection(onsets.number, sweep, name, reason, is_used))
        if not is_used:
            is_by_hand = words.get((sweep, name)) is False
            is_kept[numbers.index(sweep), _rows_hit(inputs, names, name, is_by_hand)] = False
    return is_kept


def _rows_hit(
    inputs: AveragingInputs, names: list[str], name: str, is_by_hand: bool
) -> Sequence[int]:
    """The channels that lose a sweep that is left out on this one, or on all if it is empty."""
    every, groups = range(len(names)), inputs.own.groups
    if not name or (is_by_hand and inputs.response.reject_on_all_channels):
        return every
    if name not in names:
        return []
    row = names.index(name)
    if not inputs.response.reject_on_all_channels:
        return [row]
    return every if row in groups[0] else next(group for group in groups if row in group)
