"""Applies zero-phase filters that settle slowly, such as a 0.1 Hz high-pass at 30 kHz.

Their margins run to millions of samples, too many to read for each block or to hold for many
channels. So one pass over a long stretch notes the filter's state at the edges of its blocks, in
both directions, and a block is then filtered from those states with no margin. Beside a
long hole the filter starts afresh, as it does at the ends of the signal.
"""

import threading
from collections.abc import Sequence

import numpy as np

from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.blocks import BlockSource
from neurotic_like.signals.holes import read_bridged
from neurotic_like.signals.plain_filter import filter_range, padding_of

_BLOCK = 2**15


class SlowlySettling(BlockSource):
    """A filtered source that keeps the filter's state at each block, instead of a margin."""

    def __init__(self, parents: Sequence[Signal], sections: Floats, margin: int) -> None:
        super().__init__(parents[0].length, _BLOCK)
        self.parents, self._sections = parents, sections
        self._margin = -(-margin // _BLOCK) * _BLOCK
        self._stretch = 3 * self._margin
        # By stretch and column: blocks × (forward, backward) × sections × 2.
        self._states: dict[tuple[int, int], Floats] = {}
        self._lock = threading.Lock()

    def with_parents(self, parents: Sequence[Signal]) -> "SlowlySettling":
        return SlowlySettling(parents, self._sections, self._margin)

    def compute(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        if self.length <= _BLOCK:
            return filter_range(self._sections, [self.parents[c] for c in columns], 0, self.length)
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
            out[first - start :][:_BLOCK] = self._block(columns, first, forward, backward)[0]
        return out

    def _block(
        self, columns: Sequence[int], first: int, forward: Floats, backward: Floats | None
    ) -> tuple[Floats, Floats]:
        """A block's result, and the state after its last pass: with no `backward`, the forward."""
        begin = max(first - (near := padding_of(self._sections) + 1), 0)
        parents, stop = [self.parents[c] for c in columns], min(first + _BLOCK, self.length)
        samples, is_missing = read_bridged(parents, begin, stop + near)
        own = slice(first - begin, stop - begin)
        out, state = self._pass(samples[own], forward)
        if backward is not None:
            out, state = self._pass(out[::-1], backward)
            out = out[::-1]
        is_holed = ~np.isfinite(state).all(axis=(0, 1))
        if is_missing is not None:
            is_holed |= ~np.isfinite(samples).all(axis=0)
        for k in np.flatnonzero(is_holed).tolist():
            out[:, [k]], state[..., [k]] = self._between_holes(
                samples[:, [k]],
                own,
                forward[..., [k]],
                None if backward is None else backward[..., [k]],
            )
        if is_missing is not None:
            out[is_missing[own]] = np.nan
        return out, state

    def _between_holes(
        self, samples: Floats, own: slice, forward: Floats, backward: Floats | None
    ) -> tuple[Floats, Floats]:
        """The same for one column. A state serves only a run that goes on beyond the block."""
        out, states, pad = np.full(samples.shape, np.nan), [], padding_of(self._sections)
        edges = np.flatnonzero(np.diff(np.isfinite(samples[:, 0]), prepend=False, append=False))
        for low, high in edges.reshape(-1, 2).tolist():
            if (start := max(low, own.start)) >= (stop := min(high, own.stop)):
                continue
            goes_back = low < start and np.isfinite(forward).all()
            state = forward if goes_back else self._at_head(samples[start:high][: pad + 1])
            passed, state = self._pass(samples[start:stop], state)
            if backward is not None:
                goes_on = high > stop and np.isfinite(backward).all()
                state = backward if goes_on else self._at_tail(samples[low:stop][-pad - 1 :], state)
                passed, state = self._pass(passed[::-1], state)
                out[start:stop] = passed[::-1]
            states.append(state)
        return out[own], states[-1 if backward is None else 0] if states else forward * np.nan

    def _at_head(self, head: Floats) -> Floats:
        """The forward state before these samples, which are extended by point reflection."""
        return self._pass(2 * head[0] - (head[:0:-1] if len(head) > 1 else head), None)[1]

    def _at_tail(self, tail: Floats, forward: Floats) -> Floats:
        """The backward state after these samples, from the forward state there."""
        beyond, _ = self._pass(2 * tail[-1] - (tail[-2::-1] if len(tail) > 1 else tail), forward)
        return self._pass(beyond[::-1], None)[1]

    def _read(self, columns: Sequence[int], start: int, stop: int) -> Floats:
        return read_bridged([self.parents[c] for c in columns], start, stop)[0]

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
        forward = [self._at_head(head)]
        for first in range(begin, stop, _BLOCK):
            forward.append(self._block(columns, first, forward[-1], None)[1])
        state, found = self._at_tail(tail, forward.pop()), []
        for first in reversed(range(start, stop, _BLOCK)):
            found.append((ahead := forward.pop(), state))
            state = self._block(columns, first, ahead, state)[1]
        return np.array(found[::-1][: self._stretch // _BLOCK])
