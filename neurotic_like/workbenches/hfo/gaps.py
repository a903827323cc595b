"""Stretches with no signal: missing samples, or one value held. Their edges would ring."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neurotic_like.analysis.spans import Spans, runs, united
from neurotic_like.base.job import Job
from neurotic_like.readers.signal import Floats, Signal
from neurotic_like.signals.groups import groups_of, map_chunks

FLAT = 0.25  # s for which a value must be held to count as no signal

NONE = np.empty((0, 2), np.int64)


@dataclass(frozen=True)
class Survey:
    mean: float
    gaps: Spans


def gaps_in(samples: Floats, rate: float) -> Spans:
    held = _held(samples)
    return _as_gaps(held, runs(~np.isfinite(samples)), rate, len(samples))


def survey(signals: Sequence[Signal], job: Job) -> list[Survey]:
    found: dict[int, Survey] = {}
    for group, part in job.each(groups_of(signals)):
        found.update(zip(group, _survey([signals[i] for i in group], part), strict=True))
    return [found[i] for i in range(len(signals))]


def _held(samples: Floats) -> Spans:
    return runs(samples[1:] == samples[:-1]) + np.array([0, 1])


def _as_gaps(held: Spans, missing: Spans, rate: float, length: int) -> Spans:
    is_long = held[:, 1] - held[:, 0] + 1 >= min(FLAT * rate, length)
    return united(np.vstack([held[is_long], missing]), 1)


def _survey(signals: Sequence[Signal], job: Job) -> list[Survey]:
    rate, length = signals[0].rate, signals[0].length

    def look(first: int, samples: Floats) -> list[tuple[float, int, Spans, Spans, Floats]]:
        parts = []
        for row in np.ascontiguousarray(samples.T):
            known, held = np.isfinite(row), _held(row)
            # What is held at a chunk's end may go on in the next.
            is_kept = (np.ptp(held, axis=1) + 1 >= FLAT * rate) | (held[:, 0] == 0)
            held = held[is_kept | (held[:, 1] == len(row) - 1)]
            missing = NONE if known.all() else united(runs(~known), rate / 100)
            total = row.sum(where=known if len(missing) else True)
            parts.append((total, known.sum(), held + first, missing + first, row[[0, -1]]))
        return parts

    firsts, chunks = [], []
    for first, parts in map_chunks(signals, lambda first, x: (first, look(first, x)), job):
        firsts.append(first)
        chunks.append(parts)
    surveys = []
    for column in zip(*chunks, strict=True):
        totals, counts, held, missing, ends = zip(*column, strict=True)
        seams = np.array(firsts[1:], np.int64)[np.array(ends)[1:, 0] == np.array(ends)[:-1, 1]]
        whole = united(np.vstack([*held, np.column_stack([seams - 1, seams])]))
        gaps = _as_gaps(whole, np.vstack(missing), rate, length)
        surveys.append(Survey(sum(totals) / max(sum(counts), 1), gaps))
    return surveys or [Survey(0.0, NONE)] * len(signals)
