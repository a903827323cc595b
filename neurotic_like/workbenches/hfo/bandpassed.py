"""Band-passes channels lazily for display."""

from collections.abc import Sequence

import numpy as np

from neurotic_like.analysis.damage import undamaged
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.blocks import BlockSource
from neurotic_like.signals.groups import derived, groups_of, read_together
from neurotic_like.workbenches.hfo.gaps import gaps_in
from neurotic_like.workbenches.hfo.keys import FilterSettings
from neurotic_like.workbenches.hfo.passband import Passband
from neurotic_like.workbenches.hfo.segment import BandSegment


def bandpassed(
    channels: Sequence[Channel], band: Sequence[float], keys: FilterSettings
) -> list[Channel]:
    """One that is sampled too slowly for the band has no pieces. Flat stretches are left out."""
    pieces = [p for channel in channels for p in channel.pieces if band[1] < p.rate / 2]
    made: dict[Signal, Signal] = {}
    for group in ([pieces[i] for i in places] for places in groups_of(pieces)):
        passband = Passband.of(group[0], band, keys)
        steps = derived(
            group,
            _BandpassedSource(undamaged(group, strays=False), passband),
            "hfo",
            repr(passband),
        )
        made.update(zip(group, steps, strict=True))
    return [Channel(c.name, [made[p] for p in c.pieces if p in made]) for c in channels]


class _BandpassedSource(BlockSource):
    """A source that filters its parents with the band-pass that the detectors use."""

    def __init__(self, parents: Sequence[Signal], passband: Passband) -> None:
        super().__init__(parents[0].length, 2 ** max(14, (3 * passband.margin).bit_length()))
        self._parents, self._passband = parents, passband

    def compute(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        passband, out = self._passband, np.empty((stop - start, len(columns)))
        for first in range(start, stop, self.block_size):
            end, begin = min(first + self.block_size, stop), max(first - passband.margin, 0)
            rows = read_together([self._parents[c] for c in columns], begin, end + passband.margin)
            for k, samples in enumerate(rows.T):
                block = BandSegment(samples, first, end, passband, gaps_in(samples) + begin)
                is_known = np.isfinite(samples[first - begin : end - begin])
                out[first - start : end - start, k] = np.where(is_known, block.filtered, np.nan)
        return out
