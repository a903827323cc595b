"""SciPy's zero-phase filter, for samples that may be few or partly missing."""

import numpy as np

from neurotic_like.readers.signal import Floats


def padding_of(sections: Floats) -> int:
    """SciPy's default `padlen`, in samples. It refuses input that is no longer than this."""
    return 3 * (
        2 * len(sections) + 1 - min((sections[:, 2] == 0).sum(), (sections[:, 5] == 0).sum())
    )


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
