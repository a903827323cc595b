"""The ways in which real recordings are damaged."""

import numpy as np

DAMAGE = ("zeros", "held", "railed", "railed briefly", "residue", "stray", "dropouts")


def damaged(samples, kind):
    """A copy that is damaged from 30% to 95% of its length."""
    samples = np.array(samples, float)
    part = samples[round(0.3 * len(samples)) : round(0.95 * len(samples))]
    if kind == "stray":
        part[len(part) // 2] = 1e6
    elif kind == "railed briefly":
        part[1000:1100] = 32767
    elif kind == "dropouts":
        part[np.arange(len(part)) % 100 < 80] = 0
    elif kind == "residue":  # of zeros, in a file that was saved after a filter
        part[:] = np.random.default_rng(0).normal(0, 1e-12, len(part))
    else:
        part[:] = {"zeros": 0, "held": part[0], "railed": 32767}[kind]
    return samples
