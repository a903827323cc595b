import numpy as np
import pandas as pd
import pytest

from neurotic_like import InputError, open_dataset
from neurotic_like.dataset.file_choice import describe_files
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions
from tests.making import analog, write_mat


@pytest.fixture
def sorting(tmp_path):
    (folder := tmp_path / "kilosort").mkdir()
    np.save(folder / "spike_times.npy", np.array([[100], [1500], [500], [1999]], np.uint64))
    np.save(folder / "spike_clusters.npy", np.array([7, 7, 2, 30], np.int32))
    (folder / "params.py").write_text(
        "dat_path = r'C:\\a.bin'\nopen('ran', 'w')\nsample_rate = 1000.  # Hz\n", newline="\r\n"
    )
    (folder / "cluster_KSLabel.tsv").write_text("cluster_id\tKSLabel\n2\tmua\n7\tmua\n")
    (folder / "cluster_group.tsv").write_text("cluster_id\tgroup\n7\tgood\n")
    return folder


def units(recording):
    trains = recording.sweeps[0].trains
    return {train.name: (train.annotations["group"], train.times.tolist()) for train in trains}


@pytest.mark.parametrize("name", ["", "params.py", "spike_times.npy", "cluster_group.tsv"])
def test_units_have_their_times_and_groups_and_nothing_is_run(sorting, name, monkeypatch):
    monkeypatch.chdir(sorting)
    assert units(open_recording(sorting / name)) == {
        "unit 2": ("mua", [0.5]),
        "unit 7": ("good", [0.1, 1.5]),
        "unit 30": ("unsorted", [1.999]),
    }
    assert not (sorting / "ran").exists()
    assert list(units(open_recording(sorting / name, None, {"groups": "good"}))) == ["unit 7"]


def test_spikes_follow_the_samples_of_their_recording(sorting, tmp_path):
    """Its clock starts late, has a gap, and runs 0.1% fast. A slower channel comes first."""
    sweeps = [
        [analog("LFP", np.zeros(100), 100.1, start), analog("AP", np.zeros(1000), 1001, start)]
        for start in (50, 60)
    ]
    entry = describe_files([sorting, write_mat(tmp_path / "d.mat", *sweeps)]).entry()
    dataset = open_dataset(entry.given)
    assert dataset.spikes("unit 7") == pytest.approx([50 + 100 / 1001, 60 + 500 / 1001], abs=1e-9)
    assert len(dataset.sweeps("AP")) == 2 and not dataset.problems
    dataset.export(tmp_path / "pack.zip")
    own = dataset.with_settings(data_offset=5)
    assert own.spikes("unit 7").tolist() == [5.1, 6.5]


def test_beside_signals_of_another_rate_they_count_from_the_first_sample(sorting, tmp_path):
    path = write_mat(tmp_path / "d.mat", [analog("LFP", np.zeros(100), 100, 50)])
    dataset = open_dataset({"data_file": path, "recordings": [{"data_file": sorting}]})
    assert dataset.spikes("unit 7").tolist() == [50.1, 51.5]
    assert "No channel has the 1000 Hz" in str(dataset.problems)
    assert "go on after the signals" in str(dataset.problems)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("spike_clusters.npy", [1, 2], "has 4 spikes, but spike_clusters.npy has 2"),
        ("spike_times.npy", [0.1, 0.2, 0.3, 0.4], "no list of whole numbers"),
        ("spike_times.npy", np.array([{}, 1, 2, 3], object), "cannot be read"),
    ],
)
def test_a_faulty_sorting_is_refused(sorting, name, values, message):
    np.save(sorting / name, values)
    with pytest.raises(InputError, match=message):
        open_recording(sorting)


def test_real_curated_spikes_whose_rate_has_to_be_asked_for(data):
    folder = data / "phy/curated"
    with pytest.raises(NeedsOptions, match="sampling_rate"):
        open_recording(folder)
    found = units(open_recording(folder, None, {"sampling_rate": 30_000}))
    spikes = pd.Series(np.load(folder / "spike_times.npy")[:, 0] / 30_000)
    groups = pd.read_csv(folder / "cluster_group.tsv", sep="\t", index_col=0)["group"]
    assert found == {
        f"unit {number}": (groups.get(number, "unsorted"), sorted(times))
        for number, times in spikes.groupby(np.load(folder / "spike_clusters.npy"))
    }
