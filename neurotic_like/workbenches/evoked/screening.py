"""Finds outlier sweeps and broken channels by their distance from the median."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neurotic_like.analysis.averaging import Accumulator, Average, Cutter
from neurotic_like.base.job import Job
from neurotic_like.readers.signal import Floats

FACTOR, FEWEST = 7, 5  # with fewer values the rule raises too many false alarms
_FLAT = 0.01  # of the median channel's variation


@dataclass(frozen=True)
class Scores:
    sizes: Floats  # sweeps × channels; NaN where a sample is missing
    drifts: Floats
    of_all: Average


def score(cutter: Cutter, times: Sequence[float], job: Job) -> Scores:
    share = max(round(0.05 * cutter.length), 1)
    ends = np.r_[: min(share, cutter.zero), cutter.length - share : cutter.length]
    lags = cutter.lags[ends] - cutter.lags[ends].mean()
    sizes, drifts = np.full((2, len(times), len(cutter.channels)), np.nan)
    total = Accumulator(cutter)
    for i, time in enumerate(times):
        job.report(i / len(times))
        total.add(sweep := cutter.cut(time))
        centred = sweep - sweep.mean(axis=1, keepdims=True)
        sizes[i] = np.abs(centred).sum(axis=1)
        if cutter.zero:
            drifts[i] = centred[:, ends] @ lags / (lags @ lags)
    return Scores(sizes, drifts, total.result())


def distances(values: Floats) -> Floats:
    """From the median, in scaled MADs. All NaN if there are too few values, or their MAD is 0."""
    known = values[np.isfinite(values)]
    if len(known) >= FEWEST:
        spread = 1.4826 * np.median(np.abs(known - np.median(known)))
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
    each = np.array([scores.of_all.sd[list(columns)].sum(axis=1) for scores in recordings])
    each = each.reshape(len(recordings), len(columns))
    counts = np.isfinite(each).sum(axis=0)
    varying = np.nansum(each, axis=0) / np.where(counts, counts, np.nan)
    if np.isfinite(varying).sum() < 3:
        return {}
    far, reasons = distances(varying), {}
    for column, value, distance in zip(columns, varying, far, strict=True):
        if value < _FLAT * np.nanmedian(varying):
            reasons[column] = "flat: it hardly varies"
        elif distance > FACTOR and value > np.nanmean(varying):
            reasons[column] = _reason("noisy: its variation across sweeps", distance)
    return reasons


def _reason(what: str, distance: float) -> str:
    return f"{what} is {abs(distance):,.0f} MADs {'above' if distance > 0 else 'below'} the median"
