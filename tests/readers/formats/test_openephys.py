from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.rawio import OpenEphysRawIO
from numpy.testing import assert_allclose

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.making import named
from tests.readers.formats.openephys_files import write_continuous, write_events, write_spikes
from tests.readers.formats.stretch_checks import (
    check_range_and_truncation,
    layout,
    noticed,
    samples,
    spans,
)


def with_neo(folder):
    reader = OpenEphysRawIO(str(folder))
    reader.parse_header()
    return reader


def test_real_version_0_5(data):
    recording = open_recording(data / "openephys/legacy_v05/settings.xml")
    assert len(recording.channels) == 33
    assert layout(recording, "CH0") == [(2.1808, 115712)]
    assert samples(recording, "CH0").std() == pytest.approx(352.799, rel=1e-5)
    assert samples(recording, "CH0 (2)").std() == pytest.approx(12.2619, rel=1e-5)
    assert spans(recording, "TTL 1")[0] == (87474 / 40000, 88475 / 40000)
    assert np.flatnonzero(samples(recording, "TTL 1"))[0] == 87474 - 87232
    assert [events.name for events in recording.all_events] == ["TTL 1"]
    assert not recording.notices


def test_real_version_0_6(data):
    folder = data / "openephys/legacy_v067"
    recording, neo = open_recording(folder), with_neo(folder)
    expected = neo.rescale_signal_raw_to_float(neo.get_analogsignal_chunk(), "float64")
    for i in range(16):
        assert_allclose(samples(recording, f"CH{i + 1}"), expected[:, i])
    messages = named(recording.events, "Messages")
    assert (len(messages.labels), messages.labels[1]) == (15, "TTL Line=3 State=0")
    assert messages.starts[1] == 252488 / 40000
    rises = sum(len(events.starts) for events in recording.events if events is not messages)
    assert rises == 64


def test_neo_fails_on_version_0_5_names(data):
    with pytest.raises(FileNotFoundError, match="all_channels_2"):
        with_neo(data / "openephys/legacy_v05")


def test_neo_drops_the_events_of_version_0_6(data):
    assert with_neo(data / "openephys/legacy_v067").event_channels_count() == 0


def test_neo_fills_the_time_between_recordings(tmp_path):
    write_continuous(tmp_path / "100_CH1.continuous", "CH1", [0, 1024, 2048, 9000], [0, 0, 0, 1])
    assert with_neo(tmp_path).get_signal_size(0, 0, 0) == 9000 + 1024


@pytest.mark.parametrize(
    ("stems", "names", "events"),
    [
        (["100_CH2", "100_CH10"], ["CH2", "CH10"], "all_channels"),
        (["100_2", "100_10"], ["CH1", "CH9"], "all_channels"),
        (["100_tet_2", "100_tet_10"], ["tet_2", "tet_10"], "all_channels"),
        (["100_Rhythm-A_CH2", "100_Rhythm-A_CH10"], ["CH2", "CH10"], "100_Rhythm-A"),
        (["100_A_2", "100_A_10"], ["2", "10"], "100_A"),
    ],
)
def test_names_of_two_experiments(tmp_path, stems, names, events):
    for end, date in (("", "15-Jun-2016 120000"), ("_2", "15-Jun-2016 12:01:00")):
        for stem, name in zip(stems, names, strict=True):
            write_continuous(tmp_path / f"{stem}{end}.CONTINUOUS", name, date_created=date)
        pulse = [(100, 3, 1, 0, 0), (200, 3, 0, 0, 0)]
        write_events(tmp_path / f"{events}{end}.events", pulse, sampleRate=None, date_created=date)
        (tmp_path / f"messages{end}.events").write_text("500 go\n")
    recording = open_recording(tmp_path)
    assert list(recording.channels) == [*names, "TTL 1"]
    assert layout(recording, names[0]) == [(0, 2048), (60, 2048)]
    assert spans(recording, "TTL 1") == [(0.1, 0.2), (60.1, 60.2)]
    assert samples(recording, "TTL 1").sum() == 200
    assert_allclose(named(recording.events, "Messages").starts, [0.5, 60.5])
    assert recording.started == datetime(2016, 6, 15, 12)


def test_units_and_order(tmp_path):
    for name, gain in {"ADC1": 0.00015258789, "AUX1": 0.0000374, "CH1": 0.195}.items():
        write_continuous(tmp_path / f"100_{name}.continuous", name, gain=gain)
    recording = open_recording(tmp_path)
    units = [(name, channel.units) for name, channel in recording.channels.items()]
    assert units == [("CH1", "uV"), ("AUX1", "V"), ("ADC1", "V")]
    assert_allclose(samples(recording, "AUX1"), np.arange(2048) * 0.0000374)


def test_recordings_events_messages_and_spikes(tmp_path):
    write_continuous(tmp_path / "100_CH1.continuous", "CH1", [1000, 5000, 8000], [0, 1, 1])
    edges = [(1010, 3, 0, 2, 0), (2000, 3, 1, 2, 0), (5001, 5, 1, 2, 1), (5100, 3, 1, 2, 1)]
    write_events(tmp_path / "all_channels.events", [*edges, (5200, 3, 0, 2, 1)])
    text = "7 Software time: 7@1000000Hz\r\n1500 5 µl\0\r\nslowly\r\n5500, again\r\n"
    (tmp_path / "messages.events").write_bytes(text.encode())
    write_spikes(tmp_path / "STp1.0n0.spikes", [(1100, 1), (1200, 2), (5300, 1)])
    recording = open_recording(tmp_path)
    assert layout(recording, "CH1") == [(1, 1024), (5, 1024), (8, 1024)]
    assert spans(recording, "TTL 3") == [(2, 2.024), (5.1, 5.2)]
    assert samples(recording, "TTL 3").sum() == 10 + 24 + 100
    assert named(recording.events, "Messages").labels == ["5 µl\nslowly", "again"]
    times = [named(sweep.trains, "STp1.0n0#1").times.tolist() for sweep in recording.sweeps]
    assert times == [[1.1], [5.3], []]


def test_gaps_are_found_in_a_long_file(tmp_path):
    times = np.arange(900) * 1024 + 7 * (np.arange(900) >= 449) + 5000 * (np.arange(900) >= 899)
    write_continuous(tmp_path / "100_CH1.continuous", "CH1", times)
    expected = [(0, 449 * 1024), (times[449] / 1000, 450 * 1024), (times[899] / 1000, 1024)]
    assert layout(open_recording(tmp_path), "CH1") == expected


def test_lost_bytes_and_a_bad_header(tmp_path):
    write_continuous(path := tmp_path / "100_CH1.continuous", "CH1", range(0, 6144, 1024))
    content = path.read_bytes()
    path.write_bytes(content[:6000] + content[6002:])
    recording = open_recording(path)
    assert layout(recording, "CH1") == [(0, 2048)]
    assert noticed(recording, "damaged after 2.048 s")
    write_continuous(path, "CH1", sampleRate=0)
    with pytest.raises(InputError, match="sampleRate"):
        open_recording(path)


def test_missing_files_are_named(copy_of):
    folder = copy_of("openephys/legacy_v067")
    (folder / "100_example-data_CH3.continuous").unlink()
    assert noticed(open_recording(folder), "100_example-data_CH3.continuous")


@given(st.tuples(*[st.floats(0, 1)] * 3))
def test_ranges_and_truncation(tmp_path, fractions):
    write_continuous(path := tmp_path / "100_CH1.continuous", "CH1", [0, 3000, 4024, 5048])
    check_range_and_truncation(tmp_path, path, "CH1", fractions)
