"""Finds the onsets of pulses in a channel, and of flashes in the brightness of a light."""

from collections.abc import Sequence

import numpy as np

from neurotic_like.analysis.events import edges
from neurotic_like.analysis.pulse_levels import pulse_range
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.intervals import touches, united
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats

_STEADY = 20.0  # s; the room's light is taken to change more slowly than this
_CONTRAST = 8  # how many times its noise a light must change by
_STRAY_FRAMES = 2  # so few bright frames do not set the level of a light that flashes more often


def channel_edges(channel: Channel, job: Job, kinds: Sequence[str] = ("rising",)) -> list[Floats]:
    """The times at which the channel crosses the middle of its range, for each kind of edge."""
    low, high = pulse_range(channel.pieces, job.part(0, 0.5))
    middle, faults = (low.value + high.value) / 2, united(np.vstack([low.faults, high.faults]))
    found = []
    for kind, share in job.part(0.5, 1).each(kinds):
        times = np.concatenate(
            [p.time_of(edges(p, middle, kind, part)) for p, part in share.each(channel.pieces)]
        )
        found.append(times[~touches(faults, times, times)])
    return found


def flash_onsets(brightness: Floats, times: Floats) -> Floats:
    """The video times at which the light comes on: halfway from its last dark frame to the next."""
    from scipy.ndimage import grey_opening

    known = ~np.isnan(brightness)
    brightness, times = brightness[known], times[known]
    if len(times) > 2:
        level = brightness - grey_opening(
            brightness, size=max(int(_STEADY / np.median(np.diff(times))), 3)
        )
        noise = max(float(np.median(np.abs(np.diff(brightness)))), 0.5)
        dark, lit = _two_levels(level)
        if (level > (dark + lit) / 2).sum() <= _STRAY_FRAMES:  # such as a photographer's flash
            rest = _two_levels(np.minimum(level, np.sort(level)[-_STRAY_FRAMES - 1]))
            dark, lit = rest if rest[1] - rest[0] > _CONTRAST * noise else (dark, lit)
        if lit - dark > _CONTRAST * noise:
            # Between the two thresholds the light stays as it was, so a flicker is no new flash.
            sure = np.flatnonzero(np.abs(level - (dark + lit) / 2) > (lit - dark) / 10)
            onsets = sure[1:][np.diff((level[sure] > (dark + lit) / 2).astype(int)) > 0]
            return (times[onsets - 1] + times[onsets]) / 2
    raise InputError(
        "Nothing flashes clearly inside the box. Zoom in, and draw it closely around the light."
    )


def _two_levels(values: Floats) -> tuple[float, float]:
    """The means of the two groups into which the values split best (Otsu's criterion)."""
    ordered, counts = np.sort(values), np.arange(1, len(values))
    sums = ordered.cumsum()
    below, above = sums[:-1] / counts, (sums[-1] - sums[:-1]) / counts[::-1]
    best = np.argmax(counts * counts[::-1] * (above - below) ** 2)
    return float(below[best]), float(above[best])
