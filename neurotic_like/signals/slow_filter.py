"""Zero-phase filters that settle slowly, such as a 0.1 Hz high-pass at 30 kHz.

Their margins run to millions of samples, too many to read for each block or to hold for many
channels. So one pass over a long stretch notes the filter's state at the edges of its blocks, in
both directions, and a block is then filtered from those states with no margin.
"""

import threading
from collections.abc import Sequence

import numpy as np

from neurotic_like.readers.signal import Floats, Signal
from neurotic_like.signals.blocks import BlockSource
from neurotic_like.signals.groups import read_together
from neurotic_like.signals.plain_filter import filter_around_gaps, padding_of

_BLOCK = 2**15


class SlowlySettling(BlockSource):
    def __init__(self, parents: Sequence[Signal], sections: Floats, margin: int) -> None:
        super().__init__(parents[0].length, _BLOCK)
        self._parents, self._sections = parents, sections
        self._margin = -(-margin // _BLOCK) * _BLOCK
        self._stretch = 3 * self._margin
        # By stretch and column: blocks × (forward, backward) × sections × 2.
        self._states: dict[tuple[int, int], Floats] = {}
        self._lock = threading.Lock()

    def compute(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        if self.length <= _BLOCK:
            return filter_around_gaps(self._sections, self._read(columns, 0, self.length))
        out = np.empty((stop - start, len(columns)))
        for first in range(start, stop, _BLOCK):
            stretch, into = divmod(first, self._stretch)
            with self._lock:
                if missing := [c for c in columns if (stretch, c) not in self._states]:
                    states = self._find_states(stretch * self._stretch, missing)
                    self._states |= {(stretch, c): states[..., i] for i, c in enumerate(missing)}
            forward, backward = np.stack(
                [self._states[stretch, c][into // _BLOCK] for c in columns], -1
            )
            passed, _ = self._pass(self._read(columns, first, first + _BLOCK), forward)
            out[first - start :][:_BLOCK] = self._pass(passed[::-1], backward)[0][::-1]
        for i in np.flatnonzero(~np.isfinite(out).all(axis=0)).tolist():  # with missing samples
            begin = max(start - self._margin, 0)
            samples = self._read([columns[i]], begin, stop + self._margin)
            out[:, i] = filter_around_gaps(self._sections, samples)[start - begin : stop - begin, 0]
        return out

    def _read(self, columns: Sequence[int], start: int, stop: int) -> Floats:
        return read_together([self._parents[c] for c in columns], start, stop)

    def _pass(self, samples: Floats, state: Floats | None) -> tuple[Floats, Floats]:
        """With no `state`, as if the first sample had always been there."""
        from scipy.signal import sosfilt, sosfilt_zi

        state = sosfilt_zi(self._sections)[..., np.newaxis] * samples[0] if state is None else state
        return sosfilt(self._sections, samples, 0, state)

    def _find_states(self, start: int, columns: Sequence[int]) -> Floats:
        pad, stop = (
            padding_of(self._sections),
            min(start + self._stretch + self._margin, self.length),
        )
        begin = max(start - self._margin, 0)
        # The ends are extended by point reflection, as SciPy does.
        head, tail = (
            self._read(columns, begin, begin + pad + 1),
            self._read(columns, stop - pad - 1, stop),
        )
        forward = [self._pass(2 * head[0] - head[:0:-1], None)[1]]
        firsts = range(begin, stop, _BLOCK)
        for first in firsts:
            forward.append(self._pass(self._read(columns, first, first + _BLOCK), forward[-1])[1])
        beyond, _ = self._pass(2 * tail[-1] - tail[-2::-1], forward.pop())
        state, found = self._pass(beyond[::-1], None)[1], []
        for first in reversed(range(start, stop, _BLOCK)):
            found.append((ahead := forward.pop(), state))
            passed, _ = self._pass(self._read(columns, first, first + _BLOCK), ahead)
            state = self._pass(passed[::-1], state)[1]
        return np.array(found[::-1][: self._stretch // _BLOCK])
