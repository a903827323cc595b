"""Finds the range that an automatic scale should hold, ignoring the faults of a recording."""

import math

import numpy as np
from numpy.typing import NDArray

from neurotic_like.analysis.damage import FAR, flat_mask, is_noisy, stray_samples
from neurotic_like.base import units
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.trace_data import TraceData
from neurotic_like.dataset.traces import Trace

Limits = tuple[float, float]

_SQUEEZE = 4  # a held stretch is left out if it makes the range this many times as wide
_FEW = 8  # stray samples in view, at most
_MOST_READ = 2**17  # samples, to tell a stray one from a spike


def columns_of(drawn: TraceData, i: int) -> tuple[Floats, Floats, Floats]:
    """The times, lows and highs that are drawn of one trace."""
    band = drawn.band
    times = (band.first + 0.5 + np.arange(len(band.lows))) * band.step
    rows = np.column_stack([times, band.lows[:, i], band.highs[:, i]])
    rows = np.vstack([rows, *(points[:, [0, 1, 1]] for points in drawn.lines.get(i, ()))])
    rows = rows[np.isfinite(rows).all(axis=1)]
    return rows[:, 0], rows[:, 1], rows[:, 2]


def usual_ranges(drawn: TraceData) -> Floats:
    """Like `TraceData.ranges`, without flat stretches and stray samples that would squash a trace.

    A spike is kept however large it is. Telling it from a stray sample reads from the recording.
    """
    ranges = drawn.ranges()
    is_doubted = _could_have_faults(drawn.band.lows, drawn.band.highs)
    for i, lines in drawn.lines.items():
        values = np.concatenate([points[:, 1:] for points in lines])
        is_doubted[i] |= len(values) >= 4 * _FEW and _could_have_faults(values, values)[0]
    for i in np.flatnonzero(is_doubted & (ranges[:, 1] > ranges[:, 0])).tolist():
        times, lows, highs = columns_of(drawn, i)
        is_live = ~flat_mask(lows, highs)
        if not is_live.all() and is_noisy(highs[is_live]):
            live = _without_strays(drawn, i, times[is_live], lows[is_live], highs[is_live])
            if (live[1] - live[0]) * _SQUEEZE < np.ptp(ranges[i]):
                ranges[i] = live
        elif is_live.all() and len(times):
            ranges[i] = _without_strays(drawn, i, times, lows, highs)
    return ranges


def _could_have_faults(lows: np.ndarray, highs: np.ndarray) -> NDArray[np.bool_]:
    """A quick test of columns × traces for a held value, or a jump that dwarfs the steps nearby."""
    starts = np.arange(0, len(lows), -(-len(lows) // 16))
    extents = np.fmax.reduceat(highs, starts) - np.fmin.reduceat(lows, starts)
    has_jump = np.fmax.reduce(extents) > FAR * np.fmin.reduce(extents[: max(len(starts) - 1, 1)])
    is_still = (lows[1:] == highs[:-1]) & (highs[1:] == lows[:-1])
    return np.asarray(has_jump | (is_still[2:] & is_still[1:-1] & is_still[:-2]).any(axis=0))


def _without_strays(drawn: TraceData, i: int, times: Floats, lows: Floats, highs: Floats) -> Limits:
    whole = float(lows.min()), float(highs.max())
    if len(times) < 4 * _FEW:
        return whole
    usual = float(np.partition(lows, _FEW)[_FEW]), float(np.partition(highs, -_FEW - 1)[-_FEW - 1])
    out = np.maximum(highs - sum(usual) / 2, sum(usual) / 2 - lows)
    is_far = out > FAR * (usual[1] - usual[0])
    if usual[0] >= usual[1] or not is_far.any():
        return whole
    is_kept = np.ones(len(times), dtype=bool)
    for k in sorted(np.flatnonzero(is_far).tolist(), key=lambda k: -out[k]):
        if not _is_stray(drawn.traces[i], times[k], 2 * drawn.band.step, usual):
            break
        is_kept[k] = False
    return float(lows[is_kept].min()), float(highs[is_kept].max())


def _is_stray(trace: Trace, time: float, reach: float, usual: Limits) -> bool:
    """Whether the sample farthest out within `reach` of `time` is a stray one."""
    for piece in trace.channel.between(time, time):
        first, last = piece.index_from(time - reach) - 2, piece.index_from(time + reach) + 2
        if last - first <= _MOST_READ:
            samples = piece.read(first, last) * (units.factor(piece.units, trace.units) or 1.0)
            out = np.nan_to_num(np.abs(samples - sum(usual) / 2), nan=-math.inf)
            return bool(stray_samples(samples, usual)[out.argmax()])
    return False
