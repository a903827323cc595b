from contextlib import closing
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.core import NeoReadWriteError
from neo.rawio import BlackrockRawIO

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.readers.formats import neo_checks as check
from tests.readers.formats.blackrock_files import comment, digital, spike, write_nev, write_nsx

RAMP = np.arange(100)
PAUSED = [(0, RAMP), (60_000, RAMP)]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:neo")


def assert_as_in_neo(path):
    raw = check.parsed(BlackrockRawIO, path)
    with closing(raw._get_nsx_fid(2)):  # Neo never closes it
        check.assert_as_in_neo(open_recording(path), raw)


def trains(recording):
    return [{t.name: t.times.round(9).tolist() for t in sweep.trains} for sweep in recording.sweeps]


def test_a_real_file_reads_as_in_neo(data):
    assert_as_in_neo(path := data / "blackrock/example_2.ns2")
    assert "no unit" in open_recording(path).notices[0]


@pytest.mark.parametrize("spec", [(2, 1), (2, 2), (2, 3), (3, 0)])
def test_each_spec_with_its_nev(tmp_path, spec):
    path = write_nsx(tmp_path / "a.ns2", [(0, RAMP)], spec=spec)
    write_nev(tmp_path / "a.nev", [spike(300), digital(600, 513), digital(900, 7, 129)], spec)
    assert_as_in_neo(path)
    recording = open_recording(path)
    first = recording.sweeps[0].signals[0]
    assert (first.units, first.read(4, 6).tolist()) == ("uV", [1, 1.25])
    assert trains(recording) == [{"ch1#1": [0.01]}]
    assert check.marks(recording) == {
        "digital_input_port": [(0.02, "513")],
        "serial_input_port": [(0.03, "7")],
    }
    zone = UTC if spec >= (2, 3) else None
    assert recording.started == datetime(2022, 3, 4, 10, 20, 30, 400_000, zone)


def test_neo_misses_files_in_upper_case(tmp_path):
    files = [
        write_nsx(tmp_path / "Rat.NS2", PAUSED),
        write_nsx(tmp_path / "rat.Ns4", [(0, np.arange(1000)), (60_003, RAMP)], period=3),
        write_nev(tmp_path / "RAT.NEV", [spike(30), comment(30_000, "µ Ω", True), spike(60_030)]),
    ]
    (tmp_path / "Rat.ccf").write_text("<CCF/>")
    if not (tmp_path / "Rat.ns2").exists():
        with pytest.raises(OSError, match="No Blackrock files"):
            BlackrockRawIO(files[0])
    for path in [tmp_path, *tmp_path.iterdir()]:
        recording = open_recording(path)
        assert recording.files == files
        assert check.outline(recording, "e1") == [(0, 100), (2, 100)]
        assert check.outline(recording, "e1 (2)") == [(0, 1000), (2.0001, 100)]
        assert trains(recording) == [{"ch1#1": [0.001]}, {"ch1#1": [2.001]}]
        assert check.marks(recording) == {"comments": [(1, "µ Ω")]}
    options = {"nsx_to_load": "max", "load_nev": False}
    assert open_recording(files[0], "BlackrockIO", options).files == files[1:2]
    with pytest.raises(InputError, match=r"asks for \.ns5"):
        open_recording(files[0], None, {"nsx_to_load": 5})


def test_neo_refuses_events_out_of_order(tmp_path):
    path = write_nsx(tmp_path / "a.ns2", [(0, RAMP)])
    write_nev(tmp_path / "a.nev", [spike(600), digital(570, 1), spike(900)])
    with pytest.raises(NeoReadWriteError, match="Inconsistent"):
        check.parsed(BlackrockRawIO, path)
    assert trains(open_recording(path)) == [{"ch1#1": [0.02, 0.03]}]


def test_neo_splits_packets_that_follow_without_a_pause(tmp_path):
    path = write_nsx(tmp_path / "a.ns2", [(30, RAMP), (3030, RAMP + 100)])
    assert check.parsed(BlackrockRawIO, path).segment_count(0) == 2
    (piece,) = open_recording(path).channels["e2"].pieces
    assert (piece.t_start, piece.read(99, 101).tolist()) == (0.001, [-24.75, -25])


def test_after_a_reset_events_move_with_their_signals(tmp_path):
    path = write_nsx(tmp_path / "a.ns2", [(900_000, [5]), (0, np.arange(1000)), (0, RAMP)])
    write_nev(tmp_path / "a.nev", [spike(900_000), spike(30), spike(27_000), spike(60)])
    recording = open_recording(path)
    assert check.outline(recording, "e1") == [(0, 1000), (1, 100)]
    assert trains(recording) == [{"ch1#1": [0.001, 0.9]}, {"ch1#1": [1.002]}]
    assert len(recording.notices) == 2
    assert trains(open_recording(write_nev(tmp_path / "b.nev", [spike(27_000), spike(60)]))) == [
        {"ch1#1": [0.9, 0.902]}
    ]


def test_neo_refuses_a_gap_between_stamped_samples(tmp_path):
    origin, numbers = 1_700_000_000 * 10**9, [*range(3000), *range(5000, 7000)]
    packets = [(origin + n * 10**6 + n % 2 * 900, [n]) for n in numbers]
    path = write_nsx(tmp_path / "a.ns2", packets, spec=(3, 0), resolution=10**9)
    raw = BlackrockRawIO(path)
    with closing(raw._get_nsx_fid(2)), pytest.raises(ValueError, match="timestamp gaps"):
        raw.parse_header()
    write_nev(tmp_path / "a.nev", [digital(origin + 5_500_000_100, 1)], (3, 0), 10**9)
    recording = open_recording(path)
    assert check.outline(recording, "e1") == [(0, 3000), (5, 2000)]
    assert np.array_equal(check.samples(recording.channels["e1"], 7) * 4, numbers)
    assert check.marks(recording) == {"digital_input_port": [(5.5000001, "1")]}
    assert len(open_recording(path, None, {"gap_tolerance_ms": 2500}).sweeps) == 1
    with pytest.raises(InputError, match="0 or more"):
        open_recording(path, None, {"gap_tolerance_ms": -1})


def test_stamps_correct_a_drifting_rate(tmp_path):
    packets = [(n * 1_000_500, [0]) for n in range(4000)]
    path = write_nsx(tmp_path / "a.ns2", packets, spec=(3, 0), resolution=10**9)
    assert open_recording(path).sweeps[0].signals[0].time_of(3000) == pytest.approx(3.0015)


def test_neo_fails_on_a_file_that_was_never_closed(tmp_path):
    path = write_nsx(tmp_path / "a.ns2", [(0, [])])
    path.write_bytes(path.read_bytes() + np.arange(200, dtype="<i2").tobytes())
    with pytest.raises(ValueError, match="Invalid NSX data block"):
        check.parsed(BlackrockRawIO, path)
    recording = open_recording(path)
    assert check.outline(recording, "e1") == [(0, 100)]
    assert "truncated" in recording.notices[0]


def test_a_damaged_file_of_a_set_is_named_and_left_out(tmp_path):
    (tmp_path / "a.ns1").write_bytes(b"NEURALSG" + b"\xff" * 40)
    with pytest.raises(InputError, match="4,294,967,295 channels"):
        open_recording(tmp_path / "a.ns1")
    recording = open_recording(write_nsx(tmp_path / "a.ns2", PAUSED))
    assert (len(recording.sweeps), recording.notices[0][:20]) == (2, "a.ns1 cannot be read")


@given(st.integers(1, 1300), st.integers(0, 100), st.sampled_from([(2, 1), (2, 3), (3, 0)]))
def test_any_truncation_gives_a_prefix(tmp_path, lost, start, spec):
    path = write_nsx(tmp_path / "a.ns2", PAUSED, spec=spec)
    check.assert_prefix_when_cut(path, lost, start, 392 if spec == (2, 1) else 805)
