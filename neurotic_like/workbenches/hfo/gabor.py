"""Computes HFOApp's Gabor transform, whose window at frequency f is a Gaussian of SD 3/f s."""

from dataclasses import dataclass

import numpy as np

from neurotic_like.core.signal import Floats, Signal

FREQUENCIES = 100

_PADDING = 1.0  # s on each side, at least: the transform is circular


@dataclass(frozen=True)
class Gabor:
    """The magnitudes of a Gabor transform at each frequency and time."""

    times: Floats
    hertz: Floats
    magnitudes: Floats  # frequencies × times

    def profile(self, time: float, width: float) -> Floats:
        """The mean over `width` s around `time`."""
        distances = np.abs(self.times - time)
        return np.asarray(self.magnitudes[:, distances <= max(width / 2, distances.min())].mean(1))


def weights(centres: Floats, hertz: Floats, length: int) -> Floats:
    """Centres × `hertz`, which are the bins of a transform of `length` samples that matter."""
    sigma = 3 / centres[:, np.newaxis]
    gains = np.exp(-2 * (np.pi * sigma * (hertz - centres[:, np.newaxis])) ** 2)
    return np.asarray(gains / np.sqrt((gains**2).sum(axis=1, keepdims=True) / length * sigma))


def gabor(signal: Signal, start: float, stop: float, low: float, high: float) -> Gabor | None:
    """Only the bins up to 1.4 × `high` have weight, so the result has no more times than that."""
    from scipy import fft

    padding = round(max(_PADDING, 12 / low) * signal.rate)
    first, last = signal.index_from(start), signal.index_from(stop)
    if last - first < 2 or low >= (high := min(high, signal.rate / 2)):
        return None
    begin = max(first - padding, 0)
    samples = signal.read(begin, last + padding)
    if not (known := np.isfinite(samples)).any():
        return None
    samples = np.interp(np.arange(len(samples)), np.flatnonzero(known), samples[known])
    lacking = padding - (first - begin), last + padding - begin - len(samples)
    samples = np.pad(samples - samples.mean(), lacking, "reflect", reflect_type="odd")
    length = fft.next_fast_len(len(samples), real=True)
    hertz = fft.rfftfreq(length, 1 / signal.rate)
    hertz = hertz[hertz <= 1.4 * high]
    count = min(fft.next_fast_len(3 * len(hertz)), length)
    centres, spectrum = np.linspace(low, high, FREQUENCIES), fft.rfft(samples, length)[: len(hertz)]
    at = np.arange(count) * (length / count) - padding
    is_in = (at >= 0) & (at < last - first)
    rows = [
        np.abs(fft.ifft(spectrum * own, count)[is_in]) for own in weights(centres, hertz, length)
    ]
    if not is_in.any():
        return None
    return Gabor(signal.time_of(first + at[is_in]), centres, np.array(rows) * (count / length))
