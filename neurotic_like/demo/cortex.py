"""Simulates a probe through the cortex, stimulated at four intensities."""

from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from neurotic_like.base.files import write_atomically
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats
from neurotic_like.demo import brainvision

INTENSITIES = (20, 50, 100, 200)  # µA
RATE, SECONDS, DEPTHS = 12_500, 6, 16
ONSETS = 0.3 + 0.5 * np.arange(11)  # s
SINK, DEAD = 6, 12  # indexes of channels
JOLTED = 50, 3  # the intensity and the index of the sweep in which the animal moves

_COMMENT = "SYNTHETIC: simulated by neurotic-like. No animal was recorded."
_CHANNELS = [brainvision.Channel(f"ch{i + 1}", "µV", 0.25) for i in range(DEPTHS)]
_STIMULUS = brainvision.Channel("Stimulus", "V", 0.001)


def make_cortex(folder: Path, job: Job) -> None:
    """Write the files that are missing."""
    for (k, intensity), _ in job.each(list(enumerate(INTENSITIES))):
        stem, began = f"synthetic-cortex-{k + 1}", datetime(2025, 3, 17, 14) + timedelta(minutes=k)
        brainvision.write(
            folder / stem,
            [*_CHANNELS, _STIMULUS],
            RATE,
            _COMMENT,
            began,
            partial(_record, intensity),
        )
    if not (periods := folder / "synthetic-cortex-periods.csv").exists():
        rows = "Start (s),End (s),Type,Label\n0,13,Period,weak\n14,27,Period,strong\n"
        write_atomically(periods, rows.encode())


def _record(intensity: int) -> Floats:
    rng, times = np.random.default_rng(intensity), np.arange(RATE * SECONDS) / RATE
    since = times - ONSETS[(np.searchsorted(ONSETS, times + 1e-9) - 1).clip(0)]
    depths, strength = np.arange(DEPTHS)[:, np.newaxis], intensity**2 / (intensity**2 + 60**2)

    def source(depth: float, width: float, delay: float, rise: float) -> Floats:
        age = ((since - delay) / rise).clip(0)
        return strength * np.exp(-(((depths - depth) / width) ** 2) / 2) * age * np.exp(1 - age)

    drive = source(SINK, 1.6, 0.005, 0.006) + 0.6 * source(2.5, 1.5, 0.014, 0.014)
    drive += 0.5 * source(10, 1.8, 0.02, 0.02)
    potentials = rng.normal(0, 9, drive.shape) - 900 * drive
    potentials += 25 * np.sin(2 * np.pi * 7.3 * times + depths / 9)
    spikes = rng.random(drive.shape) < (4 + 260 * drive) / RATE
    shape = -90 * np.sinc(np.linspace(-1.8, 1.8, 13))
    potentials += [np.convolve(row, shape, "same") for row in spikes]
    if intensity == JOLTED[0]:
        potentials += 500 * np.exp(-(((times - ONSETS[JOLTED[1]] - 0.07) / 0.02) ** 2))
    potentials[DEAD] = 0
    return np.vstack([potentials, 5.0 * ((since > -1e-9) & (since < 0.002))])
