"""Simulates two field potentials of a moving animal, with loud artifacts and quiet ones."""

from datetime import datetime
from pathlib import Path

import numpy as np

from neurotic_like.base.files import write_atomically
from neurotic_like.core.signal import Floats
from neurotic_like.demo import brainvision
from neurotic_like.demo.ieeg import background

RATE, SECONDS = 1000, 120
MOVEMENTS = [(2 + 5.8 * k, 2.6 + 5.8 * k) for k in range(20)]  # s
HUMS = [(4.5 + 5.8 * k, 5.3 + 5.8 * k) for k in range(20)]  # too weak for a power threshold


def make_lfp(folder: Path) -> None:
    channels = [brainvision.Channel(name, "µV", 0.25) for name in ("CA1", "Cortex")]
    comment = "Synthetic: no animal was recorded."
    brainvision.write(
        folder / "synthetic-lfp", channels, RATE, comment, datetime(2025, 3, 19, 10), _record
    )
    if not (hums := folder / "synthetic-lfp-hum.csv").exists():
        rows = "".join(f"{start:.1f},{end:.1f},hum\n" for start, end in HUMS)
        write_atomically(hums, f"Start (s),End (s),Type\n{rows}".encode())


def _record() -> Floats:
    rng, times = np.random.default_rng(9), np.arange(RATE * SECONDS) / RATE
    potentials = 40 * background(rng, 2, RATE, SECONDS) + 110 * np.sin(2 * np.pi * 8.2 * times)
    for start, end in MOVEMENTS:
        during = (times >= start) & (times < end)
        swing = np.sin(2 * np.pi * rng.uniform(9, 14) * (times[during] - start))
        potentials[:, during] += rng.uniform(500, 900, (2, 1)) * swing + rng.normal(
            0, 90, len(swing)
        )
    for start, end in HUMS:
        during = (times >= start) & (times < end)
        potentials[:, during] += 60 * np.sin(2 * np.pi * 50 * times[during])
    return np.asarray(potentials)
