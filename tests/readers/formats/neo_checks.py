"""Comparisons that the tests of several formats share."""

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording


def parsed(rawio, path, **options):
    (raw := rawio(str(path), **options)).parse_header()
    return raw


def assert_as_in_neo(recording, raw):
    """Every channel of the first sweep."""
    ours = {signal.name: signal for signal in recording.sweeps[0].signals}
    assert list(ours) == list(raw.header["signal_channels"]["name"])
    for i, stream in enumerate(raw.header["signal_streams"]):
        values = raw.get_analogsignal_chunk(stream_index=i)
        values = raw.rescale_signal_raw_to_float(values, "float64", stream_index=i)
        channels = raw.header["signal_channels"]
        for k, channel in enumerate(channels[channels["stream_id"] == stream["id"]]):
            signal = ours[channel["name"]]
            np.testing.assert_allclose(signal.read(), values[:, k], rtol=1e-6)
            np.testing.assert_allclose(signal.rate, channel["sampling_rate"])
            if k == 0:  # Neo gives a stream the start of its first channel
                np.testing.assert_allclose(signal.t_start, raw.get_signal_t_start(0, 0, i))


def marks(recording):
    return {
        events.name: list(zip(events.starts.round(9).tolist(), events.labels, strict=True))
        for events in recording.all_events
    }


def outline(recording, name):
    return [(round(p.t_start, 9), p.length) for p in recording.channels[name].pieces]


def samples(channel, start=0):
    """Each piece is read in two ranges."""
    return np.concatenate([x for p in channel.pieces for x in (p.read(0, start), p.read(start))])


def assert_prefix_when_cut(path, lost, start, spare):
    """`path` opens unless more than `spare` bytes are lost."""
    whole = {name: samples(channel) for name, channel in open_recording(path).channels.items()}
    path.write_bytes(path.read_bytes()[:-lost])
    try:
        recording = open_recording(path)
    except InputError:
        assert lost > spare
        return
    assert recording.channels or recording.all_events
    for name, channel in recording.channels.items():
        values = samples(channel, start)
        assert np.array_equal(values, whole[name][: len(values)])
