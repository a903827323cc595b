"""HFO detection on 100 channels. They repeat half a minute of noise, so no disk is measured."""

import resource
import subprocess
import sys
from itertools import pairwise

import numpy as np

from neurotic_like.core.signal import ArraySource, Signal
from tests.benchmarks.measuring import Result, median_seconds
from tests.workbenches.hfo.simulation import detect

LOOP = 2**16


class Night:
    loop = ArraySource(np.random.default_rng(0).normal(0, 50, (LOOP, 100)).astype(np.int16))

    def read(self, start, stop, columns):
        cuts = pairwise([start, *range(start // LOOP * LOOP + LOOP, stop, LOOP), stop])
        return np.vstack([self.loop.read(a % LOOP, a % LOOP + b - a, columns) for a, b in cuts])


def run(_):
    short, long = (
        [*map(float, subprocess.check_output([sys.executable, "-m", __name__, hours]).split())]
        for hours in ("0.75", "8")
    )
    yield Result("Detect HFOs in 8 h × 100 ch × 2 kHz", long[0], "45 min", short[0])
    yield Result("Its peak memory", long[1], "45 min", short[1], at_most=1.5, unit="MB")


if __name__ == "__main__":
    source, length = Night(), int(float(sys.argv[1]) * 3600 * 2000)
    signals = [Signal("x", "", 2000, 0, length, source, k, chunk_size=LOOP) for k in range(100)]
    print(
        median_seconds(lambda _: detect(signals), 1),
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3,
    )
