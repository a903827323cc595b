import json
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.rawio import OpenEphysBinaryRawIO
from numpy.testing import assert_allclose

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.making import named
from tests.readers.formats.openephys_files import write_binary
from tests.readers.formats.stretch_checks import (
    check_range_and_truncation,
    layout,
    noticed,
    samples,
    spans,
)

TTL = [(600, 1), (650, 2), (700, -1), (800, -2), (1400, 1)]
STREAM = "continuous/Board-100.0"


@pytest.fixture
def first(tmp_path):
    return tmp_path / "Record Node 101/experiment1/recording1"


def with_neo(folder):
    reader = OpenEphysBinaryRawIO(str(folder))
    reader.parse_header()
    return reader


def as_after_a_crash(folder):
    for path in folder.rglob("*.npy"):
        array = np.load(path)
        np.save(path, array[:0])
        path.write_bytes(path.read_bytes() + array.tobytes())


@pytest.mark.parametrize("crashed", [False, True])
@pytest.mark.parametrize("version", [5, 6])
def test_signals_and_events(tmp_path, first, version, crashed):
    write_binary(first, version, ttl=TTL, text=[(900, "5 µl")])
    if crashed:
        as_after_a_crash(first)
    recording = open_recording(tmp_path)
    units = [(name, channel.units) for name, channel in recording.channels.items()]
    assert units == [("CH1", "uV"), ("AUX1", "V"), ("ADC1", "V"), ("TTL 1", ""), ("TTL 2", "")]
    assert layout(recording, "CH1") == [(0.5, 1000)]
    assert_allclose(samples(recording, "ADC1"), np.arange(2, 3000, 3) * 1.5e-4)
    assert spans(recording, "TTL 1") == [(0.6, 0.7), (1.4, 1.5)]
    assert np.flatnonzero(samples(recording, "TTL 2")).tolist() == list(range(150, 300))
    messages = named(recording.events, "Messages")
    assert (messages.starts.tolist(), messages.labels) == ([0.9], ["5 µl"])
    assert not recording.notices
    for file in first.rglob("*.*"):
        assert open_recording(file).files == recording.files


def test_neo_ignores_gaps_the_last_pulse_and_the_unit_of_aux(tmp_path, first):
    write_binary(first, numbers=np.r_[500:1000, 1200:1500], ttl=TTL)
    neo = with_neo(tmp_path)
    assert (neo.segment_count(0), neo.get_signal_size(0, 0, 0)) == (1, 800)
    assert neo.event_count(0, 0, 0) == 2
    assert neo.header["signal_channels"]["units"][1] == "uV"


def test_neo_loses_events_after_a_crash(tmp_path, first):
    as_after_a_crash(write_binary(first, ttl=TTL))
    assert with_neo(tmp_path).event_count(0, 0, 0) == 0


def test_gaps_recordings_and_experiments(tmp_path, first):
    write_binary(first, numbers=np.r_[500:1000, 1200:1500])
    write_binary(first.with_name("recording10"), numbers=range(9000, 9100))
    write_binary(first.with_name("recording2"), numbers=range(3000, 3100))
    later = write_binary(first.parents[1] / "experiment2/recording1", ttl=TTL[:3])
    line = "Software Time (milliseconds since midnight Jan 1st 1970 UTC): {}\n"
    (first / "sync_messages.txt").write_text(line.format(1_700_000_000_500))
    assert layout(open_recording(tmp_path), "CH1")[-1] == (9.1, 1000)
    (later / "sync_messages.txt").write_text(line.format(1_700_000_060_500))
    recording = open_recording(tmp_path)
    assert layout(recording, "CH1") == [(0.5, 500), (1.2, 300), (3, 100), (9, 100), (60.5, 1000)]
    assert spans(recording, "TTL 1") == [(60.6, 60.7)]
    assert recording.started == datetime.fromtimestamp(1_700_000_000, UTC)
    chosen = open_recording(tmp_path, options={"experiment_names": "experiment2"})
    assert layout(chosen, "CH1") == [(0.5, 1000)]
    with pytest.raises(InputError, match="no experiment"):
        open_recording(tmp_path, options={"experiment_names": ["experiment3"]})


@pytest.mark.parametrize("version", [5, 6])
@pytest.mark.parametrize("zero", [0.25, None])
def test_streams_share_the_synchronized_clock(tmp_path, first, version, zero):
    write_binary(first, version, ttl=TTL, zeros=(0, zero))
    recording, shift = open_recording(tmp_path), zero or 0
    assert layout(recording, "CH1") == [(0.5, 1000)]
    assert layout(recording, "CH1 (2)") == [(0.5 + shift, 1000)]
    assert spans(recording, "TTL 2") == [(0.65 + shift, 0.8 + shift)]
    assert noticed(recording, "not synchronized") == (zero is None)


def test_record_nodes_are_one_recording(tmp_path, first):
    write_binary(first, ttl=TTL)
    write_binary(tmp_path / "Record Node 102/experiment1/recording1", ttl=TTL)
    recording = open_recording(tmp_path)
    assert layout(recording, "CH1 (2)") == [(0.5, 1000)]
    assert len(spans(recording, "TTL 2")) == 1


def test_spikes_in_a_folder_of_any_name(tmp_path):
    write_binary(tmp_path)
    (folder := tmp_path / "spikes/Detector-104.0/Tetrode 1").mkdir(parents=True)
    np.save(folder / "sample_numbers.npy", [600, 700, 800])
    np.save(folder / "clusters.npy", np.array([1, 2, 1], "<u2"))
    structure = json.loads((tmp_path / "structure.oebin").read_text())
    structure["spikes"] = [{"folder": "Detector-104.0/Tetrode 1/", "sample_rate": 1000}]
    (tmp_path / "structure.oebin").write_text(json.dumps(structure))
    trains = open_recording(tmp_path).sweeps[0].trains
    assert {t.name: t.times.tolist() for t in trains} == {
        "Tetrode 1#1": [0.6, 0.8],
        "Tetrode 1#2": [0.7],
    }


def test_pickles_are_refused(tmp_path, first):
    write_binary(first, text=[(900, "a")])
    np.save(first / "events/MessageCenter/text.npy", np.array(["a"], object))
    recording = open_recording(tmp_path)
    assert noticed(recording, "pickle")
    assert not recording.all_events
    np.save(first / STREAM / "sample_numbers.npy", np.array([1], object))
    with pytest.raises(InputError, match="pickle"):
        open_recording(tmp_path)


def test_truncated_samples_and_index(tmp_path, first):
    write_binary(first)
    (first / STREAM / "continuous.dat").write_bytes(bytes(6 * 400))
    assert noticed(open_recording(tmp_path), "the last 0.6 s of 1 s")
    (first / "structure.oebin").write_text('{"continuous": [')
    with pytest.raises(InputError, match=r"structure\.oebin:1"):
        open_recording(tmp_path)


@given(
    st.sampled_from(
        [f"{STREAM}/continuous.dat", f"{STREAM}/sample_numbers.npy", "structure.oebin"]
    ),
    st.tuples(*[st.floats(0, 1)] * 3),
)
def test_ranges_and_truncation(first, name, fractions):
    write_binary(first, numbers=np.r_[0:100, 200:400])
    check_range_and_truncation(first / "structure.oebin", first / name, "AUX1", fractions)


def test_a_gap_that_the_recorder_filled_with_zeros_shifts_nothing(first):
    write_binary(first, 5, ttl=TTL)
    np.save(first / STREAM / "timestamps.npy", np.r_[500:520, 761:1500])
    assert with_neo(first.parents[1]).get_signal_size(0, 0, 0) == 1000
    recording = open_recording(first)
    assert layout(recording, "CH1") == [(0.5, 1000)]
    assert noticed(recording, "241 samples")


def test_a_stale_first_buffer_does_not_displace_the_recording(first):
    write_binary(first, numbers=np.r_[485_000:485_100, 0:2000], ttl=TTL)
    recording = open_recording(first)
    assert layout(recording, "CH1") == [(-0.1, 2100)]
    assert np.flatnonzero(samples(recording, "TTL 2")).tolist() == list(range(750, 900))
    assert noticed(recording, "first 100 samples")


def test_unusable_sample_numbers_do_not_hide_the_samples(first):
    write_binary(first, numbers=np.r_[500:1500, np.zeros(30_000)])
    assert with_neo(first.parents[1]).get_signal_size(0, 0, 0) == 31_000
    recording = open_recording(first)
    assert layout(recording, "CH1") == [(0.5, 31_000)]
    assert noticed(recording, "with no gaps")


def test_a_sorters_spike_times_are_not_sample_numbers(first):
    write_binary(first, 5)
    (first / STREAM / "timestamps.npy").unlink()  # Kilosort clears its output folder of .npy files
    np.save(first / STREAM / "spike_times.npy", np.array([[40], [300], [900]], np.uint64))
    recording = open_recording(first)
    assert layout(recording, "CH1") == [(0, 1000)]
    assert noticed(recording, "no sample numbers")


@pytest.mark.parametrize("unknown", [1, 400, 990])
def test_streams_stay_synchronized_when_their_first_stamps_are_unknown(tmp_path, first, unknown):
    write_binary(first, ttl=TTL, zeros=(0, 0.25))
    for path in first.glob("continuous/*/timestamps.npy"):
        stamps = np.load(path)
        stamps[:unknown] = -1
        np.save(path, stamps)
    recording = open_recording(tmp_path)
    assert layout(recording, "CH1") == [(0.5, 1000)]
    assert layout(recording, "CH1 (2)") == [(0.75, 1000)]
    assert not noticed(recording, "not synchronized") and noticed(recording, "extended back")
