"""Applies zero-phase filters lazily, with the result of SciPy's `sosfiltfilt` on the whole."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.blocks import BlockSource
from neurotic_like.signals.design import margin_of
from neurotic_like.signals.groups import derived, read_together
from neurotic_like.signals.plain_filter import filter_around_gaps, filter_range
from neurotic_like.signals.slow_filter import SlowlySettling

_MOST_MARGIN = 2**14  # samples; a filter that settles more slowly is not done by margins
_WORTH_COMPILING = 2**21  # samples in all of a step's channels


def filtered(signals: Sequence[Signal], sections: Floats) -> list[Signal]:
    """The signals must be of one rate and length."""
    margin = margin_of(sections)
    source = (_FilteredSource if margin <= _MOST_MARGIN else SlowlySettling)(
        signals, sections, margin
    )
    return derived(signals, source, "filter", sections.tolist())


@cache
def _kernel() -> Callable[..., None] | None:
    try:
        from neurotic_like.signals.kernel import filter_blocks
    except (ImportError, RuntimeError):  # a build without Numba, or with nowhere to keep its cache
        return None
    return filter_blocks


class _FilteredSource(BlockSource):
    """A source that filters each block by itself, with a margin on both sides."""

    def __init__(self, parents: Sequence[Signal], sections: Floats, margin: int) -> None:
        length = parents[0].length
        self._is_large = length * len(parents) >= _WORTH_COMPILING
        super().__init__(length, 2 ** max(13 if self._is_large else 16, (6 * margin).bit_length()))
        self.parents, self._sections, self._margin = parents, sections, margin

    def with_parents(self, parents: Sequence[Signal]) -> "_FilteredSource":
        return _FilteredSource(parents, self._sections, self._margin)

    def compute(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        from scipy.signal import sosfilt_zi

        size, margin = self.block_size, self._margin
        first = max(start - margin, 0)
        samples = read_together([self.parents[c] for c in columns], first, stop + margin)
        out = np.empty((stop - start, len(columns)))
        blocks = np.arange(start, stop, size)
        inner = blocks[(blocks >= margin) & (blocks + size + margin <= self.length)]
        is_done = np.zeros((len(blocks), len(columns)), dtype=bool)
        if inner.size and self._is_large and (kernel := _kernel()):
            source = np.ascontiguousarray(samples[inner[0] - margin - first :]).view()
            source.flags.writeable = False  # so that one compiled version serves
            kernel(
                self._sections,
                sosfilt_zi(self._sections),
                source,
                inner - inner[0],
                size,
                margin,
                out[inner[0] - start :],
            )
            # A missing sample anywhere in a block or its margins spreads to its first result.
            is_done[(inner - start) // size] = np.isfinite(out[inner - start])
        for block, done in zip(blocks.tolist(), is_done, strict=True):
            if (left := np.flatnonzero(~done)).size:
                begin = max(block - margin, 0)
                end = block + size + margin
                if np.isfinite(own := samples[begin - first : end - first, left]).all():
                    plain = filter_around_gaps(self._sections, own)
                else:
                    holed = [self.parents[columns[k]] for k in left.tolist()]
                    plain = filter_range(self._sections, holed, begin, end)
                out[block - start : block - start + size, left] = plain[block - begin :][:size]
        return out
