import struct

import numpy as np
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions
from tests.readers.formats.library_files import wave, write_ibw

VALUES = np.arange(60.0).reshape(20, 3)


@pytest.mark.parametrize("order", "<>")
def test_a_matrix_with_its_scaling_and_a_long_unit(tmp_path, order):
    recording = open_recording(write_ibw(tmp_path / "a.ibw", VALUES, unit=b"mmHg", order=order))
    signals = recording.sweeps[0].signals
    assert [s.name for s in signals] == ["Im 0", "Im 1", "Im 2"]
    assert {(s.units, s.rate, s.t_start) for s in signals} == {("mmHg", 2000, 0.01)}
    np.testing.assert_equal([s.read() for s in signals], VALUES.T)
    assert not recording.notices


def test_a_time_axis_is_never_made_up(tmp_path):
    path = write_ibw(tmp_path / "a.ibw", VALUES[:, 0], step=1, start=0, x_unit=b"")
    with pytest.raises(NeedsOptions, match="sampling rate"):
        open_recording(path)
    assert open_recording(path, options={"sampling_rate": 40}).span == (0, 0.5)
    assert "seconds are assumed" in open_recording(write_ibw(path, VALUES, x_unit=b"")).notices[0]
    with pytest.raises(InputError, match="not increasing time"):
        open_recording(write_ibw(path, VALUES, x_unit=b"Hz"))


@pytest.mark.parametrize("order", "<>")
def test_a_packed_experiment_names_the_waves_that_it_leaves_out(tmp_path, order):
    records = [
        (3, wave(VALUES[:, 0], order=order)),
        (9, b"cell".ljust(32, b"\0")),
        (3, wave(VALUES[:, 1], order=order)),
        (10, b""),
        (3, wave(VALUES[:, 2], name=b"power", x_unit=b"Hz", order=order)),
    ]
    (path := tmp_path / "a.pxp").write_bytes(
        b"".join(struct.pack(order + "Hhi", kind, 0, len(data)) + data for kind, data in records)
    )
    recording = open_recording(path)
    assert list(recording.channels) == ["Im", "cell:Im"]
    np.testing.assert_equal(recording.sweeps[0].signals[1].read(), VALUES[:, 1])
    assert '"power"' in recording.notices[0]
