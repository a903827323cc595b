"""Artifacts of known times in real LFP. The truth owes nothing to any threshold."""

import numpy as np
from scipy import signal

from neurotic_like.annotations.model import Annotation

RATE = 1000
KINDS = ("movement", "chewing", "line noise", "clipping", "pop")


def _artifact(kind, clean, sd, is_quiet, rng):
    times = np.arange(len(clean)) / RATE
    fade = signal.windows.tukey(len(clean), 0.1)
    size = sd * (rng.uniform(0.7, 1.5) if is_quiet else rng.uniform(3, 8))
    if (
        kind == "clipping"
    ):  # a quiet one is cut off at a low level, a loud one is driven into the rail
        level = sd * (rng.uniform(0.3, 0.8) if is_quiet else 3)
        return (clean * (1 if is_quiet else rng.uniform(4, 8))).clip(-level, level)
    if kind == "pop":  # a step that dies away to a twentieth
        return clean + rng.choice([-2, 2]) * size * np.exp(-3 * times / times[-1])
    if kind == "line noise":
        hz = rng.choice([50, 60])
        added = sum(np.sin(2 * np.pi * (k * hz * times + rng.random())) / k for k in (1, 3))
    else:
        band = [1, 15] if kind == "movement" else [60, 400]
        added = signal.sosfilt(
            signal.butter(2, band, "bandpass", fs=RATE, output="sos"),
            rng.normal(size=RATE + len(clean)),
        )[RATE:]
        if kind == "chewing":
            added *= 1.2 + np.sin(2 * np.pi * rng.uniform(4, 7) * times)
    return clean + size * fade * added / added.std()


def plant(lfp, seed):
    """The samples and the truth. Half of all but the movements are scaled to their usual power."""
    rng, samples, truth = np.random.default_rng(seed), lfp.copy(), []
    start = 500
    while start < len(lfp) - 2000:
        kind = KINDS[len(truth) % len(KINDS)]
        is_quiet = kind != "movement" and rng.random() < 0.5
        span = slice(start, start + rng.integers(*((30, 150) if kind == "pop" else (300, 1200))))
        made = _artifact(kind, lfp[span], lfp.std(), is_quiet, rng)
        samples[span] = made * (
            np.sqrt((lfp[span] ** 2).sum() / (made**2).sum()) if is_quiet else 1
        )
        truth.append(
            Annotation(span.start / RATE, span.stop / RATE, "artifact", kind + ", quiet" * is_quiet)
        )
        start = span.stop + rng.integers(500, 2500)
    return samples, truth
