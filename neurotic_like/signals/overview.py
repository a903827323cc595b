"""Keeps the minimum and maximum of a source in bins of four sizes, for drawing long spans."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base import cache
from neurotic_like.base.job import Job
from neurotic_like.base.parallel import in_parallel
from neurotic_like.core.signal import Signal, in_units, stored
from neurotic_like.signals.groups import MOST_TOGETHER
from neurotic_like.signals.tile_store import TileStore

TILE = 2**16  # samples
BINS = (64, 512, 4096, TILE)  # samples in a bin

_VERSION = 1
_WORTH_KEEPING = 2**21  # values; a smaller source is read again as quickly as its cache
_STEP_VALUES = 2**20  # read at a time, so that they are still in the processor's cache

Extremes = tuple[NDArray[np.float32], NDArray[np.float32]]  # lows and highs, each bins × channels

_making = threading.Lock()


def overview_of(signal: Signal) -> "Overview | None":
    origin = signal.origin
    if origin is None:
        return None
    with _making:
        origin.overview = origin.overview or Overview(signal, origin.width, origin.key)
    return origin.overview


class Overview:
    """The minima and maxima of one source's bins, which are built and stored tile by tile."""

    def __init__(self, signal: Signal, width: int, key: str | None) -> None:
        self._source, self._length, self._width = signal.source, signal.length, width
        self._chunk_size = signal.chunk_size
        self.tiles = -(-signal.length // TILE)
        is_kept = key is not None and signal.length * width >= _WORTH_KEEPING
        self._stores = {
            size: TileStore(
                self.tiles,
                width,
                2 * TILE // size,
                cache.entry_path("overview", _VERSION, key, size).with_suffix(".bin")
                if is_kept
                else None,
            )
            for size in BINS
        }

    def read(
        self, size: int, first: int, last: int, columns: Sequence[int]
    ) -> tuple[Extremes, NDArray[np.bool_]]:
        """Bins of `size` in these tiles, NaN where they are not built; and which tiles are."""
        values, is_there = self._stores[size].read(first, last, columns)
        both = np.ascontiguousarray(
            values.reshape(last - first, len(columns), 2, -1).transpose(2, 0, 3, 1)
        )
        is_whole = np.asarray(is_there.all(axis=1))
        both[:, ~is_whole] = np.nan
        lows, highs = both.reshape(2, -1, len(columns))
        return (lows, highs), is_whole

    def missing(self, columns: Sequence[int]) -> list[int]:
        return np.flatnonzero(
            ~self._stores[TILE].read(0, self.tiles, columns)[1].all(axis=1)
        ).tolist()

    def build(self, tiles: Iterable[int], columns: Sequence[int], job: Job) -> Iterator[int]:
        """On all cores; gives each tile when it is done."""
        # In a file of interleaved channels, to read one is to read them all.
        is_interleaved = getattr(self._source, "is_interleaved", False)
        columns = range(self._width) if is_interleaved else sorted(set(columns))
        size = len(columns) if is_interleaved else MOST_TOGETHER

        def one(tile: int) -> int:
            for at in range(0, len(columns), size):
                self._build(tile, columns[at : at + size], job)
            return tile

        return in_parallel(one, tiles)

    def _build(self, tile: int, columns: Sequence[int], job: Job) -> None:
        start, stop = tile * TILE, min((tile + 1) * TILE, self._length)
        rows = min(
            self._chunk_size,
            max(_STEP_VALUES // len(columns), getattr(self._source, "block_size", 1)),
        )
        rows = max(rows // BINS[0], 1) * BINS[0]
        lows, highs = np.full((2, TILE // BINS[0], len(columns)), np.nan, np.float32)
        for first in range(start, stop, rows):
            job.check()
            samples, gain, offset = stored(self._source, first, min(first + rows, stop), columns)
            if spare := -len(samples) % BINS[0]:
                samples = np.pad(samples, ((0, spare), (0, 0)), "edge")
            place = slice((first - start) // BINS[0], (first - start + len(samples)) // BINS[0])
            lows[place], highs[place] = scaled(
                _folded(samples, BINS[0], np.fmin), _folded(samples, BINS[0], np.fmax), gain, offset
            )
        # The coarsest is written last, as it says that the tile is done.
        for finer, size in zip((BINS[0], *BINS), BINS, strict=False):
            lows, highs = (
                _folded(lows, size // finer, np.fmin),
                _folded(highs, size // finer, np.fmax),
            )
            self._stores[size].write(tile, columns, np.concatenate([lows, highs]).T)


def scaled(lows: Any, highs: Any, gain: Any, offset: Any) -> tuple[Any, Any]:
    is_bounded = lows.dtype.kind in "iu"
    lows, highs = in_units(lows, gain, offset), in_units(highs, gain, offset)
    if np.any(np.less(gain, 0)):
        lows, highs = np.fmin(lows, highs), np.fmax(lows, highs)
    if is_bounded:
        return lows, highs
    return lows.clip(-3e38, 3e38), highs.clip(-3e38, 3e38)


def _folded(samples: Any, size: int, pick: np.ufunc) -> Any:
    """The extreme of each `size` rows, a power of 2. Folding keeps NumPy's inner loops long."""
    bins, width = len(samples) // size, samples.shape[1]
    while size > 1:
        ways = min(size, 8) if size * width >= 512 else 2
        size //= ways
        parts = samples.reshape(bins, ways, size * width)
        samples = pick(parts[:, 0], parts[:, 1]) if ways == 2 else pick.reduce(parts, axis=1)
    return samples.reshape(bins, width)
