"""Mends the few frame times that a camera's program repeats, leaves out or gets wrong."""

import numpy as np
from numpy.typing import NDArray

from neurotic_like.core.signal import Floats

_LONGEST_RUN = 5  # stamps in a row that can be out of order and still be mended
_FAR = 3600.0  # s between the first or last stamp and all the others
_PAUSE = 5  # usual steps


def usual_step(times: Floats) -> float:
    """The median step forwards; NaN if there is none."""
    steps = np.diff(times[np.isfinite(times)])
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else np.nan


def sound_stamps(times: Floats) -> NDArray[np.bool_]:
    """Which to keep. Of two that are out of order, it is the one that fits its neighbours."""
    kept = np.isfinite(times)
    places = np.flatnonzero(kept)
    lead = times[places] - usual_step(times) * places
    for _ in range(_LONGEST_RUN):
        left = np.flatnonzero(kept[places])
        for i in np.flatnonzero(np.diff(times[places[left]]) <= 0):
            a, b = left[i : i + 2]
            near = np.median(lead[max(a - _LONGEST_RUN, 0) : b + _LONGEST_RUN + 1])
            kept[places[a if abs(lead[a] - near) > abs(lead[b] - near) else b]] = False
    places = np.flatnonzero(kept)
    if len(places) > 2 * _LONGEST_RUN:
        far = max(_FAR, times[places[-2]] - times[places[1]])
        for end, neighbour in places[:2], places[:-3:-1]:
            kept[end] = abs(times[end] - times[neighbour]) < far
    return kept


def filled(times: Floats, kept: NDArray[np.bool_]) -> Floats:
    """The times, with each that is not kept put evenly between its neighbours."""
    step, places, known = usual_step(times), np.arange(len(times)), np.flatnonzero(kept)
    lead = times[known] - step * known
    between = np.interp(places, known, lead)
    # No frame belongs in the middle of a pause.
    before = lead[(np.searchsorted(known, places, "right") - 1).clip(0)]
    between = np.where(between - before > _PAUSE * step, before, between)
    return np.where(kept, times, between + step * places)
