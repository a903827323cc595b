import numpy as np
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.library_files import write_acq

COUNTS = np.random.default_rng(0).integers(-2000, 2000, (400, 2))


def test_scales_units_and_markers(tmp_path):
    markers = [(100, b"tone"), (50, b"start"), (100, b"tone"), (9000, b"lost")]
    recording = open_recording(write_acq(tmp_path / "a.acq", COUNTS, markers))
    signals = recording.sweeps[0].signals
    assert [(s.name, s.units, s.rate) for s in signals] == [
        ("Input 0", "V", 500),
        ("Input 1", "uS", 500),
    ]
    np.testing.assert_equal([s.read() for s in signals], COUNTS.T * 0.5 + 1)
    (events,) = recording.events
    assert (events.labels, *events.starts) == (["start", "tone", "lost"], 0.1, 0.2, 18)
    assert "outside its signals" in recording.notices[0]


@pytest.mark.parametrize("size", [10, 3000, 4000])
def test_a_truncated_file_is_never_padded(tmp_path, size):
    path = write_acq(tmp_path / "a.acq", COUNTS)
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(InputError, match=r"a\.acq"):
        open_recording(path)
