"""The compiled zero-phase filter. It is imported only when a recording is long enough to gain.

A recursive filter cannot be vectorized along time, so many blocks, of one channel or of several,
are filtered side by side.
"""

import numba
import numpy as np

from neurotic_like.readers.signal import Floats, Indexes

_LANES = 32


@numba.njit(nogil=True, cache=True, fastmath={"contract"})
def _one_way(
    sections: Floats, steady: Floats, lanes: Floats, first: int, stop: int, step: int
) -> None:
    count, width = len(sections), lanes.shape[1]
    near, far = np.empty((count, width)), np.empty((count, width))
    for s in range(count):
        for k in range(width):
            near[s, k], far[s, k] = steady[s, 0] * lanes[first, k], steady[s, 1] * lanes[first, k]
    for t in range(first, stop, step):
        for s in range(count):
            b0, b1, b2, a1, a2 = (
                sections[s, 0],
                sections[s, 1],
                sections[s, 2],
                sections[s, 4],
                sections[s, 5],
            )
            for k in range(width):
                x = lanes[t, k]
                y = b0 * x + near[s, k]
                near[s, k] = b1 * x - a1 * y + far[s, k]
                far[s, k] = b2 * x - a2 * y
                lanes[t, k] = y


@numba.njit(nogil=True, cache=True)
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
    for batch in range(0, total, _LANES):
        for k in range(_LANES):  # spare lanes repeat the last, so all go through the same code
            unit = min(batch + k, total - 1)
            places[k] = starts[unit // width] * width + unit % width
        for t in range(length):
            for k in range(_LANES):
                lanes[t, k] = flat[places[k] + np.uint64(t * width)]
        _one_way(sections, steady, lanes, 0, length, 1)
        _one_way(sections, steady, lanes, length - 1, margin - 1, -1)
        for t in range(size):
            for k in range(_LANES):
                target[places[k] + np.uint64(t * width)] = lanes[margin + t, k]
