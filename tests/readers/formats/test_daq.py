from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.daq_files import write_daq
from tests.readers.formats.prefix_checks import check_ranges_and_truncation, samples_of

COUNTS = np.random.default_rng(0).integers(0, 30000, (2, 40, 2)).astype("<i2")


@pytest.mark.parametrize(("type", "dtype"), [("int16", "<i2"), ("uint16", "<u2"), ("real8", "<f8")])
def test_each_trigger_is_a_sweep(tmp_path, type, dtype):
    counts = (COUNTS * 2).astype(dtype)
    path = write_daq(tmp_path / "a.daq", counts, [0, 500], type, TriggerDelay=-0.01)
    recording = open_recording(path)
    channels = [(channel.name, channel.units) for channel in recording.channels.values()]
    assert channels == [("Vm; cell's", "mV"), ("Channel 2", "V")]
    expected = counts.reshape(-1, 2) * [0.5, 2] + [-1, 0]
    assert_allclose(list(samples_of(recording).values()), expected.T)
    assert_allclose([sweep.span for sweep in recording.sweeps], [(-0.01, 0.03), (0.49, 0.53)])
    assert [(e.name, *e.starts) for e in recording.events] == [("Trigger", 0, 0.5)]
    assert (recording.started, recording.notices) == (datetime(2009, 5, 4, 13, 2, 1, 500_000), [])


def test_an_endless_acquisition_that_was_cut_off(tmp_path):
    path = write_daq(tmp_path / "a.daq", COUNTS[:1], [0], SamplesPerTrigger="1.#INF")
    content = path.read_bytes()
    path.write_bytes(content[: content.index(COUNTS[0, 35:].tobytes()) + 1])
    recording = open_recording(path)
    assert [sweep.span for sweep in recording.sweeps] == [(0, 0.035)]
    assert "a.daq is truncated" in recording.notices[0]


def test_what_cannot_be_read_says_how_to_convert_it(tmp_path):
    (tmp_path / "other.daq").write_bytes(bytes(100))
    for path in tmp_path / "other.daq", write_daq(tmp_path / "a.daq", COUNTS, [0, 50], "int24"):
        with pytest.raises(InputError, match=rf"\[data, time\] = daqread\('{path.name}'\); save"):
            open_recording(path)


@given(st.data())
def test_ranges_and_truncation(tmp_path, draws):
    path = write_daq(tmp_path / "a.daq", COUNTS, [0, 500])
    check_ranges_and_truncation(draws.draw, path, [path])
