import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats import eeglab
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.mat_files import noise, samples, save, structs

EPOCHS = noise(2, 100, 3).astype("f4")
NONE = np.empty((0, 0))


def write_set(path, data, version="7", apart=None, nested=False):
    eeg = {
        "nbchan": float(len(data)),
        "pnts": float(data.shape[1]),
        "trials": float(data[0, 0].size),
        "srate": 50.0,
        "xmin": -0.5 if data.ndim == 3 else 0.0,
        "data": apart or data,
        "chanlocs": structs({"labels": "Fz", "X": NONE}, {"labels": "Cz", "X": NONE}),
        "event": structs(
            {"type": "go", "latency": 26.0, "duration": NONE},
            {"type": 7.0, "latency": 76.0, "duration": 10.0},
            {"type": "boundary", "latency": 90.5, "duration": 500.0},
        ),
    }
    if apart:
        ordered = data.transpose(1, 2, 0) if apart.endswith(".dat") else data
        path.with_name(apart).write_bytes(ordered.tobytes("F"))
    return save(path, {"EEG": eeg} if nested else eeg, version)


def test_a_real_file_matches_mne(data):
    path = data / "eeglab/test_raw_2021.set"
    raw, recording = mne.io.read_raw_eeglab(path, verbose="error"), open_recording(path)
    assert list(recording.channels) == raw.ch_names
    assert_allclose(samples(recording), raw.get_data() * 1e6, rtol=1e-6)
    (events,) = recording.events
    assert_allclose(events.starts, raw.annotations.onset, atol=1e-6)
    assert events.labels == list(raw.annotations.description)


@pytest.mark.parametrize("version", ["7", "7.3"])
@pytest.mark.parametrize(("apart", "nested"), [(None, True), ("a.fdt", False), ("a.dat", True)])
def test_epochs_are_sweeps_and_events_fall_in_them(tmp_path, version, apart, nested):
    recording = open_recording(write_set(tmp_path / "a.set", EPOCHS, version, apart, nested))
    assert {name: c.units for name, c in recording.channels.items()} == {"Fz": "uV", "Cz": "uV"}
    assert [sweep.span for sweep in recording.sweeps] == [(0, 2), (2, 4), (4, 6)]
    assert_array_equal(samples(recording, 2), EPOCHS[:, :, 2])
    (events,) = recording.events
    assert events.labels == ["go", "7", "boundary"]
    assert_allclose([events.starts, events.ends], [[0.5, 1.5, 1.79], [0.5, 1.7, 1.79]])
    assert "boundary" in recording.notices[0]


def test_the_struct_in_a_mat_file(tmp_path):
    recording = open_recording(write_set(tmp_path / "a.mat", EPOCHS[:, :, 0], nested=True))
    assert list(recording.channels) == ["Fz", "Cz"]
    assert_array_equal(samples(recording), EPOCHS[:, :, 0])


@pytest.mark.parametrize(
    ("header", "body"), [("A.SET", "a.FDT"), ("b.set", "b.fdt"), ("b.set", "a.fdt")]
)
def test_either_file_or_the_folder_opens_it_after_renaming(tmp_path, header, body):
    write_set(tmp_path / "a.set", EPOCHS, apart="a.fdt").rename(tmp_path / header)
    (tmp_path / "a.fdt").rename(tmp_path / body)
    for path in (tmp_path, tmp_path / header, tmp_path / body):
        assert [file.name.lower() for file in open_recording(path).files] == [
            header.lower(),
            body.lower(),
        ]


@pytest.mark.parametrize(("lost", "kept"), [("a.set", "a.fdt"), ("a.fdt", "a.set")])
def test_the_missing_half_is_named(tmp_path, lost, kept):
    write_set(tmp_path / "a.set", EPOCHS, apart="a.fdt")
    (tmp_path / lost).unlink()
    with pytest.raises(InputError, match=lost):
        open_recording(tmp_path / kept)


def test_the_set_file_of_axona_is_not_claimed(tmp_path):
    (tmp_path / "a.set").write_text("trial_date Friday, 15 Aug 2014\n")
    assert eeglab.locate(tmp_path / "a.set") is None


@given(size=st.integers(8, EPOCHS.nbytes - 1))
def test_truncated_samples_give_a_prefix(tmp_path, size):
    write_set(tmp_path / "a.set", EPOCHS, apart="a.fdt")
    (tmp_path / "a.fdt").write_bytes(EPOCHS.tobytes("F")[:size])
    recording = open_recording(tmp_path / "a.set")
    found = np.concatenate([piece.read() for piece in recording.channels["Cz"].pieces])
    assert_array_equal(found, EPOCHS[1].ravel("F")[: size // 8])
    assert "a.fdt is truncated" in recording.notices[0]


def test_a_struct_that_is_wrapped_twice(tmp_path):
    eeg = {"nbchan": 2.0, "pnts": 100.0, "srate": 50.0, "data": EPOCHS[..., 0], "chanlocs": NONE}
    path = save(tmp_path / "a.set", {"EEG": {"EEG": eeg}}, "7")
    expected = mne.io.read_raw_eeglab(path, preload=True, verbose="error").get_data() * 1e6
    assert_allclose(samples(open_recording(path)), expected, rtol=1e-6)
