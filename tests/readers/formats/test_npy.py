import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.mat_files import noise, samples

X = noise(3, 400)
RATE = {"sampling_rate": 100}


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "i2", "?"])
@pytest.mark.parametrize("arrange", [np.array, np.transpose, np.asfortranarray, lambda x: x[0]])
def test_any_type_and_order(tmp_path, dtype, arrange):
    matrix = (X * 100).astype(dtype)
    np.save(tmp_path / "t.npy", arrange(matrix))
    recording = open_recording(tmp_path / "t.npy", None, RATE)
    assert_array_equal(samples(recording), matrix[: arrange(matrix).size // 400])
    assert next(iter(recording.channels)) == "Column 0"


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_an_archive_with_its_rate_labels_and_unit(tmp_path, save):
    save(tmp_path / "a.npz", data=X, fs=250, ch_names=["a", "b", "ç"], unit=b"mV")
    recording = open_recording(tmp_path / "a.npz")
    assert_array_equal(samples(recording), X)
    signal = recording.sweeps[0].signals[2]
    assert (signal.name, signal.rate, signal.units) == ("ç", 250, "mV")


def test_records_are_channels(tmp_path):
    table = np.rec.fromarrays([np.arange(400) / 500, *X[:2]], names="time_s,emg,force")
    np.save(tmp_path / "a.npy", table)
    recording = open_recording(tmp_path / "a.npy")
    assert list(recording.channels) == ["emg", "force"]
    assert_array_equal(samples(recording), X[:2])
    assert recording.sweeps[0].signals[0].rate == 500


def test_three_axes_with_time_last_are_sweeps_of_channels(tmp_path):
    np.save(tmp_path / "a.npy", epochs := noise(4, 2, 50))
    recording = open_recording(tmp_path / "a.npy", None, RATE)
    assert_array_equal(samples(recording, 3), epochs[3])
    assert "2 channels of 50 samples in 4 sweeps" in recording.notices[0]


def test_objects_are_refused_and_never_unpickled(tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    objects = np.array([Marker(), 1])
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", meta=objects)
    np.savez(tmp_path / "b.npz", meta=objects, x=X)
    for name, options in [("a.npy", {}), ("a.npz", {}), ("b.npz", {"variable": "meta"})]:
        with pytest.raises(InputError, match=r"refused.*pickle can run any program"):
            open_recording(tmp_path / name, None, options)
    assert '"meta" is refused' in open_recording(tmp_path / "b.npz", None, RATE).notices[0]
    assert not (tmp_path / "unpickled").exists()


def test_a_huge_shape_in_a_small_file_is_refused(tmp_path):
    with (tmp_path / "a.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**12, 10**9)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(InputError, match="limits are"):
        open_recording(tmp_path / "a.npy", None, RATE)


@given(
    shape=st.sampled_from([(3, 400), (400, 3), (2, 9000), (2, 3, 100)]),
    order=st.sampled_from("CF"),
    part=st.floats(0, 1),
    start=st.integers(0, 100),
)
def test_any_truncation_gives_a_prefix_or_an_error(tmp_path, shape, order, part, start):
    array, path = np.asarray(noise(*shape), order=order), tmp_path / "a.npy"
    np.save(path, array)
    size = int(path.stat().st_size * part)
    is_cut = size < path.stat().st_size
    path.write_bytes(path.read_bytes()[:size])
    try:
        recording = open_recording(path, None, RATE)
    except InputError:
        assert size < 128 + 6 * 8
        return
    assert any("truncated" in notice for notice in recording.notices) == is_cut
    sweeps = (array.T if shape == (400, 3) else array).reshape(-1, min(shape[-2:]), max(shape))
    for sweep, expected in zip(recording.sweeps, sweeps, strict=False):
        for signal in sweep.signals:
            assert_array_equal(signal.read(start), expected[signal.column, start : signal.length])
