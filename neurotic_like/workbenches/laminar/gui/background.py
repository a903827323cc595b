"""Computes the image behind the probe's traces: the CSD, or the density of spikes."""

from collections.abc import Mapping, Sequence

import numpy as np

from neurotic_like.analysis.damage import flat_mask, is_noisy
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.extent import columns_of
from neurotic_like.dataset.trace_data import TraceData, read_traces
from neurotic_like.dataset.traces import Trace
from neurotic_like.signals.envelope import MinMaxBand

_STRIDE, _WINDOW = 3, 12  # pixels from one count of spikes to the next, and in each


def csd_image(
    traces: Sequence[Trace], span: tuple[float, float], step: float, job: Job, deadline: float
) -> MinMaxBand:
    """`highs` has, of each pixel's samples, the one farthest from 0."""
    drawn = read_traces(traces, (), span, step, job, deadline)
    band = drawn.band
    np.copyto(band.highs, band.lows, where=-band.lows > band.highs)
    times = (band.first + 0.5 + np.arange(len(band.highs))) * step
    for i, lines in drawn.lines.items():
        for points in (points for points in lines if len(points)):
            values = np.interp(times, points[:, 0], points[:, 1], np.nan, np.nan)
            np.copyto(band.highs[:, i], values, where=~np.isnan(values))
    return band


def sound_columns(drawn: TraceData, image: MinMaxBand) -> Floats:
    """The image without the times at which a trace that has noise elsewhere is flat or railed."""
    times = (image.first + 0.5 + np.arange(len(image.highs))) * image.step
    is_sound = np.ones(len(times), dtype=bool)
    for i in range(len(drawn.traces)):
        own, lows, highs = columns_of(drawn, i)
        if (is_held := flat_mask(lows, highs)).any() and is_noisy(highs[~is_held]):
            is_sound &= np.interp(times, own, is_held) == 0
    return np.asarray(image.highs[is_sound if is_sound.any() else slice(None)], dtype=float)


def density_image(
    spikes: Mapping[str, Floats], names: Sequence[str], span: tuple[float, float], step: float
) -> MinMaxBand:
    """`highs` is in spikes/s, in a sliding window whose length follows the zoom."""
    band, reach = MinMaxBand.empty(*span, _STRIDE * step, len(names)), _WINDOW * step / 2
    times = (band.first + 0.5 + np.arange(len(band.highs))) * band.step
    for i, name in enumerate(names):
        if name in spikes:
            before, after = np.searchsorted(spikes[name], [times - reach, times + reach])
            band.highs[:, i] = (after - before) / (2 * reach)
    return band
