"""Tells the troughs of spikes from the side lobes that a band-pass gives to large ones."""

import numpy as np
from numpy.typing import NDArray

from neurotic_like.core.signal import Floats, Indexes
from neurotic_like.signals.design import margin_of

LARGE = 8.0  # times the noise; the lobes of a smaller peak are lost in it

_ON_TOP = 3.5  # times the noise, which may add to a lobe that is not itself negligible
_BROADEST = 0.0005  # s; the SD of the Gaussian that stands for the spikes that ring most
_SPARE = 1.2  # for spikes of other shapes
_FAINTEST = 1e-5  # of its spike; no digitizer shows a smaller lobe
_MOST_LAGS = 2**16

Peaks = tuple[Indexes, Floats]  # samples in order, and their sizes as multiples of the noise


def lobe_envelope(sections: Floats, rate: float) -> Floats:
    """For each lag in samples, the largest side lobe from there on, as a share of its spike."""
    from scipy.signal import sosfiltfilt

    reach = min(margin_of(sections), _MOST_LAGS)
    spike = np.exp(-((np.arange(-reach, reach + 1) / rate / _BROADEST) ** 2) / 2)
    response = sosfiltfilt(sections, spike, padlen=0)[reach:]
    # The lobes of the other sign beside the spike itself are left to the rule on crests.
    is_beyond = np.logical_or.accumulate(np.logical_or.accumulate(response < 0) & (response > 0))
    lobes = np.abs(response / response[0]) * is_beyond
    envelope = _SPARE * np.maximum.accumulate(lobes[::-1])[::-1]
    return np.asarray(envelope[envelope > _FAINTEST])


def is_side_lobe(
    troughs: Peaks, crests: Peaks, envelope: Floats, flank: float
) -> NDArray[np.bool_]:
    """For each trough, whether it belongs to a deeper one nearby.

    It does if that one's ringing explains it, or if the two flank one positive peak (a crest) that
    is higher than it is deep. `flank` is how far from the crest they may lie, in samples.
    """
    (at, depths), is_lobe = troughs, np.zeros(len(troughs[0]), dtype=bool)
    firsts, stops = _within(at, at, len(envelope) - 1)
    crest_firsts, crest_stops = _within(crests[0], at, flank)
    may_ring = (stops - firsts > 1) & ((depths >= LARGE) | (crest_stops > crest_firsts))
    order = np.argsort(-depths, kind="stable")
    for i in order[may_ring[order]].tolist():
        if is_lobe[i]:
            continue
        near, own = slice(firsts[i], stops[i]), slice(crest_firsts[i], crest_stops[i])
        lobes = depths[i] * envelope[np.abs(at[near] - at[i])]
        flanks = np.zeros(len(lobes), dtype=bool)
        for crest, height in zip(crests[0][own], crests[1][own], strict=True):
            lags = np.abs(at[near] - crest)
            flanks |= (lags <= flank) & (depths[near] < height)
            if height > depths[i]:  # then it is the crest that rings
                lobes = np.maximum(lobes, height * envelope[lags.clip(max=len(envelope) - 1)])
        is_explained = flanks | (depths[near] < lobes + np.minimum(3 * lobes, _ON_TOP))
        is_lobe[near] |= is_explained & (depths[near] < depths[i])
    return is_lobe


def _within(points: Indexes, centres: Indexes, reach: float) -> tuple[Indexes, Indexes]:
    return np.searchsorted(points, centres - reach), np.searchsorted(
        points, centres + reach, "right"
    )
