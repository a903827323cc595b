"""Computes power spectral density over time, averaged to about a given number of columns."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.base.parallel import in_parallel
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.blocks import BlockSource

_ROWS = 128  # frequencies from 0 to the highest shown, if the span is long enough for that
_BLOCK_SAMPLES = 2**19


@dataclass(frozen=True)
class Spectrogram:
    """The power spectral density of a signal at each frequency and time."""

    power: Floats  # frequencies × times, in units²/Hz; row k is at k × `step_hz`
    step_hz: float
    start: float  # s, the outer edges of the columns
    stop: float
    is_complete: bool  # if not, the columns that are still to come are NaN


def spectrogram(
    signal: Signal,
    start: float,
    stop: float,
    top_hz: float,
    columns: int,
    job: Job,
    deadline: float = math.inf,
) -> Spectrogram | None:
    """Hann windows that overlap by at least half, so every sample counts at any zoom.

    Columns lie on a fixed grid and are kept, so scrolling computes only the new ones. They are
    computed until `deadline`, a time of `time.monotonic`.
    """
    first, last, in_view = (
        signal.index_from(start),
        signal.index_from(stop),
        (stop - start) * signal.rate,
    )
    longest = min(
        2**20,
        _ROWS * signal.rate / top_hz,
        2 ** math.floor(math.log2(max(in_view / 8, 1))),
        signal.length,
    )
    if (size := int(longest) // 2 * 2) < 8 or last <= first:
        return None
    doublings = math.ceil(math.log2(max(in_view / columns / (size // 2), 1 / 8)))
    hop = max(size // 2 >> max(-doublings, 0), 1)
    source = _columns(
        signal,
        size,
        hop,
        2 ** max(doublings, 0),
        min(int(top_hz * size / signal.rate) + 2, size // 2 + 1),
    )
    low = min(max(first - size // 2, 0) // source.stride, source.length - 1)
    high = min(last // source.stride + 1, source.length)
    rows, block = range(source.rows), source.block_size
    blocks = range(low // block * block, high, block)
    missing = [at for at in blocks if not source.holds(at, rows)]
    due = takewhile(lambda at: at == missing[0] or time.monotonic() < deadline, missing)
    done = 0
    for _ in in_parallel(lambda at: source.read(at, at + 1, rows), due):
        job.check()
        done += 1
    power = np.full((high - low, source.rows), np.nan)
    for at in set(blocks) - set(missing[done:]):
        power[max(at - low, 0) : at + block - low] = source.read(
            max(at, low), min(at + block, high), rows
        )
    left, right = (signal.time_of(i * source.stride + (size - 1 - hop) / 2) for i in (low, high))
    return Spectrogram(power.T, signal.rate / size, left, right, done == len(missing))


class _SpectrumSource(BlockSource):
    """A source of spectra: a sample averages `averaged` windows, and a column is a frequency."""

    def __init__(self, signal: Signal, size: int, hop: int, averaged: int, rows: int) -> None:
        self.stride, self.rows = hop * averaged, rows
        self._signal, self._size, self._hop, self._averaged = signal, size, hop, averaged
        self._windows = (signal.length - size) // hop + 1
        super().__init__(
            -(-self._windows // averaged), max(min(_BLOCK_SAMPLES // (size * averaged), 64), 1)
        )

    def compute(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        from scipy.signal import get_window

        size, hop, taper = self._size, self._hop, get_window("hann", self._size)
        total, counts = np.zeros((stop - start, self.rows)), np.zeros((stop - start, 1))
        end, batch = min(stop * self._averaged, self._windows), max(_BLOCK_SAMPLES // size, 1)
        for at in range(start * self._averaged, end, batch):
            count = min(batch, end - at)
            samples = self._signal.read(at * hop, (at + count - 1) * hop + size)
            frames = np.lib.stride_tricks.sliding_window_view(samples, size)[::hop]
            spectra = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * taper)[
                :, : self.rows
            ]
            owners = np.arange(at, at + count) // self._averaged - start
            firsts = np.flatnonzero(np.diff(owners, prepend=-1))
            total[owners[firsts]] += np.add.reduceat(spectra.real**2 + spectra.imag**2, firsts)
            counts[owners[firsts], 0] += np.diff(firsts, append=count)
        total[:, 1 : size // 2] *= 2  # the power of the negative frequencies
        return total / counts / (self._signal.rate * (taper @ taper))


_columns = lru_cache(maxsize=256)(_SpectrumSource)
