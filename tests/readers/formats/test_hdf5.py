import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats import hdf5
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions
from tests.readers.formats.mat_files import noise, samples

X = noise(3, 4000)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.h5"


def described(recording):
    return [(s.name, s.rate, s.units) for s in recording.sweeps[0].signals]


@pytest.mark.parametrize("where", ["dataset", "group", "root", "siblings"])
def test_rate_unit_and_labels_are_found(path, where):
    with h5py.File(path, "w") as file:
        data = file.create_dataset("run/data", data=X.T)
        places = {"dataset": data.attrs, "group": data.parent.attrs, "root": file.attrs}
        place = places.get(where, data.parent)
        place["sampling_rate"], place["unit"], place["channel_names"] = 500, "µV", ["a", "b", "c"]
    recording = open_recording(path)
    assert described(recording) == [(name, 500, "uV") for name in "abc"]
    assert_array_equal(samples(recording), X)
    h5py.File(path, "w").close()  # fails if it is still open
    with pytest.raises(InputError, match="has changed"):
        samples(recording)


def test_vectors_keep_their_own_rates_and_units(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("emg", data=X[0]).attrs.update(fs=1000, units="mV")
        file.create_dataset("force", data=X[1, :40]).attrs.update(fs=10, units="N")
    assert described(open_recording(path)) == [("emg", 1000, "mV"), ("force", 10, "N")]


def test_a_choice_of_dataset_with_times_in_their_own_unit(path):
    with h5py.File(path, "w") as file:
        file["a/x"], file["b/x"], file["time"] = X, 2 * X, np.arange(4000) * 2.0
        file["time"].attrs["units"] = "ms"
    with pytest.raises(NeedsOptions) as asked:
        open_recording(path)
    assert [question.choices for question in asked.value.questions] == [["a/x", "b/x"]]
    recording = open_recording(path, None, {"variable": "/b/x"})
    assert_array_equal(samples(recording), 2 * X)
    assert described(recording)[0] == ("Column 0", 500, "")


@pytest.mark.parametrize("way", ["link", "through", "storage", "virtual"])
def test_other_files_are_not_read(path, tmp_path, way):
    other = str(tmp_path / "other.h5")
    with h5py.File(other, "w") as file:
        file["x"] = X
    with h5py.File(path, "w") as file:
        file["loop"], file["self"] = h5py.SoftLink("/loop"), file["/"]
        if way == "link":
            file["x"] = h5py.ExternalLink(other, "x")
        elif way == "through":
            file["out"], file["x"] = h5py.ExternalLink(other, "/"), h5py.SoftLink("/out/x")
        elif way == "storage":
            file.create_dataset("x", (100,), "u1", external=[(other, 0, 100)])
        else:
            layout = h5py.VirtualLayout(X.shape, "f8")
            layout[:] = h5py.VirtualSource(other, "x", X.shape)
            file.create_virtual_dataset("x", layout)
    with pytest.raises(InputError, match='"x" is kept in another file'):
        open_recording(path, None, {"sampling_rate": 1})


@pytest.mark.parametrize(
    "names", ["nix", "info channel_positions recordings", "version wells", "3BRecInfo 3BData"]
)
def test_the_files_of_other_systems_are_left_to_neo(path, names):
    with h5py.File(path, "w") as file:
        file.attrs["format"] = names
        for name in names.split():
            file.create_group(name)
    assert hdf5.locate(path) is None


def test_ranges_of_compressed_data_equal_the_whole_and_truncation_is_named(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("x", data=X.T, chunks=(300, 2), compression="gzip").attrs["fs"] = 1
    signals, content = open_recording(path).sweeps[0].signals, path.read_bytes()

    @given(st.integers(0, 2), st.integers(0, 4000), st.integers(0, 4000))
    def check(channel, start, stop):
        assert_array_equal(signals[channel].read(start, stop), X[channel, start:stop])

    check()
    path.write_bytes(content[:-100])
    with pytest.raises(InputError, match="truncated"):
        open_recording(path)
