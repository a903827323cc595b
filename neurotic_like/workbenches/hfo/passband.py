"""Computes HFOApp's zero-phase band-pass and its analytic signal, as one FFT convolution."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.descriptor.filters import BUTTERWORTH
from neurotic_like.signals.design import margin_of

MAX_MARGIN = 2**20  # samples

_NOTCH_WIDTH = 4.0  # Hz
_MOST_NOTCHES = 400
_HILBERT_ORDERS = 50  # the Hilbert transformer reaches this many FIR orders to each side


class FilterChoice(Protocol):
    """Any settings that choose the design of the band-pass and the notch frequency."""

    filter: str
    notch: float | None


@dataclass(frozen=True)
class Passband:
    """A band-pass filter for one sampling rate, with optional notches at the mains frequency."""

    rate: float
    low: float
    high: float
    design: str = "fir"  # or BUTTERWORTH
    notch: float | None = None
    tilt: float = 0.0  # the slope of log magnitude against log frequency that is taken out

    @classmethod
    def of(cls, signal: Signal, band: Sequence[float], keys: FilterChoice) -> "Passband":
        made = cls(signal.rate, band[0], band[1], keys.filter, keys.notch)
        if made.high >= made.rate / 2:
            raise InputError(
                f'{made.low:g}–{made.high:g} Hz is too high for "{signal.name}", which is sampled '
                f"at {made.rate:g} Hz. Keep the band below half of that, {made.rate / 2:g} Hz."
            )
        if made.notch and min(made.rate / 2, 3 * made.high) > _MOST_NOTCHES * made.notch:
            raise InputError(
                f'"notch" would take out more than {_MOST_NOTCHES} multiples of {made.notch:g} Hz. '
                "Remove it, or lower the band."
            )
        if 3 * made.rate > MAX_MARGIN * made.low or made.margin > MAX_MARGIN:
            raise InputError(
                f'{made.low:g}–{made.high:g} Hz is too low or too narrow for "{signal.name}", '
                f"which is sampled at {made.rate:g} Hz. Raise or widen the band."
            )
        return made

    @property
    def order(self) -> int:
        """Of the FIR filter; also how far the ringing of a step reaches."""
        return 3 * int(self.rate / self.low)

    @property
    def margin(self) -> int:
        """The samples on each side that a result depends on."""
        return _margin(self)

    def spectrum(self, samples: Floats) -> Any:
        """Of the filtered samples, which include both margins."""
        from scipy import fft

        size = 2 * fft.next_fast_len(-(-len(samples) // 2), real=True)
        return fft.rfft(samples, size) * _gains(self, size)

    def in_phase(self, spectrum: Any, count: int) -> Floats:
        from scipy import fft

        return np.asarray(fft.irfft(spectrum)[self.margin :][:count])

    def in_quadrature(self, spectrum: Any, count: int) -> Floats:
        return self.in_phase(spectrum * _hilbert(self.order, 2 * len(spectrum) - 2), count)


def _sections(passband: Passband) -> Floats:
    from scipy.signal import butter

    rate, notch, half = passband.rate, passband.notch, _NOTCH_WIDTH / 2
    parts = [np.empty((0, 6))]
    if passband.design == BUTTERWORTH:
        parts.append(butter(4, [passband.low, passband.high], "bandpass", fs=rate, output="sos"))
    for hz in np.arange(notch, min(rate / 2 - half, 3 * passband.high), notch) if notch else ():
        parts.append(butter(4, [hz - half, hz + half], "bandstop", fs=rate, output="sos"))
    return np.vstack(parts)


@lru_cache(256)
def _margin(passband: Passband) -> int:
    sections = _sections(passband)
    return (_HILBERT_ORDERS + 1) * passband.order + (margin_of(sections) if len(sections) else 0)


@lru_cache(16)
def _gains(passband: Passband, size: int) -> Floats:
    """Squared, since the filter runs forwards and backwards."""
    from scipy import fft, signal

    hertz = fft.rfftfreq(size, 1 / passband.rate)
    gains = (hertz.clip(passband.low, passband.high) / passband.low) ** -passband.tilt
    if passband.design != BUTTERWORTH:
        band = [passband.low, passband.high]
        taps = signal.firwin(passband.order + 1, band, pass_zero=False, fs=passband.rate)
        gains *= np.abs(fft.rfft(taps, size)) ** 2
    if len(sections := _sections(passband)):
        gains *= np.abs(signal.sosfreqz(sections, hertz, fs=passband.rate)[1]) ** 2
    return np.asarray(gains)


@lru_cache(16)
def _hilbert(order: int, size: int) -> Any:
    """Of finite length, so that a sample's envelope does not depend on the block that it is in."""
    from scipy import fft

    reach = _HILBERT_ORDERS * order
    odd, taps = np.arange(1, reach + 1, 2), np.zeros(size)
    taps[odd] = 2 / (np.pi * odd) * np.kaiser(2 * reach + 1, 8)[reach + odd]
    taps[-odd] = -taps[odd]
    return fft.rfft(taps)
