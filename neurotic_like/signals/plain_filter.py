"""Applies SciPy's zero-phase filter to samples that may be few or partly missing."""

from collections.abc import Sequence

import numpy as np

from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.holes import read_bridged


def padding_of(sections: Floats) -> int:
    """SciPy's default `padlen`, in samples. It refuses input that is no longer than this."""
    return 3 * (
        2 * len(sections) + 1 - min((sections[:, 2] == 0).sum(), (sections[:, 5] == 0).sum())
    )


def filter_range(sections: Floats, signals: Sequence[Signal], start: int, stop: int) -> Floats:
    """Filter these samples alone. Short holes are bridged for it, and are missing again after."""
    samples, is_missing = read_bridged(signals, start, stop)
    filtered = filter_around_gaps(sections, samples)
    return filtered if is_missing is None else np.where(is_missing, np.nan, filtered)


def filter_around_gaps(sections: Floats, samples: Floats) -> Floats:
    """Samples × columns. Missing samples (NaN) stay so; each stretch between is filtered alone."""
    from scipy.signal import sosfiltfilt

    def run(part: Floats) -> Floats:
        return np.asarray(
            sosfiltfilt(sections, part, 0, padlen=min(padding_of(sections), len(part) - 1))
        )

    known = np.isfinite(samples)
    if known.all():
        return run(samples)
    filtered = np.full(samples.shape, np.nan)
    for column in range(samples.shape[1]):
        edges = np.flatnonzero(np.diff(known[:, column], prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2):
            filtered[start:stop, column] = run(samples[start:stop, column])
    return filtered
