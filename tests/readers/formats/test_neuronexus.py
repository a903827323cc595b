import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.rawio import NeuroNexusRawIO
from numpy.testing import assert_allclose, assert_array_equal

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.neuronexus_files import write_xdat
from tests.readers.formats.prefix_checks import check_ranges_and_truncation, samples_of

KINDS = ["ai0", "ai0", "ai1", "din0", "dout0"]
SAMPLES = np.random.default_rng(0).normal(0, 50, (100, 5)).astype(np.float32)
SAMPLES[:, 3:] = 0
SAMPLES[10:20, 3] = SAMPLES[70:, 4] = 1
WITH_GAP = np.r_[2000:2060, 3000:3040]


def test_channels_gaps_and_events(tmp_path):
    recording = open_recording(write_xdat(tmp_path / "rat 1.5mm", SAMPLES, KINDS, WITH_GAP))
    assert_array_equal(list(samples_of(recording).values()), SAMPLES.T)
    assert [channel.units for channel in recording.channels.values()] == ["uV", "uV", "V", "", ""]
    assert_allclose([sweep.span for sweep in recording.sweeps], [(2, 2.06), (3, 3.04)])
    assert [events.name for events in recording.all_events] == ["din0_3", "dout0_4"]
    spans = [(*events.starts, *events.ends) for events in recording.all_events]
    assert_allclose(spans, [(2.01, 2.02), (3.01, 3.04)])
    assert recording.started.isoformat() == "2024-07-01T13:04:47.497224-04:00"
    assert not recording.notices
    for path in [tmp_path, *tmp_path.iterdir()]:
        assert open_recording(path).files == recording.files


def test_missing_and_truncated_files_are_named(tmp_path):
    path = write_xdat(tmp_path / "a", SAMPLES, KINDS, range(500, 600))
    (tmp_path / "a_timestamp.xdat").unlink()
    (tmp_path / "a_data.xdat").write_bytes(SAMPLES.tobytes()[:1001])
    recording = open_recording(path)
    assert recording.sweeps[0].span == (0.5, 0.55)
    assert "a_data.xdat is truncated" in recording.notices[0]
    assert "a_timestamp.xdat is missing" in recording.notices[1]
    path.unlink()
    with pytest.raises(InputError, match=r"a\.xdat\.json is missing"):
        open_recording(tmp_path / "a_data.xdat")


@given(st.data())
def test_ranges_and_truncation(tmp_path, draws):
    path = write_xdat(tmp_path / "a", SAMPLES, KINDS, WITH_GAP)
    check_ranges_and_truncation(draws.draw, path, sorted(tmp_path.iterdir()))


def test_neo_fails_on_a_name_with_a_dot(tmp_path):
    with pytest.raises(FileNotFoundError):
        NeuroNexusRawIO(write_xdat(tmp_path / "1.5mm", SAMPLES, KINDS, range(100)))


def test_neo_closes_gaps(tmp_path):
    reader = NeuroNexusRawIO(write_xdat(tmp_path / "a", SAMPLES, KINDS, WITH_GAP))
    reader.parse_header()
    assert (reader.segment_count(0), reader.get_signal_size(0, 0, 0)) == (1, 100)
