import numpy as np
import pytest

from neurotic_like.readers.opening import open_recording
from tests.readers.formats.library_files import write_xdf

VALUES = np.random.default_rng(0).normal(size=(200, 1))


def test_streams_and_markers_land_on_the_recorders_clock(tmp_path):
    described = "<channel><label>Cz</label><unit>microvolts</unit></channel>"
    path = write_xdf(
        tmp_path / "a.xdf",
        {"values": VALUES, "channels": described},
        {"values": VALUES, "channels": described, "rate": 50, "offset": 0.25},
        {"values": ["go", "1.0"], "rate": 0, "times": [60, 61], "offset": -9.5, "name": "Task"},
        {"values": np.array([[10.0]]), "rate": 0, "times": [51], "type": "Markers"},
        {"values": VALUES[:0], "name": "Idle"},
    )
    recording = open_recording(path)
    (sweep,) = recording.sweeps
    assert [(s.name, s.units, s.rate, round(s.t_start, 5)) for s in sweep.signals] == [
        ("Cz", "uV", 100, 50),
        ("Cz (2)", "uV", 50, 50.25),
    ]
    np.testing.assert_equal(sweep.signals[0].read(), VALUES[:, 0])
    assert [events.labels for events in recording.events] == [["go", "1.0"], ["10"]]
    assert recording.events[0].starts == pytest.approx([50.5, 51.5])
    assert '"Idle"' in recording.notices[0]


def test_a_gap_and_a_slow_clock_keep_their_times(tmp_path):
    times = 50 + np.arange(200) / 95 + np.repeat([0, 30], 100)
    recording = open_recording(write_xdf(tmp_path / "a.xdf", {"values": VALUES, "times": times}))
    pieces = recording.channels["Amp 0"].pieces
    assert np.concatenate([p.time_of(np.arange(p.length)) for p in pieces]) == pytest.approx(times)
    np.testing.assert_equal(pieces[1].read(), VALUES[100:, 0])
    assert "95 Hz" in recording.notices[0]


def test_an_uneven_stream_is_interpolated_but_not_across_a_gap(tmp_path):
    times = 50 + np.arange(200) / 20 + VALUES[:, 0] / 200 + np.repeat([0, 3], 100)
    stream = {"values": 2 * times[:, None], "times": times, "rate": 0}
    recording = open_recording(write_xdf(tmp_path / "a.xdf", stream))
    (signal,) = recording.sweeps[0].signals
    grid, values = signal.time_of(np.arange(signal.length)), signal.read()
    outside = (grid <= times[99]) | (grid >= times[100])
    assert values[outside] == pytest.approx(2 * grid[outside])
    assert np.isnan(values[~outside][1:]).all()
    np.testing.assert_equal(signal.read(90, 170), values[90:170])
    assert "interpolated" in recording.notices[0]


@pytest.mark.parametrize("cut", [3, 12, 300])
def test_a_truncated_file_gives_what_is_there(tmp_path, cut):
    path = write_xdf(tmp_path / "a.xdf", {"values": VALUES}, {"values": VALUES, "name": "Cut"})
    path.write_bytes(path.read_bytes()[:-cut])
    recording = open_recording(path)
    np.testing.assert_equal(recording.sweeps[0].signals[0].read(), VALUES[:, 0])
    assert "truncated" in recording.notices[0]
