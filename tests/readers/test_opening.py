import pickle

import numpy as np
import pytest

from neurotic_like import InputError, load_dataset
from neurotic_like.readers.opening import open_recording
from tests.making import analog, pulses, write_mat


@pytest.fixture
def matrix(tmp_path):
    np.save(tmp_path / "a.npy", np.arange(200.0).reshape(100, 2))
    return tmp_path / "a.npy"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (None, ["", ""]),
        ("µV", ["uV", "uV"]),
        (["mV", "pA"], ["mV", "pA"]),
        ({"Column 1": "N"}, ["", "N"]),
    ],
)
def test_units_come_from_io_args_and_are_never_invented(matrix, given, expected):
    recording = open_recording(matrix, None, {"sampling_rate": 10, "units": given})
    assert [channel.units for channel in recording.channels.values()] == expected
    assert any("states no unit" in notice for notice in recording.notices) == (given is None)


def test_a_missing_rate_names_io_args(matrix):
    with pytest.raises(InputError, match=r"a\.npy does not state its sampling rate.*io_args"):
        load_dataset({"data_file": matrix})


def test_io_args_do_not_overrule_an_acquisition_system(data):
    recording = open_recording(
        data / "abf/File_axon_3.abf", None, {"sampling_rate": 5, "units": "pA"}
    )
    assert [(s.rate, s.units) for s in recording.sweeps[0].signals] == [
        (20_000, "V"),
        (20_000, "mV"),
    ]
    assert len(recording.notices) == 2


def test_neos_own_class_can_be_asked_for_and_agrees_where_it_is_right(data):
    ours, neos = (
        open_recording(data / "abf/171116sh_0016.abf", c) for c in ("AxonIO", "neo.AxonIO")
    )
    assert (ours.format, neos.format) == ("ABF", "AxonIO")
    assert ours.sweeps[3].signals[0].read() == pytest.approx(neos.sweeps[3].signals[0].read())


def test_an_unknown_option_gets_a_suggestion(matrix):
    with pytest.raises(InputError, match='Did you mean "sampling_rate"'):
        open_recording(matrix, None, {"samplingrate": 10})


@pytest.mark.parametrize("name", ["a.pkl", "a.pkl.gz", "a.dat", "a.npy"])
def test_a_pickle_is_refused_under_any_name(tmp_path, name):
    (tmp_path / name).write_bytes(pickle.dumps({"samples": [1, 2]}))
    with pytest.raises(InputError, match="pickle can run any program"):
        open_recording(tmp_path / name)


def test_a_folder_of_several_recordings_lists_them(data):
    with pytest.raises(InputError, match=r'several recordings: .*"File_axon_2\.abf"'):
        open_recording(data / "abf")


def test_recordings_with_offsets_share_a_dataset(tmp_path):
    write_mat(tmp_path / "a.mat", [analog("x", pulses([1]))])
    write_mat(tmp_path / "b.mat", [analog("x", pulses([2], rate=100), rate=100)])
    windows = [{"name": c, "channel": c, "amplitude": [50, 150]} for c in ("x", "x (2)", "far x")]
    others = [
        {"data_file": "a.mat", "data_offset": 30},  # goes on from the first
        {"data_file": "b.mat", "data_offset": 5.5},  # runs beside it
        {"data_file": "b.mat", "data_offset": 31, "name": "far"},
    ]
    metadata = {
        "data_dir": tmp_path,
        "data_file": "a.mat",
        "data_offset": 0.25,
        "recordings": others,
    }
    sweeps = load_dataset(metadata | {"amplitude_discriminators": windows}).segments
    assert [[s.name for s in sweep.analogsignals] for sweep in sweeps] == [
        ["x", "x (2)"],
        ["x", "far x"],
    ]
    assert [[t.magnitude.tolist() for t in sweep.spiketrains] for sweep in sweeps] == [
        [[1.25], [7.5], []],
        [[31], [], [33]],
    ]


def test_samples_that_are_described_as_bare_stay_so_beside_a_header_of_mne(tmp_path):
    np.arange(8, dtype="<i2").tofile(path := tmp_path / "a.dat")
    (tmp_path / "a.lay").write_text("[FileInfo]\nFile=a.dat\nSamplingRate=200\nWaveformCount=2\n")
    options = {"nb_channel": 2, "dtype": "int16", "sampling_rate": 200}
    assert open_recording(path, None, options).sweeps[0].signals[1].read().tolist() == [1, 3, 5, 7]
