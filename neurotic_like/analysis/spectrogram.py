"""Power spectral density over time, averaged down to a given number of columns."""

from dataclasses import dataclass

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.readers.signal import Floats, Signal

_ROWS = 128  # frequencies from 0 to the highest shown, if the span is long enough for that


@dataclass(frozen=True)
class Spectrogram:
    power: Floats  # frequencies × times, in units²/Hz; row k is at k × `step_hz`
    step_hz: float
    start: float  # s, the outer edges of the columns
    stop: float


def spectrogram(
    signal: Signal, start: float, stop: float, top_hz: float, columns: int, job: Job
) -> Spectrogram | None:
    """Hann windows that overlap by at least half, so every sample counts at any zoom."""
    from scipy.signal import periodogram

    first, last = signal.index_from(start), signal.index_from(stop)
    size = int(min(_ROWS * signal.rate / top_hz, (stop - start) * signal.rate / 8, signal.length))
    if size < 8 or last <= first:
        return None
    per_column = max(round((stop - start) * signal.rate / columns), size // 16, 1)
    averaged = -(-per_column // (size // 2))
    hop = per_column // averaged
    stride = hop * averaged
    # Columns lie on a fixed grid, so the picture does not flicker as it scrolls.
    first = max(first - size // 2, 0) // stride * stride
    windows = (min(last + size // 2 + stride, signal.length) - first - size) // hop + 1
    if windows < 1:
        return None
    rows = min(int(top_hz * size / signal.rate) + 2, size // 2 + 1)
    total = np.zeros((-(-windows // averaged), rows))
    batch = max(2**20 // size, 1)
    for at in range(0, windows, batch):
        job.check()
        count, begin = min(batch, windows - at), first + at * hop
        samples = signal.read(begin, begin + (count - 1) * hop + size)
        frames = np.lib.stride_tricks.sliding_window_view(samples, size)[::hop]
        power = periodogram(frames, signal.rate, "hann")[1][:, :rows]
        np.add.at(total, np.arange(at, at + count) // averaged, power)
    total /= np.bincount(np.arange(windows) // averaged)[:, np.newaxis]
    left = first + (size - 1 - hop) / 2
    return Spectrogram(
        total.T,
        signal.rate / size,
        signal.time_of(left),
        signal.time_of(left + len(total) * stride),
    )
