"""Simulates a depth electrode with ripples, fast ripples, and sharp spikes that look like them."""

from datetime import datetime
from pathlib import Path

import numpy as np

from neurotic_like.core.signal import Floats
from neurotic_like.demo import brainvision

RATE, SECONDS, CONTACTS = 2000, 60, 4
# Each is a time (s), a contact and, for an oscillation, its frequency (Hz).
RIPPLES = [(1.45 + 2.3 * k, (0, 1, 0, 0, 2)[k % 5], 115 + 13 * k % 60) for k in range(25)]
FAST_RIPPLES = [(3.1 + 6.9 * k, 0, 320 + 15 * k) for k in range(8)]
SPIKES = [(9.6, 1), (27.9, 0), (46.3, 1)]


def make_ieeg(folder: Path) -> None:
    channels = [brainvision.Channel(f"HL{i + 1}", "µV", 0.1) for i in range(CONTACTS)]
    comment = "Synthetic: no person was recorded."
    brainvision.write(
        folder / "synthetic-ieeg", channels, RATE, comment, datetime(2025, 3, 18, 2), _record
    )


def background(rng: np.random.Generator, channels: int, rate: int, seconds: int) -> Floats:
    """With an SD of 1, and a power that falls as 1/f² above 4 Hz."""
    hertz = np.fft.rfftfreq(rate * seconds, 1 / rate)
    spectra = np.fft.rfft(rng.normal(size=(channels, rate * seconds))) / np.hypot(hertz, 4)
    waves = np.fft.irfft(spectra * (hertz > 0.3))
    return np.asarray(waves / waves.std())


def _record() -> Floats:
    times = np.arange(RATE * SECONDS) / RATE
    potentials = 32 * background(np.random.default_rng(8), CONTACTS, RATE, SECONDS)
    for events, height in [(RIPPLES, 55), (FAST_RIPPLES, 34)]:
        for time, contact, hz in events:
            cycles = (times - time) * hz
            potentials[contact] += (
                height * np.cos(2 * np.pi * cycles) * np.exp(-((cycles / 4) ** 2))
            )
    for time, contact in SPIKES:
        age = (times - time).clip(0)
        potentials[contact] -= 500 * (np.exp(-age / 0.02) - np.exp(-age / 0.001))
    return potentials
