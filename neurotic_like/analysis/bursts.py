"""Finds bursts from the intervals between spikes."""

from bisect import bisect_right

import numpy as np

from neurotic_like.core.signal import Floats, Indexes

# An interval of exactly 0.1 s is 10 Hz, neither above nor below, however its two times rounded.
_TIE = 1e-9  # s


def find_bursts(
    times: Floats, start_hz: float, stop_hz: float, min_spikes: int = 0, min_duration: float = 0.0
) -> Indexes:
    """The index of the first and of the last spike of each burst, as rows."""
    intervals = np.diff(times)
    fast = np.flatnonzero((intervals + _TIE) * start_hz < 1).tolist()
    slow = np.flatnonzero((intervals - _TIE) * stop_hz > 1).tolist()
    slow.append(len(times) - 1)
    bursts, last = [], -1
    while (following := bisect_right(fast, last)) < len(fast):
        first = fast[following]
        last = slow[bisect_right(slow, first)]
        bursts.append((first, last))
    rows = np.array(bursts, dtype=np.int64).reshape(-1, 2)
    is_long = np.ptp(times[rows], axis=1) + _TIE >= min_duration
    return rows[is_long & (np.ptp(rows, axis=1) + 1 >= min_spikes)]
