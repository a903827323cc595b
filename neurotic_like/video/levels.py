"""Stretches a range of brightness over the screen's, before any depth of the picture is lost."""

import numpy as np
from numpy.typing import NDArray

Levels = tuple[float, float]  # what shows as black and as white, in % of the full range

_CLIPPED = 0.1  # % of the values at either end; hot pixels and a lamp must not set the levels


def stretched(values: NDArray[np.integer], full: int, levels: Levels | None) -> NDArray[np.uint8]:
    """Eight bits, from unsigned values of 8 or 16 bits whose range ends at `full`."""
    black, white = (full * level / 100 for level in levels or (0, 100))
    table = (np.arange(np.iinfo(values.dtype).max + 1) - black) * (255 / (white - black))
    return table.clip(0, 255).round().astype(np.uint8).take(values)


def fitted(values: NDArray[np.integer], full: int) -> Levels | None:
    """The levels that spread this picture from black to white; None if it is all one shade."""
    ends = np.percentile(values, [_CLIPPED, 100 - _CLIPPED]) * (100 / full)
    black, white = ends.round(3).tolist()
    return (black, white) if black < white else None
