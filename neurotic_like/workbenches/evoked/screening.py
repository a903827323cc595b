"""Finds outlier sweeps and broken channels by their distance from the median."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from neurotic_like.analysis.perievent import Aligner, RunningAverage
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import runs
from neurotic_like.core.signal import Floats
from neurotic_like.signals.statistics import robust_sd

FACTOR, FEWEST = 7, 5  # with fewer values the rule raises too many false alarms
_FLAT = 0.01  # of the median channel's variation
_HELD, _LEAST_HELD = 0.05, 16  # of a sweep, and samples: one value for so long can be a fault


@dataclass(frozen=True)
class SweepScores:
    """The scores of one recording's sweeps on each channel, by which outliers are found."""

    sizes: Floats  # sweeps × channels; NaN where a sample is missing, or the sweep is held
    drifts: Floats
    held: Floats  # the share for which a sweep is flat or railed, unlike the others; else 0
    counts: Any  # of the whole sweeps of each channel
    varying: Floats  # of each channel: the SD across sweeps, summed over time
    unrest: Floats  # of each channel: how its sweeps differ away from the response, outliers aside


def longest_runs(sweep: Floats) -> Any:
    """For each channel, the most samples in a row that have one value."""
    is_same, longest = sweep[:, 1:] == sweep[:, :-1], np.ones(len(sweep), dtype=int)
    for row in np.flatnonzero(is_same.any(axis=1)):
        longest[row] = np.ptp(runs(is_same[row]), axis=1).max() + 2
    return longest


def score(aligner: Aligner, times: Sequence[float], job: Job) -> SweepScores:
    share = max(round(0.05 * aligner.length), 1)
    ends = np.r_[: min(share, aligner.zero), aligner.length - share : aligner.length]
    lags = aligner.lags[ends] - aligner.lags[ends].mean()
    sizes, drifts, longest = np.full((3, len(times), len(aligner.channels)), np.nan)
    calm = np.arange(aligner.zero) if aligner.zero else ends
    calm = calm[:: -(-len(calm) // 32)]
    total, resting = (
        RunningAverage(aligner),
        np.empty((len(times), len(aligner.channels), len(calm))),
    )
    intact, least = RunningAverage(aligner), max(_HELD * aligner.length, _LEAST_HELD)
    for i, time in enumerate(times):
        job.report(i / len(times))
        total.add(sweep := aligner.cut(time))
        longest[i] = longest_runs(sweep)
        intact.add(sweep, longest[i] < least)
        resting[i] = sweep[:, calm]
        centred = sweep - sweep.mean(axis=1, keepdims=True)
        sizes[i] = np.abs(centred).sum(axis=1)
        if aligner.zero:
            drifts[i] = centred[:, ends] @ lags / (lags @ lags)
    is_whole = np.isfinite(sizes)
    sizes[is_whole & (longest == aligner.length)] = 0  # rather than a rounding error
    held, unrest = np.zeros_like(sizes), np.full(len(aligner.channels), np.nan)
    for column, rows in enumerate(resting.transpose(1, 0, 2)):
        own = longest[:, column]
        # On a coarse or a noiseless channel all sweeps have long runs, and none is at fault.
        if len(shortest := np.sort(own[is_whole[:, column]])) > 2:
            is_held = is_whole[:, column] & (own >= max(least, 8 * shortest[1]))
            held[is_held, column] = own[is_held] / aligner.length
        if len(rows := rows[np.isfinite(rows).all(axis=1) & (held[:, column] == 0)]) > 1:
            unrest[column] = np.median(np.abs(rows - np.median(rows, axis=0)), axis=0).mean()
    of_all, of_intact = total.result(), intact.result()
    is_spared = held.any(axis=0) & (of_intact.counts > 1)
    varying = np.where(is_spared, of_intact.sd.sum(axis=1), of_all.sd.sum(axis=1))
    sizes[held > 0] = drifts[held > 0] = np.nan
    return SweepScores(sizes, drifts, held, of_all.counts, varying, unrest)


def distances(values: Floats) -> Floats:
    """From the median, in scaled MADs. All NaN if there are too few values, or their MAD is 0."""
    known = values[np.isfinite(values)]
    if len(known) >= FEWEST:
        spread, middle = robust_sd(known), np.median(known)
        if spread > 1e-12 * np.median(np.abs(known)):
            return (values - middle) / spread
    return np.full(len(values), np.nan)


def outliers(
    scores: SweepScores, columns: Sequence[int]
) -> tuple[dict[tuple[int, int], str], list[int]]:
    """The reason for each (sweep, channel); and the channels that could not be judged."""
    found: dict[tuple[int, int], list[str]] = {}
    unjudged = []
    for column in columns:
        for row in np.flatnonzero(scores.held[:, column]).tolist():
            share = scores.held[row, column]
            found[row, column] = [f"flat or railed for {share:.0%} of the sweep"]
        far = {"size": distances(scores.sizes[:, column])}
        far["drift"] = distances(scores.drifts[:, column])
        if np.isnan(list(far.values())).all():
            unjudged.append(column)
        for word, values in far.items():
            for row in np.flatnonzero(np.abs(values) > FACTOR).tolist():
                found.setdefault((row, column), []).append(_reason(word, values[row]))
    return {place: "; ".join(reasons) for place, reasons in found.items()}, unjudged


def broken(recordings: Sequence[SweepScores], columns: Sequence[int]) -> dict[int, str]:
    """The reason for each of these channels that is, judged against the others."""

    def over_recordings(rows: list[Floats]) -> Floats:
        each = np.vstack([np.full(len(columns), np.nan), *(row[..., columns] for row in rows)])
        counts = np.isfinite(each).sum(axis=0)
        return np.asarray(np.nansum(each, axis=0) / np.where(counts, counts, np.nan))

    varying = over_recordings([scores.varying for scores in recordings])
    unrest = over_recordings([scores.unrest for scores in recordings])
    sizes = over_recordings([_medians(scores.sizes) for scores in recordings])
    if np.isfinite(varying).sum() < 3 or not (is_live := sizes > 0).any():
        return {}
    size, usual = _medians(np.column_stack([sizes, unrest])[is_live])
    is_flat = (sizes <= 1e-12 * size) | ((sizes < _FLAT * size) & (unrest < _FLAT * usual))
    # Where many channels are dead, they would be the median that the others are judged by.
    far, reasons = distances(np.where(is_flat & (is_flat.mean() >= 0.25), np.nan, varying)), {}
    for i, column in enumerate(columns):
        if is_flat[i]:
            reasons[column] = "flat: it hardly varies"
        # A response that varies from sweep to sweep, or one jolt, gives a high score too.
        elif far[i] > FACTOR and unrest[i] > 1.5 * usual:
            reasons[column] = _reason("noisy: its variation across sweeps", far[i])
    return reasons


def _medians(rows: Floats) -> Floats:
    """Of the known values in each column."""
    known = (column[np.isfinite(column)] for column in rows.T)
    return np.array([np.median(values) if values.size else np.nan for values in known])


def _reason(what: str, distance: float) -> str:
    return f"{what} is {abs(distance):,.0f} MADs {'above' if distance > 0 else 'below'} the median"
