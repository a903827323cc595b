"""The descriptor key of the photometry workbench."""

from typing import Annotated, Self

from pydantic import model_validator

from neurotic_like.descriptor.fields import Name, Positive
from neurotic_like.descriptor.labels import CHANNELS, Label
from neurotic_like.descriptor.section import Section

PHOTOMETRY = "photometry"


class Photometry(Section):
    """A channel of ΔF/F, in %, from fibre photometry.

    name: of the new channel
    signal: the channel with the sensor's fluorescence
    control: the channel that is fitted to the signal, such as the isosbestic one. Default: none,
        and a double exponential is fitted instead
    lowpass: in Hz, for both channels. Default: 10, or 0.4 times the sampling rate if that is less
    """

    name: Annotated[Name, Label("Name")]
    signal: Annotated[Name, Label("Signal", names=CHANNELS)]
    control: Annotated[
        Name | None, Label("Control", hint="None: fit the bleaching", names=CHANNELS)
    ] = None
    lowpass: Annotated[
        Positive | None, Label("Low-pass", "Hz", "10, or less if the rate demands")
    ] = None

    @model_validator(mode="after")
    def _has_two_channels(self) -> Self:
        if self.signal == self.control:
            raise ValueError('"control" is the signal itself. Choose another channel, or none.')
        return self
