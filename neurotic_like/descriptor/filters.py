"""The keys of one step of `filters`."""

from typing import Annotated, Self

from pydantic import model_validator

from neurotic_like.descriptor.fields import Many, Name, NotNegative, Pair, Positive, Whole, one_of
from neurotic_like.descriptor.section import Section

ALL = "all"
BUTTERWORTH, CHEBYSHEV = DESIGNS = ("butterworth", "chebyshev2")
MONTAGE = "montage"
REFERENCES = ("average", "median", "bipolar", MONTAGE)
MAX_ORDER, MAX_HARMONICS = 12, 40


class Filter(Section):
    """Filters and references, in order. Each item does one thing.

    channel: the one that it applies to
    channels: or several, or all
    highpass: in Hz; 0 for none
    lowpass: in Hz; 0 for none
    bandstop: its two edges, in Hz
    order: from 1 to 12
    design: of a pass or stop band
    attenuation: of one pass in the stop band of chebyshev2, from 6 to 200 dB
    notch: in Hz
    harmonics: how many multiples of the notch, counting the first; up to 40
    quality: the notch's frequency divided by its width
    reference: what is subtracted
    pairs: of a montage; default: neighbouring contacts of each electrode
    """

    channel: Name | None = None
    channels: Many[Name] | None = None
    highpass: NotNegative | None = None
    lowpass: NotNegative | None = None
    bandstop: Pair[Positive] | None = None
    order: Whole = 4
    design: Annotated[str, one_of(*DESIGNS)] = BUTTERWORTH
    attenuation: Positive = 40.0
    notch: Positive | None = None
    harmonics: Whole = 1
    quality: Positive = 30.0
    reference: Annotated[str, one_of(*REFERENCES)] | None = None
    pairs: Many[Many[Name]] | None = None

    @model_validator(mode="after")
    def _is_one_step(self) -> Self:
        if self.pairs:
            if self.reference != MONTAGE or any(len(p) != 2 or p[0] == p[1] for p in self.pairs):
                raise ValueError(
                    '"pairs" go with "reference: montage", as in [[A1, A2], [A2, B1]].'
                )
        elif bool(self.channel) == bool(self.channels):
            raise ValueError(
                'needs one of "channel" and "channels". For every channel, write "channels: all".'
            )
        kinds = [self.highpass or self.lowpass, self.bandstop, self.notch, self.reference]
        if not any(kinds):
            raise ValueError(
                'has no cutoff. Add "highpass", "lowpass" or both, in Hz; or "bandstop", '
                '"notch" or "reference".'
            )
        if sum(map(bool, kinds)) > 1:
            raise ValueError(
                "does two things at once. Give each its own item, in the order wanted."
            )
        if (self.highpass and self.highpass == self.lowpass) or (
            self.bandstop and len(set(self.bandstop)) < 2
        ):
            raise ValueError("its two cutoffs are equal, which leaves no band. Change one.")
        for key, least, most in [
            ("order", 1, MAX_ORDER),
            ("harmonics", 1, MAX_HARMONICS),
            ("attenuation", 6, 200),
            ("quality", 1, 1e4),
        ]:
            if not least <= getattr(self, key) <= most:
                raise ValueError(f'"{key}" must be from {least} to {most:g}.')
        return self

    @property
    def names(self) -> list[str]:
        if self.pairs:
            return list(dict.fromkeys(name for pair in self.pairs for name in pair))
        return self.channels or [self.channel or ""]
