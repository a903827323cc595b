"""Zero-phase Butterworth filters."""

import math
from dataclasses import replace

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.readers.signal import Floats, Signal
from neurotic_like.signals.blocks import BlockSource

_ORDER = 4
_SETTLED = 1e-10  # what is left of a block edge's transient where the block's own samples begin
_MIN_BLOCK = 2**16


def butterworth(signal: Signal, highpass: float | None, lowpass: float | None) -> Signal:
    """Both cutoffs (Hz) give a band-pass, or a band-stop if `highpass` is the greater."""
    from scipy.signal import butter

    cutoffs = sorted(cutoff for cutoff in (highpass, lowpass) if cutoff)
    if cutoffs[-1] >= signal.rate / 2:
        raise InputError(
            f'{cutoffs[-1]:g} Hz is too high for "{signal.name}", which is sampled at '
            f"{signal.rate:g} Hz. Use a cutoff below {signal.rate / 2:g} Hz."
        )
    if cutoffs[0] < signal.rate * 1e-8:
        raise InputError(
            f'{cutoffs[0]:g} Hz is too low to filter "{signal.name}" accurately. '
            f"Use a cutoff of {signal.rate * 1e-8:g} Hz or more."
        )
    if highpass and lowpass:
        kind = "bandpass" if highpass < lowpass else "bandstop"
        sections = butter(_ORDER, cutoffs, kind, fs=signal.rate, output="sos")
    else:
        kind = "highpass" if highpass else "lowpass"
        sections = butter(_ORDER, cutoffs[0], kind, fs=signal.rate, output="sos")
    return replace(signal, source=_Filtered(signal, sections), column=0)


def margin_of(sections: Floats) -> int:
    """Samples until the slowest pole has died away."""
    radius = max(np.abs(np.roots(section[3:])).max() for section in sections)
    return math.ceil(math.log(_SETTLED) / math.log(np.clip(radius, 0.5, 1 - 1e-12)))


class _Filtered(BlockSource):
    def __init__(self, parent: Signal, sections: Floats) -> None:
        self._parent, self._sections = parent, sections
        self._margin = margin_of(sections)
        super().__init__(parent.length, max(_MIN_BLOCK, 4 * self._margin))

    def compute(self, start: int, stop: int) -> Floats:
        first = max(start - self._margin, 0)
        samples = self._parent.read(first, stop + self._margin)
        return _filter_around_gaps(self._sections, samples)[start - first : stop - first].copy()


def _filter_around_gaps(sections: Floats, samples: Floats) -> Floats:
    """Missing samples (NaN) stay missing, and each stretch between them is filtered alone."""
    from scipy.signal import sosfiltfilt

    padding = 3 * (2 * len(sections) + 1)  # SciPy's own, which it refuses on short input
    filtered = np.full(len(samples), np.nan)
    edges = np.flatnonzero(np.diff(np.isfinite(samples), prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        padlen = min(padding, stop - start - 1)
        filtered[start:stop] = sosfiltfilt(sections, samples[start:stop], padlen=padlen)
    return filtered
