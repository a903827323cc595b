import numpy as np
import pytest
import quantities as pq
from elephant.current_source_density_src.icsd import StandardCSD
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.readers.opening import open_recording
from neurotic_like.signals.csd import ProbeGeometry, csd_signals
from neurotic_like.signals.groups import read_together
from neurotic_like.workbenches.laminar.lfp import write_lfp
from neurotic_like.workbenches.probe import alike
from tests.making import analog, signal_of, signals_of, write_mat


def test_a_dip_is_a_sink():
    csd = ProbeGeometry([False] * 3, 0.1).csd(np.array([[0], [-1e-3], [0]]))
    assert csd[:, 0] == pytest.approx([np.nan, -0.2, np.nan], nan_ok=True)


@pytest.mark.filterwarnings("ignore")
def test_the_csd_of_a_real_potential_equals_elephants(data):
    microvolts = loadmat(data / "lfp/icsd_laminar_test_data.mat")["pot1"]
    places, sigma = np.arange(1, 24) * 1e-4 * pq.m, 0.3 * pq.S / pq.m
    peer = StandardCSD(microvolts * 1e-6 * pq.V, places, sigma=sigma, vaknin_el=False).get_csd()
    ours = read_together(
        csd_signals(signals_of(microvolts.T), ProbeGeometry([False] * 23, 0.1)), 0, 250
    )
    # elephant's is in A/m², for a layer as thick as the spacing.
    assert ours.T[1:-1] * 1e6 * 0.3 * 1e-4 == pytest.approx(peer.simplified.magnitude, rel=1e-9)


@given(st.sets(st.integers(0, 13), max_size=5), st.integers(0, 13), st.integers(0, 40))
def test_bad_channels_of_a_cubic_profile_are_restored_in_any_range(bad, column, start):
    depths, heights = np.arange(14.0), np.arange(50.0)[:, np.newaxis]
    samples = heights * depths**3
    samples[:, list(bad)] = np.nan
    signals = csd_signals(signals_of(samples), ProbeGeometry([i in bad for i in range(14)], 0.5))
    good = set(range(14)) - bad
    expected = -6e-6 * column / 0.25 if min(good) < column < max(good) else np.nan
    got = signals[column].read(start, 50)
    assert got == pytest.approx(heights[start:, 0] * expected, nan_ok=True, abs=1e-12)


@pytest.mark.parametrize(
    ("names", "near", "expected"),
    [
        ("ch1 ch2 ch3 ch4 stim", "", "ch1 ch2 ch3 ch4"),
        ("A1 A2 A3 B1 B2 B3", "B2", "B1 B2 B3"),
        ("L1 L2 L3 L4a L4b L5 WM", "", "L1 L2 L3 L4a L4b L5 WM"),
    ],
)
def test_the_likely_electrodes(names, near, expected):
    channels = [Channel(name, [signal_of([0])]) for name in names.split()]
    assert [channel.name for channel in alike(channels, [near])] == expected.split()


@pytest.fixture
def spiking(tmp_path):
    """Channel 1 fires 12 ms after each whole second, and twice from 10 s on. Channel 3 is flat."""
    samples = np.random.default_rng(0).normal(0, 5, (20 * 20_000, 4))
    times = np.sort(np.r_[1:20, np.arange(10, 20) + 0.002]) + 0.012
    samples[np.rint(times * 20_000).astype(int)[:, None] + np.arange(-4, 5), 1] -= 90 * np.hanning(
        9
    )
    samples[:, 3] = 77
    for second in range(1, 20):
        samples[second * 20_000 + 600 :][:800, 1] -= 500 * np.hanning(800)
    np.save(tmp_path / "d.npy", samples + np.array([900, -400, 0, 0]))
    keys = {"data_file": "d.npy", "io_args": {"sampling_rate": 20_000, "units": "uV"}}
    return keys | {"probe": {"spacing": 0.1}, "multiunit": {}}, times


def test_the_robust_rule_finds_the_spikes_and_weegits_finds_noise(spiking, loaded):
    keys, times = spiking
    trains = loaded(**keys, filters=[{"channels": "all", "lowpass": 100}]).activity.trains
    assert trains[1].times == pytest.approx(times, abs=1e-4)
    assert [len(trains[k].times) for k in (0, 2, 3)] == pytest.approx([0, 0, 0], abs=1)
    noisy = loaded(**keys | {"multiunit": {"noise": "sd", "threshold": 2}}).activity.trains
    assert len(noisy[0].times) / 20 == pytest.approx(245, rel=0.1)
    assert len(noisy[3].times) == 0


def test_a_band_beyond_the_rate_is_refused(spiking, loaded):
    (error,) = loaded(**spiking[0] | {"multiunit": {"band": [400, 12_000]}}).result_errors
    assert "below 10000 Hz" in error.text


def test_the_depth_overview_of_two_periods(spiking, processed, tmp_path):
    rows = [f"{t},,go,,{'bad' * (t == 5)}" for t in [*range(1, 20), 19.95]]
    rows += ["0,10,Period,early,", "10,20,Period,late,"]
    (tmp_path / "e.csv").write_text("\n".join(["Start (s),End (s),Type,Label,Status", *rows]))
    overview = {"events": "go", "after": 0.1, "periods": ["early", "late"]}
    said = processed(**spiking[0], epoch_encoder_file="e.csv", depth_overview=overview)["said"]
    early, late = loadmat(tmp_path / "out/depth_overview.mat", simplify_cells=True)["profiles"]
    assert (early["events_used"], early["events_bad"], late["events_truncated"]) == (8, 1, 1)
    assert "late: 10 events (1 truncated left out)" in said
    assert (early["rates"][1, 12], late["rates"][1, 12]) == pytest.approx((200, 400))
    assert (early["mean_rates"][1], late["mean_rates"][1]) == pytest.approx((10, 20))
    assert late["csd"][1:3, 1980:2020].mean(axis=1) == pytest.approx([-0.1, 0.05], rel=0.02)


def test_the_depth_overview_tells_of_missing_samples(processed, tmp_path):
    samples = np.zeros((7, 5000))
    samples[:, [1010, 2010, 3010]] = np.arange(7)[:, None] ** 2 * [1, 9, 1]
    samples[3], samples[1, 2020] = np.nan, np.nan
    write_mat(tmp_path / "d.mat", [analog(f"c{k}", row) for k, row in enumerate(samples)])
    (tmp_path / "e.csv").write_text("Start (s),End (s),Type\n1,,go\n2,,go\n3,,go\n")
    keys = {"probe": {"spacing": 0.1}, "depth_overview": {"events": "go"}}
    said = processed(data_file="d.mat", annotations_file="e.csv", **keys)["said"]
    assert '2 events (1 truncated left out); "c3" taken as bad' in said
    profile = loadmat(tmp_path / "out/depth_overview.mat", simplify_cells=True)["profiles"]
    assert profile["csd"][1:-1, 60] == pytest.approx([-2e-4] * 5)


def test_sixteen_bit_samples_go_into_an_lfp_exactly(loaded, tmp_path):
    counts = np.random.default_rng(0).integers(-32768, 32768, (999, 4)).astype("<i2")
    counts.tofile(tmp_path / "d.bin")
    layout = {"sampling_rate": 30_000, "nb_channel": 4, "dtype": "int16", "signal_gain": 0.195}
    probe = {"spacing": 0.1, "channels": ["ch3", "ch2", "ch1"]}
    dataset = loaded(data_file="d.bin", io_args=layout | {"units": "uV"}, probe=probe)
    write_lfp(dataset, tmp_path / "a.lfp", Job())
    assert (tmp_path / "a.lfp").read_bytes() == counts[:, ::-1].tobytes()
    back = open_recording(tmp_path / "a.lfp", None, None)
    assert back.channels["ch3"].pieces[0].read() == pytest.approx(counts[:, 3] * 0.195)
    assert not back.notices


def test_an_lfp_does_not_replace_a_header_that_nobody_was_asked_about(loaded, tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", np.ones(5))])
    (header := tmp_path / "a.header.json").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        write_lfp(loaded(data_file="d.mat"), tmp_path / "a.lfp", Job())
    assert header.read_text() == "mine" and not (tmp_path / "a.lfp").exists()


def test_real_sweeps_survive_conversion_and_unequal_ones_are_refused(data, loaded, tmp_path):
    dataset = loaded(data_file=str(data / "abf/File_axon_3.abf"))
    write_lfp(dataset, tmp_path / "a.lfp", Job())
    back = open_recording(tmp_path / "a.lfp", None, None).channels["VmRK"]
    assert (back.units, back.pieces[4].rate) == ("mV", 20_000)
    expected = dataset.raw.channels["VmRK"].pieces[4].read()
    assert back.pieces[4].read() == pytest.approx(expected, abs=0.002)
    write_mat(tmp_path / "d.mat", *[[analog("a", np.ones(n))] for n in (5, 6)])
    with pytest.raises(InputError, match="one length"):
        write_lfp(loaded(data_file="d.mat"), tmp_path / "b.lfp", Job())
