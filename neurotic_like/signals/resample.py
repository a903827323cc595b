"""Resamples signals lazily. Nothing above half the new rate is aliased."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.groups import derived
from neurotic_like.signals.holes import read_bridged

MAX_TERM = 10_000  # of the ratio of the two rates, as a fraction

_ATTENUATION = 80  # dB, from half the lower rate on
_PASSED = 0.8  # of half the lower rate


def resampled(signals: Sequence[Signal], rate: float) -> list[Signal]:
    """Of one rate and length. The new rate is the nearest that a ratio of whole numbers gives."""
    from scipy.signal import firwin, kaiserord

    first = signals[0]
    if not 1 / MAX_TERM <= rate / first.rate <= 100:
        raise InputError(
            f'"{first.name}" cannot go from {first.rate:g} to {rate:g} Hz. Choose from '
            f"{first.rate / MAX_TERM:g} to {first.rate * 100:g} Hz."
        )
    ratio = Fraction(rate / first.rate)
    ratio = (
        ratio.limit_denominator(MAX_TERM)
        if ratio < 1
        else 1 / (1 / ratio).limit_denominator(MAX_TERM)
    )
    if ratio == 1:
        return list(signals)
    up, down = ratio.as_integer_ratio()
    count, beta = kaiserord(_ATTENUATION, (1 - _PASSED) / max(up, down))
    taps = firwin(count | 1, (1 + _PASSED) / 2 / max(up, down), window=("kaiser", beta))
    for phase in range(up):  # so that an offset stays exactly level
        taps[phase::up] /= up * taps[phase::up].sum()
    made = derived(signals, _ResampledSource(signals, up, down, taps), "resample", up, down)
    size = max(min(first.chunk_size * up // down, first.chunk_size), 64)
    exact = first.rate * up / down
    exact = rate if abs(exact / rate - 1) < 1e-12 else exact
    return [replace(s, rate=exact, length=-(-s.length * up // down), chunk_size=size) for s in made]


@dataclass(frozen=True, eq=False)
class _ResampledSource:
    """A source that resamples its parents by the ratio `up` / `down`."""

    parents: Sequence[Signal]
    up: int
    down: int
    taps: Floats

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        from scipy.signal import resample_poly

        up, down, margin = self.up, self.down, len(self.taps) // (2 * self.up) + 2
        periods = max(start * down // up - margin, 0) // down  # where the two grids meet
        samples, is_missing = read_bridged(
            [self.parents[c] for c in columns], periods * down, stop * down // up + margin
        )
        made: Floats = resample_poly(samples, up, down, window=self.taps, padtype="edge")
        if is_missing is not None:  # so is the new sample nearest to a missing one, and vice versa
            nearest = (2 * np.arange(len(made)) * down + up) // (2 * up)
            made[is_missing[nearest.clip(max=len(samples) - 1)]] = np.nan
            rows, holed = np.nonzero(is_missing)
            made[((2 * rows * up + down) // (2 * down)).clip(max=len(made) - 1), holed] = np.nan
        return made[start - periods * up : stop - periods * up]
