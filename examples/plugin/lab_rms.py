"""A plug-in: with `rms: {channel: …}` in a descriptor, `process` also writes rms.txt."""

import math

from neurotic_like.descriptor.fields import Name
from neurotic_like.descriptor.section import Section
from neurotic_like.plugins import Plugin


class Rms(Section):
    channel: Name


def results(dataset, job):
    if dataset.settings.rms is None:
        return {}
    channel = dataset.recording.channels[dataset.settings.rms.channel]
    squares = sum(chunk @ chunk for piece in channel.pieces for _, chunk in piece.chunks(job))
    rms = math.sqrt(squares / sum(piece.length for piece in channel.pieces))
    return {"rms.txt": f"{rms:g} {channel.units}\n".encode()}


PLUGIN = Plugin(keys={"rms": Rms}, results=results)
