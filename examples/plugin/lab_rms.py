"""A plug-in: with `rms: {channel: …}` in a descriptor, `process` also writes rms.txt."""

import math

from pydantic import BaseModel

from neurotic_like.plugins import Plugin


class Rms(BaseModel):
    """The root mean square of one channel.

    channel: its name
    """

    channel: str


def results(dataset, job):
    if dataset.settings.rms is None:
        return {}
    channel = dataset.recording.channels[dataset.settings.rms.channel]
    squares = sum(chunk @ chunk for piece in channel.pieces for _, chunk in piece.chunks(job))
    rms = math.sqrt(squares / sum(piece.length for piece in channel.pieces))
    return {"rms.txt": f"{rms:g} {channel.units}\n".encode()}


PLUGIN = Plugin(keys={"rms": Rms}, results=results)
