"""A lab's own HFO detector: `method: teager`. Its dialog is made from the function's parameters."""

from typing import Annotated, Literal

import numpy as np

from neurotic_like.plugins import Plugin


def teager(
    samples: np.ndarray,
    rate: float,
    *,
    factor: Annotated[float, "Times the usual energy"] = 12.0,
    min_duration: Annotated[float, "Least duration (s)"] = 0.02,
    usual: Literal["median", "mean"] = "median",
) -> list[tuple[int, int]]:
    """Teager energy

    `samples` are band-passed already. Gives the first and the last sample of each event.
    """
    energy = samples**2 - np.roll(samples, 1) * np.roll(samples, -1)
    width = round(min_duration * rate / 2) + 1
    energy = np.convolve(energy, np.ones(width) / width, "same")
    level = factor * (np.median(energy) if usual == "median" else energy.mean())
    edges = np.flatnonzero(np.diff(energy > level, prepend=False, append=False)).reshape(-1, 2)
    return [(first, stop - 1) for first, stop in edges if stop - first >= min_duration * rate]


PLUGIN = Plugin(hfo_detectors={"teager": teager})
