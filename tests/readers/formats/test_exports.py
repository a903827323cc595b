"""The MAT and text exports of Spike2 and LabChart, and the scale factor of a plain matrix."""

from datetime import datetime

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions

COUNTS = np.arange(-50, 50, dtype="i2")
LABCHART = {
    "data": np.arange(35, dtype="i2"),
    "datastart": [[1.0, 16], [11, -1], [-1, -1]],
    "dataend": [[10.0, 35], [15, -1], [-1, -1]],
    "samplerate": [[10.0, 20], [5, 0], [0, 0]],
    "scaleunits": [[2.0, 3], [0.5, 0], [0, 0]],
    "scaleoffset": [[1.0, 0], [-10, 0], [0, 0]],
    "titles": ["EMG  ", "Force", "Spare"],
    "unittext": ["V ", "N "],
    "unittextmap": [[1.0, 1], [2, -1], [-1, -1]],
    "blocktimes": [737_791.5, 737_791.5 + 60 / 86_400],
    "tickrate": [[10.0], [20]],
    "com": [[-1.0, 1, 5, 1, 2], [1, 2, 5, 1, 1]],
    "comtext": ["wash", "drug"],
}


def opened(folder, variables, version="5", **options):
    scipy.io.savemat(folder / "a.mat", variables, format=version)
    return open_recording(folder / "a.mat", None, options)


def values(recording, name):
    return np.concatenate([piece.read() for piece in recording.channels[name].pieces])


def wave(stored):
    facts = {"title": "EEG", "interval": 0.01, "start": 0.0, "units": "mV"}
    return {**facts, "scale": 0.5, "offset": 3.0, "values": stored}


def test_a_real_spike2_export_is_scaled(data):
    recording = open_recording(data / "more/spike2_mat/kjx127a01@0-20_int16.mat")
    assert values(recording, "EEG").std() == pytest.approx(0.165105, rel=1e-5)
    assert values(recording, "onset").std() == pytest.approx(0.00453738, rel=1e-5)
    assert not recording.notices


@pytest.mark.parametrize("stored", [COUNTS, COUNTS * 0.5 + 3])
@pytest.mark.parametrize("options", [{}, {"variable": "Ch1"}])
def test_spike2_scales_only_its_integers(tmp_path, stored, options):
    recording = opened(tmp_path, {"Ch1": wave(stored)}, **options)
    assert_allclose(values(recording, "EEG"), COUNTS * 0.5 + 3)


@pytest.mark.parametrize("waves", [{}, {"Ch1": wave(COUNTS)}])
def test_spike2_marks_are_not_waveforms(tmp_path, waves):
    marks = {"resolution": 1e-5, "times": [0.1, 0.2, 0.4, 0.8]}
    codes = np.array([[97, 0, 0, 0], [1, 2, 0, 0], [97, 0, 0, 0], [0, 0, 0, 0]], "u1")
    shapes = {"interval": 1e-4, "values": np.ones((4, 320)), "codes": codes}
    channels = {
        "Ch2": {**marks, "title": "Gate", "level": [1, 0, 1, 0]},
        "Ch3": {**marks, "title": "Keyboard", "codes": codes},
        "Ch4": {**marks, "title": "Unit", **shapes},
        "Ch5": {**marks, "title": "Lick"},
    }
    recording = opened(tmp_path, waves | channels)
    assert list(recording.channels) == ["EEG"] * len(waves)
    gate, keys, licks = recording.events
    assert (gate.starts.tolist(), gate.ends.tolist()) == ([0.1, 0.4], [0.2, 0.8])
    assert keys.labels == ["a", "1 2", "a", "0"]
    assert licks.starts.tolist() == marks["times"]
    trains = {train.name: train.times.tolist() for train in recording.sweeps[0].trains}
    assert trains == {"Unit#0": [0.8], "Unit#1": [0.2], "Unit#97": [0.1, 0.4]}


@pytest.mark.parametrize("version", ["4", "5"])
def test_labchart_channels_and_blocks(tmp_path, version):
    recording = opened(tmp_path, LABCHART, version)
    assert [
        [(s.name, s.units, s.rate, s.t_start) for s in sweep.signals] for sweep in recording.sweeps
    ] == [[("EMG", "V", 10, 0), ("Force", "N", 5, 0)], [("EMG", "V", 20, 60)]]
    assert_allclose(values(recording, "EMG"), np.r_[2:22:2, 45:105:3])
    assert_allclose(values(recording, "Force"), [0, 0.5, 1, 1.5, 2])
    (comments,) = recording.events
    assert (comments.starts.tolist(), comments.labels) == ([0.5, 60.25], ["drug", "wash"])
    assert recording.started == datetime(2020, 1, 1, 12)
    assert '"Spare"' in recording.notices[0]


def test_a_labchart_block_in_another_unit_is_another_channel(tmp_path):
    recording = opened(tmp_path, LABCHART | {"unittextmap": [[1.0, 2], [2, -1], [-1, -1]]})
    assert list(recording.channels) == ["EMG", "Force", "EMG (N)"]


def test_a_labchart_block_outside_its_data_is_refused(tmp_path):
    with pytest.raises(InputError, match='block 2 of "EMG"'):
        opened(tmp_path, LABCHART | {"data": np.arange(30.0)})


def test_a_calibrated_labchart_channel_with_a_blank_unit_has_none(data):
    channels = open_recording(data / "more/labchart/labchart_file.example.txt").channels
    found = [channels[name].units for name in ("PushSWE", "Flow", "EMG", "Pressure", "Flow BIS")]
    assert found == ["V", "", "mV", "cmH2O", "L/min"]


def test_a_plain_matrix_takes_a_scale_factor(tmp_path):
    with pytest.raises(NeedsOptions) as asked:
        opened(tmp_path, {"x": COUNTS})
    assert "signal_gain" in [question.key for question in asked.value.questions]
    recording = opened(tmp_path, {"x": COUNTS}, sampling_rate=10, signal_gain=0.195)
    assert_allclose(values(recording, "x"), COUNTS * 0.195)


def test_a_scale_factor_leaves_the_times_of_a_table_alone(tmp_path):
    (path := tmp_path / "a.csv").write_text("Time (s),x\n1.0,1\n1.5,2\n2.0,4\n")
    (signal,) = open_recording(path, None, {"signal_gain": -2}).sweeps[0].signals
    assert (signal.t_start, signal.rate, signal.read().tolist()) == (1, 2, [-2, -4, -8])
