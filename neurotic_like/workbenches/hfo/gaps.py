"""Finds stretches with no signal, whose edges would ring. `undamaged` makes them all NaN."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.core.intervals import Spans, runs, united
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.groups import groups_of, map_chunks
from neurotic_like.signals.holes import LONE

NONE = np.empty((0, 2), np.int64)


@dataclass(frozen=True)
class GapSurvey:
    """The mean of a whole signal, and the spans of its gaps."""

    mean: float
    gaps: Spans


def gaps_in(samples: Floats) -> Spans:
    """Find the runs of missing samples, but for lone ones, which a `Block` restores."""
    return _without_lone(runs(~np.isfinite(samples)), len(samples))


def survey(signals: Sequence[Signal], job: Job) -> list[GapSurvey]:
    found: dict[int, GapSurvey] = {}
    for group, part in job.each(groups_of(signals)):
        found.update(zip(group, _survey([signals[i] for i in group], part), strict=True))
    return [found[i] for i in range(len(signals))]


def _without_lone(missing: Spans, length: int) -> Spans:
    is_at_end = (missing == [0, length - 1]).any(axis=1)
    return missing[(np.ptp(missing, axis=1) >= LONE) | is_at_end]


def _survey(signals: Sequence[Signal], job: Job) -> list[GapSurvey]:
    def look(first: int, samples: Floats) -> list[tuple[float, int, Spans]]:
        parts = []
        for row in np.ascontiguousarray(samples.T):
            if (known := np.isfinite(row)).all():
                parts.append((row.sum(), len(row), NONE))
            else:
                parts.append((row.sum(where=known), known.sum(), gaps_in(row) + first))
        return parts

    surveys = []
    for column in zip(*map_chunks(signals, look, job), strict=True):
        totals, counts, missing = zip(*column, strict=True)
        gaps = _without_lone(united(np.vstack(missing), 1), signals[0].length)
        surveys.append(GapSurvey(sum(totals) / max(sum(counts), 1), gaps))
    return surveys or [GapSurvey(0.0, NONE)] * len(signals)
