"""Computes the signals that the amplifiers would record from the simulation."""

import numpy as np

from neurotic_like.core.signal import Floats
from neurotic_like.demo.brainvision import Channel
from neurotic_like.demo.slug.simulation import RATE, Simulation, convolve

MUSCLE = Channel("Protractor EMG", "µV", 0.05)
RADULAR = Channel("Radular nerve", "µV", 0.05)
BUCCAL = Channel("Buccal nerve", "µV", 0.05)
FORCE = Channel("Force", "N", 0.00002)  # Neo does not know mN, and would drop the unit
CHANNELS = (MUSCLE, RADULAR, BUCCAL, FORCE)

_SEED = 3


def record(truth: Simulation) -> dict[Channel, Floats]:
    """Each channel's samples in its units, in the order of `CHANNELS`."""
    random = np.random.default_rng(_SEED)
    count = len(truth.times)

    def noise(size: float, smoothing: float) -> Floats:
        kernel = np.hanning(round(smoothing * RATE) + 2)
        return size * convolve(random.standard_normal(count), kernel / np.linalg.norm(kernel))

    def spikes(unit: str, height: float, width: float, tiring: float) -> Floats:
        """`tiring` is the share of height that fast firing loses; a muscle gains instead."""
        times = truth.spikes[unit]
        recent = np.arange(len(times)) - np.searchsorted(times, times - 0.6)
        heights = height * (1 - tiring * np.tanh(recent / 12)) * random.normal(1, 0.04, len(times))
        shape = _waveform(width)
        trace = np.zeros(count)
        reach = np.arange(len(shape)) - len(shape) // 2
        samples = np.rint(times * RATE).astype(int)
        np.add.at(trace, samples[:, None] + reach, heights[:, None] * shape)
        return trace

    def distant_units(size: float, activity: Floats) -> Floats:
        return activity * noise(size, 0.0016)

    moving = 45 * truth.mouth + noise(9, 0.8)  # the wire moves with the muscle
    hum = 2.5 * np.sin(2 * np.pi * 50 * truth.times)
    return {
        MUSCLE: spikes("Protractor", 105, 0.0016, tiring=-0.9)
        + distant_units(5, truth.mouth.clip(min=0))
        + noise(3.5, 0.0006)
        + moving,
        RADULAR: spikes("Closer", -105, 0.0007, tiring=0.25)
        + distant_units(3.5, truth.grip)
        + noise(3, 0.0006),
        BUCCAL: spikes("Retractor", 175, 0.0006, tiring=0.2)
        + spikes("Opener", 56, 0.0008, tiring=0.1)
        + distant_units(2.5, truth.force / truth.force.max())
        + noise(3, 0.0006),
        FORCE: (truth.force + hum + noise(1.2, 0.0006)) / 1000,
    }


def _waveform(width: float) -> Floats:
    """A peak of height 1 on the middle sample, between a small dip and a deep, slow one."""
    reach = round(9 * width * RATE)
    x = np.arange(-reach, reach + 1) / (width * RATE)
    shape = (
        np.exp(-(x**2))
        - 0.22 * np.exp(-(((x + 1.7) / 1.1) ** 2))
        - 0.6 * np.exp(-(((x - 2) / 1.3) ** 2))
    )
    return shape / shape[reach]
