import struct
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.rawio import Spike2RawIO

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.readers.formats import neo_checks as check
from tests.readers.formats.spike2_files import marks, wave, write

RAMP = np.arange(100)
PAUSED = [
    wave("EMG", 100, [(0, RAMP), (200_000, RAMP)]),
    wave("Force", 1000, [(30, RAMP[:10] / 4), (200_030, RAMP[:10])], kind=9),
]


def test_a_real_file_reads_as_in_neo(data):
    recording = open_recording(path := data / "spike2/tremor_kinetic.smr")
    check.assert_as_in_neo(recording, check.parsed(Spike2RawIO, path))
    assert recording.started == datetime(2018, 4, 19, 12, 51, 31, 20_000)
    assert [channel.units for channel in recording.channels.values()] == ["V", "V", "", ""]
    assert not recording.notices


@pytest.mark.parametrize("version", [3, 6, 9])
def test_rates_and_pauses(tmp_path, version):
    recording = open_recording(path := write(tmp_path / "a.SMR", PAUSED, version))
    check.assert_as_in_neo(recording, check.parsed(Spike2RawIO, path))
    assert check.outline(recording, "Force") == [(0.0003, 10), (2.0003, 10)]
    last = recording.channels["EMG"].pieces[1]
    assert (last.rate, last.t_start, last.units) == (1000, 2, "uV")
    assert last.read(35, 85) == pytest.approx(2 * RAMP[35:85] + 1)


def test_neo_drops_marks_made_in_a_pause(tmp_path):
    channels = [
        marks("Keyboard", 5, [(100_000, b"a"), (200_100, b"\x01\x02")]),
        marks("Notes", 8, [(500, b"\1\0\0\0" + "5 µM\0old".encode("cp1252"))], 12),
        marks("Lever", 3, [(100, b""), (900_000, b"")]),
        marks("Weight", 7, [(700, bytes(4) + struct.pack("<f", 0.1))], 4),
    ]
    path = write(tmp_path / "a.smr", PAUSED + channels)
    assert [check.parsed(Spike2RawIO, path).event_count(0, k, 0) for k in (0, 1)] == [0, 1]
    assert check.marks(open_recording(path)) == {
        "Keyboard": [(1, "a"), (2.001, "1 2")],
        "Notes": [(0.005, "5 µM")],
        "Lever": [(0.001, ""), (9, "")],
        "Weight": [(0.007, "0.1 µV")],
    }


def test_wave_marks_are_units(tmp_path):
    spikes = marks("nw", 6, [(100, b"\1"), (300, b"\2\7"), (200_500, b"\1")], 64)

    def trains(channels, **options):
        sweeps = open_recording(write(tmp_path / "a.smr", channels), None, options).sweeps
        return [{train.name: train.times.tolist() for train in sweep.trains} for sweep in sweeps]

    assert trains([*PAUSED, spikes]) == [
        {"nw#1": [0.001], "nw#2": [0.003]},
        {"nw#1": [2.005], "nw#2": []},
    ]
    assert trains([spikes], ced_units=False) == [{"nw": [0.001, 0.003, 2.005]}]


def test_neo_needs_all_channels_to_pause_together(tmp_path):
    path = write(tmp_path / "a.smr", [PAUSED[0], wave("EMG", 2500, [(0, RAMP)])])
    with pytest.raises(IndexError):
        check.parsed(Spike2RawIO, path)
    recording = open_recording(path)
    assert check.outline(recording, "EMG") == [(0, 100), (2, 100)]
    assert check.outline(recording, "EMG (2)") == [(0, 80), (2, 20)]


def test_neo_pads_a_shorter_channel_with_zeros(tmp_path):
    path = write(tmp_path / "a.smr", [wave("a", 100, [(0, RAMP)]), wave("b", 100, [(50, [7] * 9)])])
    assert check.parsed(Spike2RawIO, path).get_analogsignal_chunk()[-1, 1] == 0
    assert check.outline(open_recording(path), "b") == [(0.0005, 9)]


def test_neo_overflows_on_a_slow_channel(tmp_path):
    path = write(tmp_path / "a.smr", [wave("a", 4000, [(0, RAMP)])])
    with pytest.raises(RuntimeWarning, match="overflow"):
        check.parsed(Spike2RawIO, path)
    assert open_recording(path).sweeps[0].signals[0].rate == 25


def test_neo_fails_on_its_option_for_the_ideal_rate(tmp_path):
    path, options = write(tmp_path / "a.smr", PAUSED[:1]), {"take_ideal_sampling_rate": True}
    with pytest.raises(KeyError):
        check.parsed(Spike2RawIO, path, **options)
    assert open_recording(path, "Spike2IO", options).sweeps[0].signals[0].rate == 999


def test_a_chain_that_loops_ends(tmp_path):
    raw = bytearray((path := write(tmp_path / "a.smr", PAUSED)).read_bytes())
    struct.pack_into("<i", raw, 5120 + 512 + 4, 5120)
    path.write_bytes(raw)
    recording = open_recording(path)
    assert check.outline(recording, "EMG") == [(0, 80)]
    assert 'the end of "EMG" is missing' in recording.notices[0]


@pytest.mark.parametrize(("start", "message"), [(b"S64", r"\.smrx"), (b"\xff\xff", "version")])
def test_other_files_are_refused(tmp_path, start, message):
    (path := tmp_path / "a.smr").write_bytes(start + bytes(600))
    with pytest.raises(InputError, match=message):
        open_recording(path)


@given(st.integers(1, 4200) | st.integers(1, 9300), st.integers(0, 100))
def test_any_truncation_gives_a_prefix(tmp_path, lost, start):
    check.assert_prefix_when_cut(write(tmp_path / "a.smr", PAUSED), lost, start, 4096 - 22)


def test_a_real_level_channel_is_pulses(data):
    recording = open_recording(data / "more/spike2/File_spike2_1.smr")
    stimuli = next(events for events in recording.events if events.name == "Stim")
    assert stimuli.starts == pytest.approx([271.715865, 333.348075, 391.66506])
    assert stimuli.ends == pytest.approx([281.676156, 343.309554, 401.63073])


@pytest.mark.parametrize(
    ("starts_low", "starts", "ends"), [(1, [0.5, 2], [1, 3]), (0, [0, 1], [0.5, 2])]
)
def test_a_level_follows_its_initial_state(tmp_path, starts_low, starts, ends):
    edges = [(tick, b"") for tick in (50_000, 100_000, 200_000)]
    content = bytearray(write(path := tmp_path / "a.smr", [marks("Gate", 4, edges)]).read_bytes())
    content[512 + 124] = starts_low
    path.write_bytes(content)
    (gate,) = open_recording(path).events
    assert (gate.starts.tolist(), gate.ends.tolist()) == (starts, ends)


def test_an_empty_channel_is_named(tmp_path):
    content = bytearray(write(path := tmp_path / "a.smr", PAUSED).read_bytes())
    struct.pack_into("<H", content, 512 + 140 + 14, 0)  # the second channel's number of blocks
    path.write_bytes(content)
    recording = open_recording(path)
    assert list(recording.channels) == ["EMG"]
    assert '"Force"' in recording.notices[0]
