"""Designs filters as second-order sections. Cutoffs are where one pass has lost 3 dB."""

import math

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.core.signal import Floats, Signal

_SETTLED = 1e-10  # what is left of a block edge's transient where the block's own samples begin


def band_filter(
    signal: Signal,
    highpass: float | None,
    lowpass: float | None,
    order: int = 4,
    attenuation: float | None = None,
) -> Floats:
    """Butterworth; or, with the `attenuation` (dB) of its stop band, Chebyshev type II.

    Both cutoffs (Hz) give a band-pass, or a band-stop if `highpass` is the greater.
    """
    from scipy import signal as scipy

    cutoffs = sorted(cutoff for cutoff in (highpass, lowpass) if cutoff)
    _check(signal, cutoffs[0], cutoffs[-1])
    if attenuation is None:
        prototype = scipy.buttap(order)
    else:  # its own edge is where the stop band begins, far from what passes
        stretch = math.cosh(math.acosh(math.sqrt(10 ** (attenuation / 10) - 1)) / order)
        prototype = scipy.lp2lp_zpk(*scipy.cheb2ap(order, attenuation), stretch)
    warped = np.tan(np.pi * np.array(cutoffs) / signal.rate)
    if highpass and lowpass:
        to_band = scipy.lp2bp_zpk if highpass < lowpass else scipy.lp2bs_zpk
        analog = to_band(*prototype, math.sqrt(warped.prod()), warped[1] - warped[0])
    else:
        analog = (scipy.lp2hp_zpk if highpass else scipy.lp2lp_zpk)(*prototype, warped[0])
    return np.asarray(scipy.zpk2sos(*scipy.bilinear_zpk(*analog, 0.5)))


def notch_filter(signal: Signal, frequency: float, harmonics: int, quality: float) -> Floats:
    """Each multiple is `frequency / quality` wide. Those past half the rate are left out."""
    from scipy.signal import iirnotch

    _check(signal, frequency / quality, frequency)
    multiples = [k for k in range(1, harmonics + 1) if k * frequency < signal.rate / 2]
    return np.array(
        [np.concatenate(iirnotch(k * frequency, k * quality, signal.rate)) for k in multiples]
    )


def margin_of(sections: Floats) -> int:
    """Samples until the slowest pole has died away."""
    radius = max(np.abs(np.roots(section[3:])).max(initial=0) for section in sections)
    return math.ceil(math.log(_SETTLED) / math.log(np.clip(radius, 0.5, 1 - 1e-12)))


def _check(signal: Signal, lowest: float, highest: float) -> None:
    if highest >= signal.rate / 2:
        raise InputError(
            f'{highest:g} Hz is too high for "{signal.name}", which is sampled at '
            f"{signal.rate:g} Hz. Use a cutoff below {signal.rate / 2:g} Hz."
        )
    if lowest < signal.rate * 1e-8:
        raise InputError(
            f'{lowest:g} Hz is too low to filter "{signal.name}" accurately. '
            f"Use a cutoff of {signal.rate * 1e-8:g} Hz or more."
        )
