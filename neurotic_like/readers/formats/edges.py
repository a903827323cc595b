"""Makes channels from TTL lines that a file stores as changes of state."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neurotic_like.core.signal import Floats, Indexes, Signal


@dataclass(frozen=True, eq=False)
class _EdgeSource:
    """A source that gives the level of a TTL line at the sample times of another signal."""

    times: Floats
    levels: Floats  # before the first edge, and after each
    grid: Signal

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        # An edge takes effect at the nearest sample.
        passed = np.searchsorted(self.times, self.grid.time_of(np.arange(start, stop) + 0.5))
        return self.levels[passed, np.newaxis][:, list(columns)]


def line_channel(
    name: str, times: Floats, states: Indexes, grid: Sequence[Signal], before: bool = False
) -> list[Signal]:
    """0 or 1 at each sample of the pieces in `grid`; nothing if the line is never high.

    `states` holds from each of the increasing `times` on, and `before` until the first.
    """
    levels = np.append(before, states != 0)
    if not (levels & (np.diff(times, prepend=-np.inf, append=np.inf) > 0)).any():
        return []
    values = levels.astype(np.float64)
    return [
        Signal(name, "", like.rate, like.t_start, like.length, _EdgeSource(times, values, like))
        for like in grid
    ]
