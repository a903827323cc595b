"""Holds the compiled zero-phase filter, which is imported only for long recordings.

A recursive filter cannot be vectorized along time, so many blocks, of one channel or of several,
are filtered side by side.
"""

import numba
import numpy as np

from neurotic_like.core.signal import Floats, Indexes

_LANES = 32


@numba.njit(inline="always")
def _start(steady: Floats, state: Floats, row: Floats) -> None:
    for s in range(len(steady)):
        for k in range(_LANES):
            state[s, k], state[s, _LANES + k] = steady[s, 0] * row[k], steady[s, 1] * row[k]


@numba.njit(inline="always")
def _advance(sections: Floats, state: Floats, lanes: Floats, t: int) -> None:
    for s in range(len(sections)):
        b0, b1, b2 = sections[s, 0], sections[s, 1], sections[s, 2]
        a1, a2 = sections[s, 4], sections[s, 5]
        for k in range(lanes.shape[1]):
            x = lanes[t, k]
            y = b0 * x + state[s, k]
            state[s, k] = b1 * x - a1 * y + state[s, _LANES + k]
            state[s, _LANES + k] = b2 * x - a2 * y
            lanes[t, k] = y


@numba.njit(nogil=True, cache=True, fastmath={"contract"})
def filter_blocks(
    sections: Floats,
    steady: Floats,
    samples: Floats,
    starts: Indexes,
    size: int,
    margin: int,
    out: Floats,
) -> None:
    """For each column and each start, `size` rows of `out` from there on.

    Row i of `out` is row i + `margin` of `samples`. `steady` is the state for an input of ones.
    """
    width, length = samples.shape[1], size + 2 * margin
    total, flat, target = len(starts) * width, samples.ravel(), out.ravel()
    lanes, places = np.empty((length, _LANES)), np.empty(_LANES, np.uint64)
    state = np.empty((len(sections), 2 * _LANES))
    for batch in range(0, total, _LANES):
        for k in range(_LANES):  # spare lanes repeat the last, so all go through the same code
            unit = min(batch + k, total - 1)
            places[k] = starts[unit // width] * width + unit % width
        for t in range(length):
            for k in range(_LANES):
                lanes[t, k] = flat[places[k] + np.uint64(t * width)]
            if t == 0:
                _start(steady, state, lanes[t])
            _advance(sections, state, lanes, t)
        _start(steady, state, lanes[length - 1])
        for t in range(length - 1, margin - 1, -1):
            _advance(sections, state, lanes, t)
            if t < margin + size:
                for k in range(_LANES):
                    target[places[k] + np.uint64((t - margin) * width)] = lanes[t, k]
