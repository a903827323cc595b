from datetime import UTC, datetime

import h5py
import numpy as np
import pynwb
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pynwb import ecephys, icephys, misc

from neurotic_like import load_dataset
from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats.nwb import series
from neurotic_like.readers.opening import open_recording
from tests.making import named
from tests.readers.formats.mat_files import noise, samples

STARTED = datetime(2021, 3, 4, 5, 6, 7, tzinfo=UTC)
COUNTS = (noise(5000, 2) * 100).astype("i2")
GAPPED = np.r_[0:100, 300:400] / 100


@pytest.fixture
def nwb():
    return pynwb.NWBFile("A session", "id", STARTED)


@pytest.fixture
def saved(nwb, tmp_path):
    def save(name="a.nwb"):
        with pynwb.NWBHDF5IO(tmp_path / name, "w") as io:
            io.write(nwb)
        return tmp_path / name

    return save


def add_series(nwb, name, data, **timing):
    nwb.add_acquisition(made := pynwb.TimeSeries(name=name, data=data, unit="meters", **timing))
    return made


def add_electrical(nwb, labels=None):
    group = nwb.create_electrode_group("shank", "", "CA1", nwb.create_device("probe"))
    if labels:
        nwb.add_electrode_column("label", "")
    for i in range(3):
        extra = {"label": labels[i]} if labels else {}
        nwb.add_electrode(id=10 + i, group=group, location="CA1", **extra)
    made = ecephys.ElectricalSeries(
        name="raw",
        data=COUNTS,
        electrodes=nwb.create_electrode_table_region([2, 0], ""),
        conversion=1e-6,
        channel_conversion=[0.5, 2.0],
        offset=0.25,
        rate=1000.0,
        starting_time=7.0,
    )
    nwb.add_acquisition(made)
    return made


@pytest.mark.parametrize(
    ("labels", "names", "file"),
    [(None, ["raw 12", "raw 10"], "a.nwb"), ("abc", ["c", "a"], "a.h5")],
)
def test_an_electrical_series(nwb, saved, tmp_path, labels, names, file):
    add_electrical(nwb, labels)
    recording = open_recording(saved().rename(tmp_path / file))
    assert list(recording.channels) == names
    assert_allclose(samples(recording).T, COUNTS * 1e-6 * [0.5, 2] + 0.25, rtol=1e-9)
    signal = recording.sweeps[0].signals[1]
    assert (signal.units, signal.rate, signal.t_start) == ("V", 1000, 7)
    assert (recording.started, recording.notices) == (STARTED, [])


def test_neo_cannot_read_a_usual_conversion(nwb, saved):
    from neo.io.nwbio import _recompose_unit

    with pytest.raises(ValueError, match="conversion factor"):
        _recompose_unit("volts", 0.195e-6)
    add_series(nwb, "x", COUNTS[:, 0], rate=1.0, conversion=0.195e-6)
    assert_allclose(samples(open_recording(saved()))[0], COUNTS[:, 0] * 0.195e-6, rtol=1e-6)


@pytest.mark.parametrize("chunk", [2**21, 64])
def test_timestamps_give_the_rate_and_the_gaps(nwb, saved, monkeypatch, chunk):
    monkeypatch.setattr(series, "_CHUNK", chunk)
    first = add_series(nwb, "x", COUNTS[:200, 0], timestamps=GAPPED)
    add_series(nwb, "y", COUNTS[:200, 1], timestamps=first)
    add_series(nwb, "z", COUNTS[:200, 1], timestamps=9 + np.arange(200) / 100)
    nwb.add_unit(spike_times=[0.5, 2.0, 3.5])
    recording = open_recording(path := saved())
    assert_allclose([sweep.span for sweep in recording.sweeps], [(0, 1), (3, 4), (9, 11)])
    assert_array_equal(samples(recording, 1).T, COUNTS[100:200])
    assert [list(sweep.trains[0].times) for sweep in recording.sweeps] == [[0.5, 2], [3.5], []]
    segments = load_dataset({"data_file": path}).segments
    assert sum(len(train) for segment in segments for train in segment.spiketrains) == 3


def test_a_gap_in_one_series_leaves_the_others_whole(nwb, saved):
    add_series(nwb, "steady", COUNTS[:, 0], rate=1000.0)
    add_series(nwb, "tracked", COUNTS[:200, 1], timestamps=GAPPED)
    add_series(nwb, "uneven", COUNTS[:5, 0], timestamps=[0.0, 0.1, 0.9, 1.2, 3.0])
    recording = open_recording(saved())
    ((steady, tracked),) = [sweep.signals for sweep in recording.sweeps]
    assert steady.length == 5000
    assert ['"uneven"' in recording.notices[0], '"tracked"' in recording.notices[1]] == [True] * 2
    expected = np.r_[COUNTS[:100, 1], np.full(200, np.nan), COUNTS[100:200, 1]]

    @given(st.integers(0, 400), st.integers(0, 400))
    def check(start, stop):
        assert_array_equal(tracked.read(start, stop), expected[start:stop])

    check()


@pytest.mark.parametrize(("step", "spacing"), [(5.0, 5), (0.0, 1)])
@pytest.mark.parametrize("numbered", [True, False])
def test_patch_clamp_sweeps(nwb, saved, step, spacing, numbered):
    electrode = nwb.create_icephys_electrode(
        name="e0", description="", device=nwb.create_device("d")
    )
    for k in range(11):
        common = {"electrode": electrode, "gain": 1.0, "rate": 10.0, "starting_time": k * step}
        common |= {
            "data": np.full(10, float(k)),
            "sweep_number": np.uint32(k) if numbered else None,
        }
        nwb.add_acquisition(icephys.CurrentClampSeries(name=f"r{k}", conversion=1e-3, **common))
        nwb.add_stimulus(icephys.CurrentClampStimulusSeries(name=f"s{k}", **common))
    recording = open_recording(saved())
    units = {name: channel.units for name, channel in recording.channels.items()}
    assert units == {"e0 voltage": "V", "e0 stimulus current": "A"}
    assert [sweep.span[0] for sweep in recording.sweeps] == [k * spacing for k in range(11)]
    assert_allclose(
        [samples(recording, k)[:, 0] for k in range(11)], np.outer(range(11), [1e-3, 1])
    )
    assert bool(recording.notices) == (not step)


@pytest.mark.filterwarnings("ignore:AnnotationSeries is deprecated")
def test_intervals_and_annotations_are_events(nwb, saved):
    nwb.add_epoch(1.0, 2.0, ["sleep", "dark"])
    nwb.add_trial_column("outcome", "")
    nwb.add_trial(3.0, 4.0, outcome="hit")
    nwb.add_trial(5.0, np.nan, outcome="miss")
    nwb.add_acquisition(misc.AnnotationSeries(name="notes", data=["drüg"], timestamps=[2.5]))
    nwb.add_acquisition(misc.IntervalSeries(name="run", data=[1, -1], timestamps=[6.0, 8.0]))
    licks = nwb.create_events_table(name="licks", description="")
    licks.add_column("annotation", "")
    licks.add_row(timestamp=9.0, annotation="left")
    found = {
        e.name: (e.labels, list(e.starts), None if e.ends is None else list(e.ends))
        for e in open_recording(saved()).events
    }
    assert found == {
        "epochs": (["sleep, dark"], [1], [2]),
        "trials": (["hit", "miss"], [3, 5], [4, 5]),
        "notes": (["drüg"], [2.5], None),
        "licks": (["left"], [9], None),
        "run": (["1"], [6], [8]),
    }


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_real_units_match_pynwb(data):
    path = data / "nwb/A8604-211122.nwb"
    trains = open_recording(path).sweeps[0].trains
    with pynwb.NWBHDF5IO(path, load_namespaces=False) as io:
        units = io.read().units
        assert len(trains) == len(units)
        for row, id in enumerate(units.id[:]):
            assert_array_equal(named(trains, f"Unit {id}").times, units["spike_times"][row])


def test_samples_in_another_file_are_not_followed(nwb, saved):
    add_electrical(nwb)
    with h5py.File(path := saved(), "r+") as file:
        del file["acquisition/raw/data"]
        file["acquisition/raw/data"] = h5py.ExternalLink("other.nwb", "/x")
    with pytest.raises(InputError, match=r'"raw".*another file'):
        open_recording(path)


def test_any_truncation_is_an_error(nwb, saved):
    add_electrical(nwb)
    content = (path := saved()).read_bytes()

    @given(st.integers(0, len(content) - 1))
    def check(size):
        path.write_bytes(content[:size])
        with pytest.raises(InputError, match=r"truncated|empty|cannot be opened"):
            open_recording(path)

    check()


@pytest.mark.parametrize(("jitter", "stray"), [(0.004, 0), (0, -1)])
def test_uneven_stamps_open_on_an_even_grid(nwb, saved, jitter, stray):
    times = 2 + np.arange(5000) / 30 + np.random.default_rng(0).normal(0, jitter, 5000)
    times[700] += stray
    add_series(nwb, "tracked", COUNTS[:, 0], timestamps=times)
    recording = open_recording(saved())
    (signal,) = recording.channels["tracked"].pieces
    assert (signal.rate, signal.t_start) == pytest.approx((30, 2), abs=1e-3)
    assert_array_equal(signal.read(), COUNTS[:, 0])
    assert 'The times of "tracked"' in recording.notices[0]
