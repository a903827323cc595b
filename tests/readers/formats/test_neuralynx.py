from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.rawio import NeuralynxRawIO
from numpy.testing import assert_allclose

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats import neuralynx
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.neuralynx_files import FIRST, stamps, write_ncs, write_nev, write_spikes
from tests.readers.formats.stretch_checks import (
    check_range_and_truncation,
    layout,
    noticed,
    samples,
)


def with_neo(folder, **options):
    reader = NeuralynxRawIO(str(folder), **options)
    reader.parse_header()
    return reader


def test_real_mixed_rates_from_any_file(data):
    folder = data / "neuralynx/pegasus"
    recording = open_recording(folder / "Events.nev")
    assert recording.files == open_recording(folder).files
    assert layout(recording, "LAHC1") == [(0.000485, 11691)]
    assert layout(recording, "LAHCu1") == [(0.000016, 187071)]
    assert {signal.rate for signal in recording.sweeps[0].signals} == {2000, 32000}
    assert recording.started == datetime(2023, 11, 2, 13, 39, 55, 971990)
    assert recording.events[0].labels == ["Starting Recording"] * 2 + ["Stopping Recording"] * 2
    assert not recording.notices
    neo = with_neo(folder, include_filenames="LAHC1.ncs", gap_tolerance_ms=1)
    expected = neo.rescale_signal_raw_to_float(neo.get_analogsignal_chunk(), "float64")
    assert_allclose(samples(recording, "LAHC1"), expected[:, 0])


def test_real_sparse_header(data):
    recording = open_recording(data / "neuralynx/single/TestFile.Ncs")
    (signal,) = recording.sweeps[0].signals
    assert (signal.name, signal.rate, signal.units) == ("TestFile", 32000, "")
    assert_allclose(signal.read(), np.arange(-32768, 32768))
    assert noticed(recording, "raw counts")


def test_neo_refuses_a_sparse_header(data):
    with pytest.raises(OSError, match="date"):
        with_neo(data / "neuralynx/single")


def test_neo_fails_on_channels_with_different_gaps(tmp_path):
    write_ncs(tmp_path / "a.ncs", stamps(4))
    write_ncs(tmp_path / "b.ncs", stamps(4)[[0, 1, 3]])
    with pytest.raises(IndexError):
        with_neo(tmp_path, gap_tolerance_ms=1)


def test_neo_reads_unused_slots_as_samples(tmp_path):
    write_ncs(tmp_path / "a.ncs", [FIRST, FIRST + 50_000], [100, 512])
    assert 9999 in with_neo(tmp_path).get_analogsignal_chunk()


def test_partly_filled_records_with_and_without_a_gap(tmp_path):
    times = [FIRST, FIRST + 50_000, FIRST + 306_000, FIRST + 400_000, FIRST + 562_000]
    planted = write_ncs(tmp_path / "a.NCS", times, [100, 512, 10, 0, 512], InputInverted=True)
    recording = open_recording(tmp_path)
    assert layout(recording, "a") == [(0, 622), (0.562, 512)]
    assert_allclose(samples(recording, "a"), -planted)
    assert recording.started == datetime(2016, 3, 4, 9, 5, 7)


def test_jitter_and_one_wrong_stamp_are_no_gaps_but_a_lost_sample_is(tmp_path):
    times = stamps(40, 32000) + np.random.default_rng(0).integers(-5, 6, 40)
    times[0], times[7] = FIRST, 12
    write_ncs(tmp_path / "a.ncs", times, rate=32000)
    recording = open_recording(tmp_path)
    assert layout(recording, "a") == [(0, 40 * 512)]
    assert recording.sweeps[0].signals[0].rate == 32000
    write_ncs(tmp_path / "a.ncs", stamps(8, 32000) + 31 * (np.arange(8) > 3), rate=32000)
    assert len(open_recording(tmp_path).sweeps) == 2
    for options in ({"gap_tolerance_ms": 1}, {"strict_gap_mode": False}):
        assert len(open_recording(tmp_path, options=options).sweeps) == 1


def test_true_rate_of_an_old_system(tmp_path):
    write_ncs(tmp_path / "a.ncs", stamps(20, 1e6 / 31), rate=32000)
    recording = open_recording(tmp_path)
    (sweep,) = recording.sweeps
    assert sweep.signals[0].rate == pytest.approx(1e6 / 31, rel=1e-9)
    assert noticed(recording, "time stamps")


@given(st.lists(st.sets(st.integers(0, 11), min_size=6), min_size=3, max_size=3))
def test_every_sample_keeps_its_time_whatever_the_gaps(tmp_path, kept):
    expected = {}
    for name, rate, records in zip("abc", (2000, 2000, 8000), kept, strict=True):
        times = stamps(12, rate, FIRST + ord(name))[sorted(records)]
        write_ncs(tmp_path / f"{name}.ncs", times, rate=rate)
        expected[name] = (times[:, np.newaxis] / 1e6 + np.arange(512) / rate).ravel()
    recording = open_recording(tmp_path, options={"keep_original_times": True})
    assert recording.channels.keys() == expected.keys()
    for name, channel in recording.channels.items():
        times = [piece.time_of(np.arange(piece.length)) for piece in channel.pieces]
        assert_allclose(np.concatenate(times), expected[name], rtol=0, atol=1e-7)
        assert_allclose(samples(recording, name), np.arange(len(expected[name])))


def test_events_ttl_lines_and_spikes(tmp_path):
    write_ncs(tmp_path / "a.ncs", stamps(4)[[0, 1, 3]])
    ttl = "TTL Input on AcqSystem1_0 board 0 port 1 value (0x000{})."
    events = [(FIRST - 10**6, 0, "5 µl\0old"), (FIRST + 1000, 4, ttl.format(4))]
    write_nev(tmp_path / "Events.nev", [*events, (FIRST + 3000, 0, ttl.format(0))])
    for suffix, wires in (("nse", 1), ("nst", 2), ("ntt", 4)):
        write_spikes(tmp_path / f"{suffix}.{suffix}", wires, [(FIRST, 1), (FIRST + 800_000, 1)])
    recording = open_recording(tmp_path)
    (found,) = recording.all_events
    assert_allclose(found.starts, [0, 1.001, 1.003])
    assert found.labels[0] == "5 µl"
    assert np.flatnonzero(samples(recording, "TTL board 0 port 1 bit 2")).tolist() == [2, 3, 4, 5]
    for sweep, time in zip(recording.sweeps, (1, 1.8), strict=True):
        times = {train.name: train.times.tolist() for train in sweep.trains}
        assert times == {f"ch{name}#3#1": [time] for name in ("nse", "nst", "ntt")}


def test_files_are_ordered_joined_and_chosen(tmp_path):
    for name in ("CSC10", "CSC2"):
        write_ncs(tmp_path / f"{name}.ncs", stamps(2))
    write_ncs(tmp_path / "CSC2_0001.ncs", stamps(1, first=FIRST + 10**6), AcqEntName="CSC2")
    write_ncs(tmp_path / "unused.ncs", [])
    recording = open_recording(tmp_path)
    assert list(recording.channels) == ["CSC2", "CSC10"]
    assert layout(recording, "CSC2") == [(0, 1024), (1, 512)]
    assert noticed(recording, "unused.ncs holds no samples")
    for options in ({"include_filenames": ["csc2.ncs"]}, {"exclude_filename": "CSC10.ncs"}):
        assert list(open_recording(tmp_path, options=options).channels) == ["CSC2"]
    with pytest.raises(InputError, match="missing"):
        open_recording(tmp_path, options={"include_filenames": "CSC3.ncs"})


def test_long_files_share_a_scan_only_if_they_agree(tmp_path, monkeypatch):
    monkeypatch.setattr(neuralynx.continuous, "ALWAYS_SCANNED", 2)
    for name, records in {"a": [0, 1, 2], "b": [0, 1, 2], "c": [0, 1, 3]}.items():
        write_ncs(tmp_path / f"{name}.ncs", stamps(4)[records])
    recording = open_recording(tmp_path)
    assert layout(recording, "b") == [(0, 1536)]
    assert layout(recording, "c") == [(0, 1024), (0.768, 512)]


def test_a_clock_that_restarts(tmp_path):
    write_ncs(tmp_path / "a.ncs", [*stamps(3), *stamps(3, first=0)])
    recording = open_recording(tmp_path)
    assert layout(recording, "a") == [(0, 1536), (0.768, 1536)]
    assert noticed(recording, "backwards")


def test_truncated_and_damaged_files(tmp_path):
    path = tmp_path / "a.ncs"
    write_ncs(path, stamps(3))
    path.write_bytes(path.read_bytes()[:-10])
    assert noticed(open_recording(path), "truncated")
    write_ncs(path, stamps(3), ADBitVolts="nan")
    with pytest.raises(InputError, match="ADBitVolts"):
        open_recording(path)
    path.write_bytes(b"x" * 30_000)
    with pytest.raises(InputError, match="damaged"):
        open_recording(path)


def test_blackrock_events_are_not_claimed(tmp_path):
    (tmp_path / "a.nev").write_bytes(b"NEURALEV" + bytes(400))
    assert neuralynx.locate(tmp_path / "a.nev") is None


@given(st.lists(st.integers(1, 512), min_size=8, max_size=8), st.tuples(*[st.floats(0, 1)] * 3))
def test_ranges_and_truncation(tmp_path, valid, fractions):
    write_ncs(tmp_path / "a.ncs", FIRST + 500 * np.cumsum([0, *valid[:-1]]), valid)
    check_range_and_truncation(tmp_path, tmp_path / "a.ncs", "a", fractions)
