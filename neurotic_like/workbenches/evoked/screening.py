"""Finds outlier sweeps and broken channels by their distance from the median."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neurotic_like.analysis.averaging import Accumulator, Average, Cutter
from neurotic_like.base.job import Job
from neurotic_like.readers.signal import Floats
from neurotic_like.signals.statistics import robust_sd

FACTOR, FEWEST = 7, 5  # with fewer values the rule raises too many false alarms
_FLAT = 0.01  # of the median channel's variation


@dataclass(frozen=True)
class Scores:
    sizes: Floats  # sweeps × channels; NaN where a sample is missing
    drifts: Floats
    of_all: Average
    unrest: Floats  # of each channel: how its sweeps differ away from the response, outliers aside


def score(cutter: Cutter, times: Sequence[float], job: Job) -> Scores:
    share = max(round(0.05 * cutter.length), 1)
    ends = np.r_[: min(share, cutter.zero), cutter.length - share : cutter.length]
    lags = cutter.lags[ends] - cutter.lags[ends].mean()
    sizes, drifts = np.full((2, len(times), len(cutter.channels)), np.nan)
    calm = np.arange(cutter.zero) if cutter.zero else ends
    calm = calm[:: -(-len(calm) // 32)]
    total, resting = Accumulator(cutter), np.empty((len(times), len(cutter.channels), len(calm)))
    for i, time in enumerate(times):
        job.report(i / len(times))
        total.add(sweep := cutter.cut(time))
        resting[i] = sweep[:, calm]
        centred = sweep - sweep.mean(axis=1, keepdims=True)
        sizes[i] = np.abs(centred).sum(axis=1)
        if cutter.zero:
            drifts[i] = centred[:, ends] @ lags / (lags @ lags)
    unrest = np.full(len(cutter.channels), np.nan)
    for column, rows in enumerate(resting.transpose(1, 0, 2)):
        if len(rows := rows[np.isfinite(rows).all(axis=1)]) > 1:
            unrest[column] = np.median(np.abs(rows - np.median(rows, axis=0)), axis=0).mean()
    return Scores(sizes, drifts, total.result(), unrest)


def distances(values: Floats) -> Floats:
    """From the median, in scaled MADs. All NaN if there are too few values, or their MAD is 0."""
    known = values[np.isfinite(values)]
    if len(known) >= FEWEST:
        spread = robust_sd(known)
        if spread > 1e-12 * np.abs(known).max():
            return (values - np.median(known)) / spread
    return np.full(len(values), np.nan)


def outliers(
    scores: Scores, columns: Sequence[int]
) -> tuple[dict[tuple[int, int], str], list[int]]:
    """The reason for each (sweep, channel); and the channels that could not be judged."""
    found: dict[tuple[int, int], list[str]] = {}
    unjudged = []
    for column in columns:
        far = {"size": distances(scores.sizes[:, column])}
        far["drift"] = distances(scores.drifts[:, column])
        if np.isnan(list(far.values())).all():
            unjudged.append(column)
        for word, values in far.items():
            for row in np.flatnonzero(np.abs(values) > FACTOR).tolist():
                found.setdefault((row, column), []).append(_reason(word, values[row]))
    return {place: "; ".join(reasons) for place, reasons in found.items()}, unjudged


def broken(recordings: Sequence[Scores], columns: Sequence[int]) -> dict[int, str]:
    """The reason for each of these channels that is, judged against the others."""

    def over_recordings(rows: list[Floats]) -> Floats:
        each = np.vstack([np.full(len(columns), np.nan), *(row[..., columns] for row in rows)])
        counts = np.isfinite(each).sum(axis=0)
        return np.asarray(np.nansum(each, axis=0) / np.where(counts, counts, np.nan))

    varying = over_recordings([scores.of_all.sd.sum(axis=1) for scores in recordings])
    unrest = over_recordings([scores.unrest for scores in recordings])
    sizes = over_recordings([scores.sizes for scores in recordings])
    if np.isfinite(varying).sum() < 3:
        return {}
    far, usual, size, reasons = distances(varying), np.nanmedian(unrest), np.nanmedian(sizes), {}
    for i, column in enumerate(columns):
        if sizes[i] < 1e-12 * size or (sizes[i] < _FLAT * size and unrest[i] < _FLAT * usual):
            reasons[column] = "flat: it hardly varies"
        # A response that varies from sweep to sweep, or one jolt, gives a high score too.
        elif far[i] > FACTOR and varying[i] > np.nanmean(varying) and unrest[i] > 1.5 * usual:
            reasons[column] = _reason("noisy: its variation across sweeps", far[i])
    return reasons


def _reason(what: str, distance: float) -> str:
    return f"{what} is {abs(distance):,.0f} MADs {'above' if distance > 0 else 'below'} the median"
