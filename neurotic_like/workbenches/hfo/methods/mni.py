"""Detects HFOs by the method of the Montreal Neurological Institute (Zelmann et al. 2012)."""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from neurotic_like.core.intervals import Spans, covered, runs, united
from neurotic_like.core.signal import Floats
from neurotic_like.descriptor.fields import Fraction, NotNegative, Positive
from neurotic_like.workbenches.hfo.gabor import weights
from neurotic_like.workbenches.hfo.methods.hilbert import Shortest, envelope_z
from neurotic_like.workbenches.hfo.methods.ste import Gap, lasting
from neurotic_like.workbenches.hfo.passband import Passband
from neurotic_like.workbenches.hfo.scan import ROUNDING, Levels, Scan
from neurotic_like.workbenches.hfo.segment import BandSegment, Events

_RMS_WINDOW = 0.002  # s


def mni(
    scan: Scan,
    *,
    epoch: Annotated[Positive, "Epoch (s)"] = 10.0,
    probability: Annotated[Fraction, "Probability"] = 0.999999,
    min_duration: Shortest = 0.01,
    gap: Gap = 0.01,
    segment: Annotated[Positive, "Baseline segment (s)"] = 0.125,
    step: Annotated[Fraction, "Its step, as a share"] = 0.5,
    entropy_ratio: Annotated[Fraction, "Entropy ratio"] = 0.67,
    min_baseline: Annotated[NotNegative, "Least baseline (s/min)"] = 5.0,
    fallback_epoch: Annotated[Positive, "With less: epoch (s)"] = 60.0,
    fallback_probability: Annotated[Fraction, "With less: probability"] = 0.95,
) -> list[Events]:
    """Montreal Neurological Institute (MNI)"""
    size = int(segment * scan.rate + 0.5)
    scan.plan(4, segment + min_duration + gap)
    z = envelope_z(scan, None)
    baselines = _baselines(scan, size, max(int(size * step), 1), entropy_ratio)
    has_baseline = [
        len(own) > 0 and (np.ptp(own, axis=1) + 1).sum() >= scan.known(k) * min_baseline / 60
        for k, own in enumerate(baselines)
    ]
    windows = [
        _tiles(own, scan.in_memory(epoch), scan.length) if has else blocks
        for own, has, blocks in zip(
            baselines, has_baseline, scan.epochs(fallback_epoch), strict=True
        )
    ]

    def values(block: BandSegment, part: slice, _: int) -> tuple[int, list[Floats]]:
        rms = block.rms(_RMS_WINDOW)
        if not has_baseline[block.column]:
            return block.column, [block.usable(rms, part)]
        first = block.first
        own = covered(baselines[block.column], first + part.start, first + part.stop)
        return block.column, [rms[part][own]]

    def fit(found: tuple[int, list[Floats]]) -> float:
        rms = np.concatenate(found[1])
        if len(rms) < size:
            return math.nan
        if has_baseline[found[0]]:
            return threshold_of(rms, probability)
        return _refitted(rms, fallback_probability, int(min_duration * scan.rate + 0.5))

    fitted = map(np.array, scan.fold(windows, values, fit, lambda a, b: (a[0], a[1] + b[1])))
    levels = [Levels(w[f > 0], f[f > 0] * ROUNDING) for w, f in zip(windows, fitted, strict=True)]
    return scan.events(
        lambda b: lasting(b, b.rms(_RMS_WINDOW) >= levels[b.column].at(b), min_duration, gap), z
    )


def entropy_of(passband: Passband, size: int) -> Callable[[Floats], Floats]:
    """The wavelet entropy of the autocorrelation of each row of `size` samples.

    The autocorrelation's spectrum is the row's power spectrum, and by Parseval's theorem the mean
    square of its Gabor transform follows from that: no transform has to be inverted.
    """
    from scipy.special import entr

    length, low, high = 2 * size - 1, passband.low, passband.high
    centres = np.linspace(low, high, int((high - low) / 5) + 1)
    table = (
        weights(centres, np.arange(size, dtype=np.float64) * (passband.rate / length), length) ** 2
    )
    bins = np.flatnonzero(table.max(axis=0) > 1e-16 * table.max())
    table = np.ascontiguousarray(table[:, bins].T)

    def entropy(rows: Floats) -> Floats:
        from scipy.fft import rfft

        spectra = rfft(rows, length)[:, bins]
        power = spectra.real**2 + spectra.imag**2
        energy = np.einsum("ij,jk", (power / power.max(axis=1, keepdims=True)) ** 2, table)
        return np.asarray(entr(energy / energy.sum(axis=1, keepdims=True)).sum(axis=1))

    return entropy


def noise_entropy(entropy: Callable[[Floats], Floats], size: int) -> float:
    return float(np.median(entropy(np.random.default_rng(0).random((100, size)))))


def threshold_of(values: Floats, probability: float) -> float:
    """The largest value at which the gamma distribution fitted to them is within `probability`."""
    from scipy.special import digamma, gammaincinv, polygamma

    values = values[values > 0]
    if len(values) < 2 or (gap := np.log(values.mean()) - np.log(values).mean()) < 1e-12:
        return math.nan
    shape = (3 - gap + math.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(3):  # Newton's steps from Minka's start, to the maximum of the likelihood
        shape -= (math.log(shape) - digamma(shape) - gap) / (1 / shape - polygamma(1, shape))
    limit = gammaincinv(shape, probability) * values.mean() / shape
    return float(values.max(where=values <= limit, initial=0)) or math.nan


def _refitted(rms: Floats, probability: float, shortest: int) -> float:
    """Events are left out of the fit until it gives no new ones."""
    is_left = np.ones(len(rms), bool)
    while True:
        level = threshold_of(rms[is_left], probability)
        spans = runs((rms >= level) & is_left)
        if not len(spans := spans[np.ptp(spans, axis=1) + 1 > shortest]):
            return level
        is_left &= ~covered(spans, 0, len(rms))


def _baselines(scan: Scan, size: int, step: int, ratio: float) -> list[Spans]:
    entropy = entropy_of(scan.passbands[0], size)
    least = ratio * noise_entropy(entropy, size)

    def work(block: BandSegment) -> Any:
        start, stop = block.first + block.own.start, block.first + block.own.stop
        starts = np.arange(-(-start // step) * step, min(stop, scan.length - size + 1), step)
        if not len(starts):
            return np.empty((0, 2), np.int64)
        rows = np.lib.stride_tricks.sliding_window_view(block.filtered, size)
        is_baseline = entropy(rows[starts - block.first]) >= least
        if block.valid is not None:
            flags = np.lib.stride_tricks.sliding_window_view(block.valid, size)
            is_baseline &= flags[starts - block.first].all(axis=1)
        return united(starts[is_baseline, np.newaxis] + [0, size - 1], 1)

    parts: list[list[Spans]] = [[] for _ in scan.signals]
    for column, spans in scan.each(work):
        parts[column].append(spans)
    return [united(np.vstack(own), 1) for own in parts]


def _tiles(baseline: Spans, size: int, length: int) -> Spans:
    """Each starts at the first baseline sample that none covers yet."""
    tiles, start = [], 0
    while (at := np.searchsorted(baseline[:, 1], start)) < len(baseline):
        start = max(start, int(baseline[at, 0]))
        tiles.append([start, min(start + size, length) - 1])
        start += size
    if len(tiles) > 1 and tiles[-1][1] - tiles[-1][0] < size // 10:
        tiles[-2:] = [[tiles[-2][0], tiles[-1][1]]]
    return np.array(tiles)
