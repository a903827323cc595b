"""The detectors in their plainest form: whole arrays, SciPy's filters, and loops."""

from itertools import groupby

import numpy as np
import pandas as pd
from scipy import signal, stats


def filtered(x, rate, band=(80, 250)):
    order = 3 * int(rate / band[0])
    taps = signal.firwin(order + 1, band, pass_zero=False, fs=rate)
    return signal.filtfilt(taps, 1, x - x.mean(), padlen=3 * order)


def runs(flags):
    found, at = [], 0
    for is_on, run in groupby(flags.tolist()):
        count = len(list(run))
        found += [(at, at + count - 1)] * is_on
        at += count
    return found


def joined(spans, gap):
    found = []
    for first, last in spans:
        if found and first - found[-1][1] < gap:
            first = found.pop()[0]
        found.append((first, last))
    return found


def by_epoch(values, size, statistic):
    size = size or len(values)
    parts = np.split(values, range(size, len(values), size))
    return np.concatenate([np.full(len(part), statistic(part)) for part in parts])


def level(values, size, sds):
    return by_epoch(values, size, lambda part: part.mean() + sds * part.std(ddof=1))


def moving(values, width):
    return pd.Series(values).rolling(width, center=True, min_periods=1)


def rhythm(y, first, last, rate):
    peaks = signal.find_peaks(y[first : last + 1], height=0)[0]
    spacing = np.diff(peaks).mean() if len(peaks) > 1 else np.inf
    return rate / spacing, (last - first + 1) / spacing


def hilbert(x, rate, size=None, onset=3):
    y = filtered(x, rate)
    envelope = np.abs(signal.hilbert(y))
    z = stats.zscore(envelope, ddof=1)
    if size:
        z = ((envelope - moving(envelope, size).mean()) / moving(envelope, size).std()).to_numpy()
    events = [(a, b, *rhythm(y, a, b, rate), z[a : b + 1].max()) for a, b in runs(z >= onset)]
    return [event for event in events if event[4] >= 5 and event[3] >= 3]


def hilbert_ripplelab(x, rate, size=None):
    envelope = np.abs(signal.hilbert(filtered(x, rate)))
    return [(a, b) for a, b in runs(envelope >= level(envelope, size, 5)) if b - a >= 0.01 * rate]


def rms_of(y, seconds, rate):
    return np.sqrt(moving(y**2, round(seconds * rate) | 1).mean().to_numpy())


def ste(x, rate, size=None):
    y = filtered(x, rate)
    rms, high = rms_of(y, 0.003, rate), level(np.abs(y), size, 3)
    spans = [(a, b) for a, b in runs(rms > level(rms, size, 5)) if b - a + 1 > round(0.006 * rate)]
    return [
        (a, b)
        for a, b in joined(spans, round(0.01 * rate))
        if len(signal.find_peaks(np.abs(y[a : b + 1]), height=high[a : b + 1])[0]) >= 6
    ]


def sll(x, rate, size=None):
    y = filtered(x, rate)
    lengths = 10 * moving(np.abs(np.diff(y, append=y[-1])), round(0.005 * rate)).mean().to_numpy()
    half = len(y) // 200
    fade = signal.windows.gaussian(2 * half + 1, half / 5.25)[:half]
    lengths[:half] *= fade
    lengths[-half:] *= fade[::-1]
    limit = by_epoch(lengths, size, lambda v: np.percentile(v, 97.5, method="inverted_cdf"))
    return [(a, b) for a, b in runs(lengths >= limit) if b - a + 1 > round(0.012 * rate)]


def gabor(x, rate, centres):
    hertz, rows = np.fft.fftfreq(len(x), 1 / rate), []
    for centre in centres:
        sigma = 3 / centre
        weights = np.exp(-2 * np.pi**2 * sigma**2 * (hertz - centre) ** 2) * (hertz >= 0)
        weights /= np.sqrt(np.mean(weights**2))
        rows.append(np.abs(np.fft.ifft(np.fft.fft(x) * weights)) / np.sqrt(sigma))
    return np.array(rows)


def entropy(segment, rate):
    correlation = np.correlate(segment, segment, "full") / (segment @ segment)
    return stats.entropy((gabor(correlation, rate, np.linspace(80, 250, 35)) ** 2).mean(axis=1))


def gamma_threshold(values, probability):
    shape, _, scale = stats.gamma.fit(values, floc=0)
    return values[stats.gamma.cdf(values, shape, scale=scale) <= probability].max()


def mni(x, rate, size):
    """For a record that is baseline throughout."""
    rms = rms_of(filtered(x, rate), 0.002, rate)
    limit, least = by_epoch(rms, size, lambda v: gamma_threshold(v, 0.999999)), round(0.01 * rate)
    return joined([(a, b) for a, b in runs(rms >= limit) if b - a + 1 > least], least)
