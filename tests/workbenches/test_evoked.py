import numpy as np
import pyabf
import pytest
from scipy.io import loadmat

from neurotic_like.base.errors import InputError
from neurotic_like.dataset.series import describe_series, recordings_in
from neurotic_like.descriptor import read_descriptor
from neurotic_like.workbenches.evoked.keys import MeasureWindow
from neurotic_like.workbenches.evoked.measures import measure
from tests.making import analog, write_mat
from tests.readers.formats.tdt_files import RATE, write_block
from tests.readers.formats.test_tdt import by_tdt

VALUES = {2: 10, 9: 50, 10: 200}  # by the block's number
ONSETS, JITTER = 0.1 + 0.25 * np.arange(9), [3, 40, 11, 25, 7, 33, 18, 0, 29]
DELAY, WIDTH = 0.02, 0.003  # s, of a Gaussian in time
# A parabola in depth, which a spline restores: 1 µV per µA per channel², so −2e-4 V/mm² per µA.
PROFILE = 1e-6 * ((np.arange(12) - 5.0) ** 2 - 40)
SINK = {"name": "sink", "variable": "csd", "start": 0.005, "end": 0.035, "polarity": "negative"}


def planted(number):
    rng, times = np.random.default_rng(number), np.arange(60_160) / RATE
    samples = rng.normal(0, 1e-7, (12, len(times)))
    for onset, late in zip(ONSETS, JITTER, strict=True):
        at = round(onset * RATE) + late
        wave = np.exp(-(((times - times[at] - DELAY) / WIDTH) ** 2) / 2)
        samples += VALUES[number] * np.outer(PROFILE, wave)
        samples[:, at] -= 0.05  # an artifact that goes down
    if number == 9:
        samples[7, round((ONSETS[3] + 0.018) * RATE) :][:100] += 2e-6
        samples[8, round(ONSETS[6] * RATE) :][:5000] += np.linspace(0, 4e-7, 5000)
    samples[4], samples[0] = 0, rng.normal(0, 0.05, len(times))
    return samples.astype(np.float32)


@pytest.fixture(scope="module")
def tank(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tank")
    for number in VALUES:
        streams = {"Raws": planted(number), "Mult": np.zeros((3, 60_160))}
        write_block(folder / f"Block-{number}", streams, {"EpcV": list(ONSETS)})
    return folder


def experiment(tank, **changes):
    windows = [SINK | {"channel": name} for name in ("Raws 5", "Raws 8")]
    response = {"name": "field", "events": "EpcV", "before": 0.01, "after": 0.15}
    response |= {"align": "artifact", "reject_outliers": True, "windows": windows}
    return {
        "recordings": [{"data_file": f"{tank}/Block-{n}", "value": v} for n, v in VALUES.items()],
        "probe": {"spacing": 0.1},
        "evoked_responses": [response | changes],
    }


def test_tdts_own_package_reads_the_experiment(tank):
    block = by_tdt(tank / "Block-9")
    assert np.array_equal(block.streams.Raws.data[:, :60_160], planted(9))
    assert block.epocs.EpcV.onset == pytest.approx(ONSETS, abs=1e-5)


def test_planted_sinks_outliers_and_dead_channels_are_recovered(tank, processed, tmp_path):
    tables = processed(**experiment(tank))
    table = tables["evoked"]
    peaks = -2e-4 * table["Value"].to_numpy()
    assert table["Value"].tolist() == [10, 50, 200] * 2
    assert table["Peak"].tolist() == pytest.approx(peaks, rel=0.01)
    assert table["Peak time (s)"].tolist() == pytest.approx([DELAY] * 6, abs=4e-4)
    assert table["Area"].tolist() == pytest.approx(peaks * WIDTH * (2 * np.pi) ** 0.5, rel=0.01)
    slopes = peaks / WIDTH / np.e**0.5
    assert table["First derivative"].to_numpy() == pytest.approx(slopes, rel=0.02, abs=0.05)
    assert table["Remark"].str.contains("interpolated").tolist() == [True] * 3 + [False] * 3
    assert table["Sweeps"].tolist()[3:] == [9, 8, 9]

    channels = tables["evoked_channels"]
    assert dict(zip(channels["Channel"], channels["Reason"].str[:4], strict=True)) == {
        "Raws 1": "nois",
        "Raws 5": "flat",
    }
    outliers = tables["evoked_outliers"].set_index(["Value", "Sweep", "Channel"])["Reason"]
    assert "size" in outliers[50, 4, "Raws 8"]
    assert "drift" in outliers[50, 7, "Raws 9"]
    assert len(outliers) < 5  # of 270; the rule raises a few false alarms
    saved = loadmat(tmp_path / "out/evoked.mat", simplify_cells=True)
    assert saved["measures"][2]["peak"] == pytest.approx(table["Peak"][2])
    assert np.isnan(saved["averages"][0]["csd"][:2]).all()  # the bad end is dropped


def test_a_person_overrules(tank, processed):
    words = [
        {"recording": 2, "sweep": 4, "channel": "Raws 8", "use": True},
        {"recording": 3, "sweep": 1, "use": False},
        {"channel": "Raws 5", "use": True},
    ]
    table = processed(**experiment(tank, overrule=words))["evoked"]
    assert table["Sweeps"].tolist()[3:] == [9, 9, 8]
    assert table["Remark"].isna().all()


def test_a_sweep_past_the_end_and_an_unequal_block_leave_the_rest(tank, processed, tmp_path):
    keys = experiment(tank, after=0.4, reject_outliers=False)
    keys["probe"]["bad"] = ["Raws 1", "Raws 5"]
    for name, samples in ("few", planted(2)[:9]), ("short", planted(2)[:, :2560]):
        write_block(tmp_path / "more" / name, {"Raws": samples}, {"EpcV": [0.1]})
        keys["recordings"].append({"data_file": f"more/{name}", "value": 10})
    tables = processed(**keys)
    table = tables["evoked"].query("Channel == 'Raws 8'")
    assert table["Sweeps"].tolist() == [8, 8, 8, 1]
    assert table["Peak"].tolist() == pytest.approx([-2e-3, -1e-2, -4e-2, -2e-3], rel=0.05)
    for words in ("Block-2: 1 of 9 sweeps", 'few: "Raws 10"', "short: there is no usable sweep"):
        assert words in tables["said"]


@pytest.mark.parametrize("source", [{"stimulus_channel": "stim"}, {"onset": 0.0175}])
def test_a_real_recording_gives_the_measures_computed_through_pyabf(data, processed, source):
    abf, sweeps = pyabf.ABF(path := data / "abf/File_axon_3.abf"), []
    for number in range(5):
        abf.setSweep(number, 0)
        zero = np.argmax(abf.sweepY > abf.sweepY.max() / 2)
        abf.setSweep(number, 1)
        sweeps.append(abf.sweepY[zero : zero + 2001].astype(float) / 1000)
    mean = np.mean(sweeps, axis=0)
    inside = mean[50:601]
    window = {"name": "w", "channel": "VmRK", "start": 0.0025, "end": 0.03, "area": "rectified"}
    response = {"name": "r", "before": 0.01, "after": 0.1, "windows": [window], **source}
    (row,) = processed(data_file=str(path), evoked_responses=[response])["evoked"].to_dict(
        "records"
    )
    expected = {
        "Peak": inside.max(),
        "Peak time (s)": (50 + inside.argmax()) / 20_000,
        "Area": np.trapezoid(np.abs(inside)) / 20_000,
        "First derivative": (mean[60:611] - mean[40:591]).max() / 1e-3,
        "Second derivative": (mean[70:621] - 2 * inside + mean[30:581]).min() / 1e-6,
        "Sweeps": 5,
    }
    assert {key: row[key] for key in expected} == pytest.approx(expected, rel=1e-5)


def test_the_four_areas_and_the_first_of_tied_peaks():
    values, window = (
        np.array([9.0, 0, 2, 2, 0, -1, 0, 9]),
        MeasureWindow(name="w", start=0.1, end=0.6),
    )
    found = measure(np.arange(8) / 10, values, 10, window)
    assert (found["Peak"], found["Peak time (s)"]) == (2, 0.2)
    areas = [found[f"{kind} area"] for kind in ("Total", "Positive", "Negative", "Rectified")]
    assert areas == pytest.approx([0.3, 0.4, -0.1, 0.5])


def test_raw_or_filtered_a_bad_event_and_too_few_sweeps(processed, tmp_path):
    samples = np.zeros(5000)
    samples[[1020, 2020, 3020]] = 100, 300, 9000
    write_mat(tmp_path / "d.mat", [analog("=a", samples)])
    (tmp_path / "e.csv").write_text("Start (s),End (s),Type,Status\n1,,s,\n2,,s,\n3,,s,bad\n")
    response = {"events": "s", "reject_outliers": True}
    response["windows"] = [{"name": "w", "start": 0, "end": 0.1}]
    tables = processed(
        data_file="d.mat",
        epoch_encoder_file="e.csv",
        filters=[{"channel": "=a", "lowpass": 50}],
        evoked_responses=[response | {"name": s, "signals": s} for s in ("raw", "filtered")],
    )
    raw, smooth = tables["evoked"]["Peak"]
    assert (raw, smooth) == (pytest.approx(2e-4), pytest.approx(2e-5, rel=0.05))
    assert tables["evoked"]["Channel"][0] == "'=a"
    assert tables["evoked_outliers"]["Reason"].tolist() == ["marked bad"] * 2
    assert "not looked for in 2 sweeps" in tables["said"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"events": "epcv"}, 'Did you mean "EpcV"'),
        ({"windows": [SINK | {"channel": "Raws 12"}]}, 'from "Raws 2" to "Raws 11"'),
    ],
)
def test_what_cannot_be_measured_is_an_error(tank, loaded, changes, words):
    (error,) = loaded(**experiment(tank, **changes)).result_errors
    assert words in error.text


@pytest.mark.parametrize("typed", ["1 2.5 30", "1, 2.5, 30", "1,2.5,30", "1; 2,5; 30"])
def test_a_folder_becomes_a_series_in_numeric_order(tank, typed):
    path = describe_series(tank, recordings_in(tank), typed, "mA")
    recordings = read_descriptor(path).entry().settings.recordings
    assert [(r.data_file, r.value) for r in recordings] == [
        ("Block-2", 1),
        ("Block-9", 2.5),
        ("Block-10", 30),
    ]
    with pytest.raises(InputError, match="1,000"):
        describe_series(tank, recordings_in(tank), "200 500 1,000", None)
    with pytest.raises(InputError, match="Give 3 numbers"):
        describe_series(tank, recordings_in(tank), "1 2", None)


def trials(tmp_path, noise, gains, change=lambda samples: None, stimulus=5.0, **response):
    """Ten sweeps on 8 channels, with a sink of 0.2 V/mm² × its gain on the fourth."""
    samples = np.random.default_rng(1).normal(0, noise, (9, 11_000))
    for second, gain in enumerate(gains, start=1):
        samples[:8, second * 1000 + 10 :][:, :40] -= 30 + 1000 * gain * np.eye(8)[3, :, None]
        samples[8, second * 1000 :][:2] += 1000 * stimulus
    change(samples)
    names = [*(f"ch{k}" for k in range(1, 9)), "stim"]
    write_mat(tmp_path / "d.mat", [analog(n, row) for n, row in zip(names, samples, strict=True)])
    response |= {"name": "r", "stimulus_channel": "stim", "before": 0.05, "after": 0.3}
    response |= {"reject_outliers": True, "windows": [SINK | {"channel": "ch4"}]}
    return {"data_file": "d.mat", "probe": {"spacing": 0.1}, "evoked_responses": [response]}


@pytest.mark.parametrize("stimulus", [5, -5])
def test_a_varying_response_with_one_jolt_is_no_broken_channel(processed, tmp_path, stimulus):
    gains = [0.7, 0.8, 0.9, 1, 50, 1, 1, 1.1, 1.2, 1.3]
    tables = processed(**trials(tmp_path, 5, gains, stimulus=stimulus))
    assert tables["evoked_channels"].empty
    assert tables["evoked"]["Peak"][0] == pytest.approx(-0.2, rel=0.01)


def test_a_constant_channel_is_found_in_data_with_no_noise(processed, tmp_path):
    keys = trials(tmp_path, 0, [1] * 10, lambda samples: samples[6].fill(3))
    assert processed(**keys)["evoked_channels"]["Channel"].tolist() == ["ch7"]


def test_noise_is_no_stimulus_and_an_idle_overrule_is_told_of(processed, tmp_path):
    tables = processed(
        **trials(tmp_path, 5, [1] * 10, stimulus=0, overrule=[{"sweep": 3, "use": False}])
    )
    assert tables["evoked"].empty
    assert "has no pulses" in tables["said"]
    assert "names sweep 3 of recording 1" in tables["said"]


def test_own_sweeps_with_an_onset_between_two_samples(processed, tmp_path):
    write_mat(tmp_path / "d.mat", *[[analog("a", np.ones(1000), rate=2500)]] * 3)
    response = {"name": "r", "onset": 0.011, "windows": [{"name": "w", "start": 0, "end": 0.1}]}
    assert processed(data_file="d.mat", evoked_responses=[response])["evoked"]["Sweeps"][0] == 3


def test_a_channel_that_the_first_block_lacks_keeps_its_depth(processed, tmp_path):
    for name, rate, rows in ("a", 1000, [0, 1, 3, 4, 5]), ("b", 2000, range(6)):
        signals = [analog(f"ch{k}", np.full(200, k**2), rate=rate) for k in rows]
        write_mat(tmp_path / f"{name}.mat", signals)
    table = processed(
        recordings=[{"data_file": "a.mat", "value": 1}, {"data_file": "b.mat", "value": 2}],
        probe={"spacing": 0.1},
        evoked_responses=[{"name": "r", "windows": [SINK | {"channel": "ch3"}]}],
    )["evoked"]
    assert table["Peak"].tolist() == pytest.approx([-2e-4, -2e-4])
