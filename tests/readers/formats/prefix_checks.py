"""The property that every binary reader has, for a Hypothesis test to draw on."""

import numpy as np
from hypothesis import strategies as st

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording


def samples_of(recording):
    return {
        name: np.concatenate([piece.read() for piece in channel.pieces])
        for name, channel in recording.channels.items()
    }


def check_ranges_and_truncation(draw, main, files):
    """A range equals that of the whole; a file cut anywhere gives a prefix, or an InputError."""
    recording = open_recording(main)
    whole = samples_of(recording)
    piece = draw(st.sampled_from([s for sweep in recording.sweeps for s in sweep.signals]))
    start, stop = sorted(draw(st.integers(0, piece.length)) for _ in range(2))
    np.testing.assert_array_equal(piece.read(start, stop), piece.read()[start:stop])

    file = draw(st.sampled_from(files))
    content = file.read_bytes()
    file.write_bytes(content[: draw(st.integers(0, len(content) - 1))])
    try:
        cut = open_recording(main)
    except InputError:
        return
    else:
        for name, samples in samples_of(cut).items():
            np.testing.assert_array_equal(samples, whole[name][: len(samples)])
    finally:
        file.write_bytes(content)
