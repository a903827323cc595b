"""The keys of one step of `filters`."""

from typing import Annotated, Self

from pydantic import model_validator

from neurotic_like.descriptor.fields import Many, Name, NotNegative, Pair, Positive, Whole, one_of
from neurotic_like.descriptor.labels import ALL_CHANNELS, Label
from neurotic_like.descriptor.section import Section

ALL = "all"
BUTTERWORTH, CHEBYSHEV = "butterworth", "chebyshev2"
DESIGNS = {BUTTERWORTH: "Butterworth", CHEBYSHEV: "Chebyshev II"}
MONTAGE = "montage"
REFERENCES = {
    "average": "Common average reference",
    "median": "Common median reference",
    "bipolar": "Bipolar reference",
    MONTAGE: "Bipolar montage, by electrode",
}
BANDS = {"band": "Band-pass", "high": "High-pass", "low": "Low-pass", "stop": "Band-stop"}
KINDS = BANDS | {"notch": "Notch"} | REFERENCES
MAX_ORDER, MAX_HARMONICS = 12, 40

_BANDS, _NOTCH = {"kind": tuple(BANDS)}, {"kind": "notch"}


def _hertz(title: str, *kinds: str, hint: str = "") -> Label:
    return Label(title, "Hz", hint, when={"kind": kinds}, is_needed=True)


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
    channels: Annotated[Many[Name] | None, ALL_CHANNELS] = None
    highpass: Annotated[NotNegative | None, _hertz("High-pass edge", "band", "high")] = None
    lowpass: Annotated[NotNegative | None, _hertz("Low-pass edge", "band", "low")] = None
    bandstop: Annotated[Pair[Positive] | None, _hertz("Stop band", "stop")] = None
    order: Annotated[Whole, Label("Order", when=_BANDS)] = 4
    design: Annotated[str, one_of(DESIGNS), Label("Design", when=_BANDS)] = BUTTERWORTH
    attenuation: Annotated[
        Positive, Label("Attenuation", "dB", when={"design": CHEBYSHEV, **_BANDS})
    ] = 40.0
    notch: Annotated[Positive | None, _hertz("Notch at", "notch", hint="such as 50 or 60")] = None
    harmonics: Annotated[Whole, Label("Multiples of it", when=_NOTCH)] = 1
    quality: Annotated[Positive, Label("Frequency ÷ width", when=_NOTCH)] = 30.0
    reference: Annotated[str, one_of(REFERENCES)] | None = None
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
    def stop_band(self) -> list[float] | None:
        """A high-pass above the low-pass also stops the band between them."""
        if self.highpass and self.lowpass and self.highpass > self.lowpass:
            return [self.lowpass, self.highpass]
        return self.bandstop and sorted(self.bandstop)

    @property
    def kind(self) -> str:
        """One of `KINDS`."""
        if self.reference or self.notch or self.stop_band:
            return self.reference or ("notch" if self.notch else "stop")
        return "low" if not self.highpass else "band" if self.lowpass else "high"

    @property
    def names(self) -> list[str]:
        if self.pairs:
            return list(dict.fromkeys(name for pair in self.pairs for name in pair))
        return self.channels or [self.channel or ""]
