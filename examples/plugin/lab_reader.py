"""A lab's own file format: a .lab file is JSON with a rate, and a list of mV for each channel."""

import json

from neurotic_like.plugins import Plugin, Reader

OPTIONS = ()  # the keys of io_args that it takes, beyond units and sampling_rate


def locate(path):
    """The main file of the recording that `path` is part of; None if it is not of this format."""
    return path


def read(path, options, job):
    import neo
    from quantities import Hz

    content, block, sweep = json.loads(path.read_bytes()), neo.Block(), neo.Segment()
    for name, samples in content["channels"].items():
        signal = neo.AnalogSignal(samples, "mV", sampling_rate=content["rate"] * Hz, name=name)
        sweep.analogsignals.append(signal)
    block.segments.append(sweep)
    return block


PLUGIN = Plugin(readers=[Reader("Our lab's", __name__, "lab")])
