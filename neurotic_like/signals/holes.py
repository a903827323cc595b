"""Bridges short holes, which are runs of missing samples (NaN), so that filters do not ring."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.signals.groups import read_together

LONE = 2  # samples; so few can be restored from their neighbours almost exactly

_SHORT_SECONDS, _SHORT_SAMPLES = 0.02, 16


def longest_bridge(rate: float) -> int:
    """The number of samples up to which a hole is short."""
    return max(round(_SHORT_SECONDS * rate), _SHORT_SAMPLES)


def bridge_holes(samples: Floats, longest: int) -> Floats:
    """Fill the holes of up to `longest` samples that have a sample on both sides, in a copy.

    `samples` is one channel. The bridge is a straight line; over lone samples it is the cubic
    through two neighbours on each side, which leaves no corner for a high-pass to pick up.
    """
    is_missing = ~np.isfinite(samples)
    starts, stops = (
        np.flatnonzero(np.diff(is_missing, prepend=False, append=False)).reshape(-1, 2).T
    )
    is_short = (stops - starts <= longest) & (starts > 0) & (stops < len(samples))
    starts, stops = starts[is_short], stops[is_short]
    counts = stops - starts
    left, right = np.repeat(starts - 1, counts), np.repeat(stops, counts)
    into = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts) + 1
    bridged = np.where(is_missing, np.nan, samples)
    line = bridged[left] + (bridged[right] - bridged[left]) * into / (right - left)
    bend = _bend(np.pad(bridged, 1, constant_values=np.nan), left + 1, right + 1, into)
    bridged[left + into] = line + np.where(np.isfinite(bend) & (right - left <= LONE + 1), bend, 0)
    return bridged


def _bend(samples: Floats, left: Indexes, right: Indexes, into: Indexes) -> Floats:
    """What the cubic adds to the straight line from `left` to `right`, by divided differences."""
    width = right - left
    slope = (samples[right] - samples[left]) / width
    before = (slope - (samples[left] - samples[left - 1])) / (width + 1)
    after = (samples[right + 1] - samples[right] - slope) / (width + 1)
    curvature = before + (after - before) * (into + 1) / (width + 2)
    return np.asarray(into * (into - width) * curvature)


def read_bridged(
    signals: Sequence[Signal], start: int, stop: int
) -> tuple[Floats, NDArray[np.bool_] | None]:
    """Read samples × signals with their short holes bridged, and say which samples were missing.

    The second is None if none was. A bridge is the same whichever range is read.
    """
    samples = read_together(signals, start, stop)
    if (is_known := np.isfinite(samples)).all():
        return samples, None
    longest, start = longest_bridge(signals[0].rate), max(start, 0)
    holed, begin = np.flatnonzero(~is_known.all(axis=0)).tolist(), max(start - longest - 2, 0)
    wider = read_together([signals[k] for k in holed], begin, stop + longest + 2)
    samples = samples.copy()
    for k, column in zip(holed, wider.T, strict=True):
        samples[:, k] = bridge_holes(column, longest)[start - begin :][: len(samples)]
    return samples, ~is_known
