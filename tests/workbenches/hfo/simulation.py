"""The simulation of Zhou et al. 2021, and its scoring."""

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.workbenches.hfo.detection import SearchedSignal, find
from neurotic_like.workbenches.hfo.keys import HfoDetector
from neurotic_like.workbenches.hfo.methods.registry import methods
from tests.making import signal_of

RATE, SECONDS = 2000, 600
PARAMETERS = {
    "hilbert": {"onset_z": 1, "inclusion_z": 5, "min_cycles": 2.4, "epoch": 599.9995},
    "hilbert_ripplelab": {"threshold_z": 3.5, "epoch": 599.9995},
    "ste": {"min_peaks": 3.99, "epoch": 600},
    "sll": {"epoch": 600},
    "mni": {},
}
_BACKGROUND = (2.5, 6, 10, 16, 32.5, 67.5, 165, 250, 425, 500, 800, 1500)


def detect(signals, method="hilbert", keys=None, **parameters):
    """The events of each signal."""
    usual = methods()[method].model.model_validate(parameters).model_dump()
    detector = HfoDetector(name="d", method=method, **(keys or {}))
    return [
        one.events for one in find([SearchedSignal(s) for s in signals], detector, usual, Job())
    ]


def simulate(seed):
    """The clean record, and rows of first sample, last sample and cycles."""
    rng, times = np.random.default_rng(seed), np.arange(2 * RATE) / RATE
    record = np.tile(sum(np.sin(2 * np.pi * hz * times) for hz in _BACKGROUND), SECONDS // 2)
    hertz, cycles = rng.permutation(np.repeat([100, 140, 180, 220], 20)), rng.integers(3, 10, 80)
    margin = int(np.ceil(5 * RATE * (cycles / hertz).max()))
    truth = []
    for start, hz, c in zip(
        rng.integers(3 * margin, len(record) - margin, 80), hertz, cycles, strict=True
    ):
        u = np.linspace(-c / 2 / hz, c / 2 / hz, RATE * c // hz)
        record[start : start + len(u)] += (
            10 * np.cos(2 * np.pi * hz * u) * np.exp(-((u * 2 * np.pi * hz / c) ** 2) / 2)
        )
        truth.append((start, start + len(u) - 1, c))
    return record, np.array(truth)


def scores(method, decibels, records=10):
    """Detection rate (%), false rate (%) and duration ratio, each a mean over the records."""
    rows = []
    for seed in range(records):
        record, truth = simulate(seed)
        if decibels is not None:
            sd = min(np.sqrt(np.mean(record**2) / 10 ** (decibels / 10)), 2)
            record = record + np.random.default_rng([seed, decibels]).normal(0, sd, len(record))
        (found,) = detect([signal_of(record, RATE)], method, **PARAMETERS[method])
        shares = (found[:, :1] <= truth[:, 1]) & (found[:, 1:2] >= truth[:, 0])
        is_hit = shares.any(axis=0)
        ratios = ((found[:, 1] - found[:, 0] + 1) @ shares / (truth[:, 1] - truth[:, 0] + 1))[
            is_hit
        ]
        false = (~shares.any(axis=1)).sum() / max(len(found), 1)
        rows.append(
            [
                100 * is_hit[truth[:, 2] >= 4].mean(),
                100 * false,
                ratios.mean() if len(ratios) else np.nan,
            ]
        )
    return np.mean(rows, axis=0)
