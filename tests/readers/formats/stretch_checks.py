"""Checks for readers whose channels come in gap-free pieces."""

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording


def samples(recording, name):
    return np.concatenate([piece.read() for piece in recording.channels[name].pieces])


def layout(recording, name):
    return [(round(piece.t_start, 6), piece.length) for piece in recording.channels[name].pieces]


def spans(recording, name):
    found = [events for events in recording.all_events if events.name == name]
    pairs = [pair for events in found for pair in zip(events.starts, events.ends, strict=True)]
    return [(round(start, 6), round(end, 6)) for start, end in pairs]


def noticed(recording, text):
    return any(text in notice for notice in recording.notices)


def check_range_and_truncation(path, cut_file, name, fractions):
    """A range equals that part of the whole, and a truncated file gives a prefix or an error."""
    recording = open_recording(path)
    whole = samples(recording, name)
    piece = recording.channels[name].pieces[-1]
    start, stop = sorted(int(fraction * piece.length) for fraction in fractions[:2])
    np.testing.assert_array_equal(piece.read(start, stop), piece.read()[start:stop])
    content = cut_file.read_bytes()
    cut_file.write_bytes(content[: int(fractions[2] * len(content))])
    try:
        rest = open_recording(path)
    except InputError as error:
        assert "cannot be read as" not in str(error)  # the catch-all for unforeseen faults
        return
    if name not in rest.channels:
        assert rest.notices
        return
    prefix = samples(rest, name)
    np.testing.assert_array_equal(prefix, whole[: len(prefix)])
