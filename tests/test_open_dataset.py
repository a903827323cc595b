"""`open_dataset`, against independent values and the files of `process`."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyabf
import pytest
import quantities as pq
import yaml
from scipy.io import loadmat
from scipy.stats import norm

from neurotic_like import InputError, make_demo, open_dataset
from neurotic_like.cli.main import main
from neurotic_like.dataset import discriminators
from tests.making import analog, pulses, write_mat

ROOT = Path(__file__).parents[1]
DEMOS = list(yaml.safe_load((ROOT / "neurotic_like/demo/demo.yml").read_text("utf-8")))
UNITS = [{"name": n, "channel": n.upper(), "amplitude": [50, 150]} for n in "ab"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return make_demo(tmp_path_factory.mktemp("demo"))


BURSTS = {"spiketrain": "a", "thresholds": [0.5, 0.5]}


@pytest.fixture
def small(tmp_path):
    signals = [analog("A", pulses([1, 2, 3])), analog("B", pulses([4, 5]))]
    write_mat(tmp_path / "d.mat", signals)
    keys = {"data_file": "d.mat", "amplitude_discriminators": UNITS}
    (tmp_path / "d.yml").write_text(yaml.safe_dump({"d": keys}))
    return open_dataset(tmp_path / "d.yml")


def values(signal, unit=None):
    return (signal.rescale(unit) if unit else signal).magnitude[:, 0]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_tables_are_those_of_process(path, name, out):
    assert main(["process", str(path), name, "--out", str(out)]) == 0
    dataset = open_dataset(path, name)
    files = list(out.glob("*.csv"))
    assert len(files) >= 3
    for file in files:
        pd.testing.assert_frame_equal(dataset.table(file.stem), pd.read_csv(file), check_exact=True)
    return dataset


@pytest.mark.parametrize("name", DEMOS)
def test_tables_equal_the_files_of_process_and_their_columns_are_documented(demo, name, tmp_path):
    dataset = assert_tables_are_those_of_process(demo, name, tmp_path)
    page = (ROOT / "docs/python.md").read_text("utf-8")
    for table in dataset.tables:
        line = re.search(rf"^\| `{table}` \|.*", page, re.M)[0]
        assert [c for c in dataset.table(table) if f"`{c}`" not in line] == []


def test_the_aplysia_data_give_neurotics_spikes_rates_and_rauc(aplysia, tmp_path):
    expected = json.loads((aplysia / "analysis.json").read_text())
    dataset = assert_tables_are_those_of_process(
        aplysia / "analysis.yml", "analysis", tmp_path / "o"
    )
    assert dataset.spikes("B3") == pytest.approx(expected["spikes"]["B3"], abs=1e-6)
    rate = dataset.signal("B8 rate", 650, 660)
    kernels = norm.pdf(rate.times.magnitude[:, None], expected["spikes"]["B8"], 0.25)
    assert values(rate, "Hz") == pytest.approx(kernels.sum(axis=1), abs=0.1)
    for name, area in expected["rauc"].items():
        got = values(dataset.signal(f"{name} RAUC"), area["units"])
        assert got[25::50] == pytest.approx(area["every_50th"], rel=0.005)
    marks = pd.read_csv(aplysia / "example-data/epoch-encoder.csv")
    assert set(marks["Start (s)"].round(4)) <= set(dataset.table("marks")["Start (s)"].round(4))


def test_csd_and_averages_follow_from_the_signals(demo, tmp_path):
    rat = open_dataset(demo, "Synthetic cortex")
    above, at, below = (values(rat.signal(f"ch{k}", 1, 2), "V") for k in (6, 7, 8))
    csd = -(above - 2 * at + below) / 0.1**2
    assert values(rat.signal("ch7 CSD", 1, 2), "V/mm**2") == pytest.approx(csd, abs=1e-12)

    stimuli = rat.events("stimulus")["Start (s)"].to_numpy()
    period = rat.table("marks").query("Label == 'weak'").iloc[0]
    weak = stimuli[(stimuli >= period["Start (s)"]) & (stimuli < period["End (s)"])]
    whole = rat.signal("ch7")

    def mean(times, lags, unit):
        at = np.rint((times[:, None] + lags.to_numpy()) * float(whole.sampling_rate)).astype(int)
        centred = values(whole, unit)[at].mean(axis=0)
        return centred - centred.mean()

    depth = rat.table("depth_overview").query("Period == 'weak' and Channel == 'ch7'")
    lfp = depth["LFP (V)"].to_numpy()
    assert lfp - lfp.mean() == pytest.approx(mean(weak, depth["Time (s)"], "V"), abs=1e-9)
    rates = rat.table("depth_rates").query("Period == 'weak' and Channel == 'ch7'")
    lags = (rat.spikes("ch7 MUA")[:, None] - weak).ravel()
    count = ((lags >= -0.02) & (lags < 0.1)).sum()
    assert rates["Rate (Hz)"].mean() == pytest.approx(count / len(weak) / 0.12, rel=0.02)

    rat.export(tmp_path)
    first = loadmat(tmp_path / "evoked.mat", simplify_cells=True)["averages"][0]
    evoked = rat.table("evoked_averages").query("Value == 20 and Channel == 'ch7'")
    lfp, unit = evoked["Mean"].to_numpy(), evoked["Unit"].iloc[0]
    expected = mean(first["stimulus_times"], evoked["Time (s)"], unit)
    assert lfp - lfp.mean() == pytest.approx(expected, abs=1e-6 * np.ptp(lfp))


def test_the_scores_of_artifact_windows_are_their_power(demo):
    dataset = open_dataset(demo, "Synthetic artifacts")
    table = dataset.table("artifact_windows").query("Channel == 'CA1'")
    samples = values(dataset.with_settings(cleaning=None).signal("CA1"))
    powers = (samples.reshape(len(table), -1) ** 2).mean(axis=1)
    assert np.corrcoef(table["Score"], powers)[0, 1] > 0.999
    assert (table["Label"] == (table["Score"] > table["Threshold"])).all()


def test_hfo_rates_count_the_detections(demo):
    dataset = open_dataset(demo, "Synthetic HFOs")
    summary = dataset.table("hfo_summary").query("Events > 0").set_index(["Source", "Channel"])
    counts = dataset.table("detections").groupby(["Source", "Channel"]).size()
    assert summary["Events"].to_dict() == counts.to_dict()
    assert summary["Rate (1/min)"].to_dict() == pytest.approx(counts.to_dict(), rel=0.05)


def test_a_signal_runs_across_sweeps_with_nan_between_them(copy_of):
    dataset = open_dataset(path := copy_of("abf/File_axon_3.abf"))
    abf, name = pyabf.ABF(str(path)), dataset.channels[1]
    sweeps, whole = dataset.sweeps(name), dataset.signal(name)
    assert len(sweeps) == 5 and "in 5 sweeps" in repr(dataset)
    for k, sweep in enumerate(sweeps):
        abf.setSweep(k, 1)
        assert values(sweep) == pytest.approx(abf.sweepY, abs=1e-4)
        assert np.array_equal(whole.time_slice(sweep.t_start, sweep.t_stop), sweep)
        assert np.array_equal(dataset.signal(name, sweep.t_start, sweep.t_stop), sweep)
    assert np.isfinite(values(whole)).sum() == 5 * len(abf.sweepY)


@pytest.mark.parametrize(
    ("second", "reason"), [({"t_start": 1e7}, "too far"), ({"t_start": 5, "rate": 10}, "rate")]
)
def test_sweeps_that_cannot_be_one_signal_are_given_apart(tmp_path, second, reason):
    sweeps = [analog("A", [1, 2])], [analog("A", [3, 4], **second)]
    dataset = open_dataset({"data_file": write_mat(tmp_path / "d.mat", *sweeps)}, "two")
    with pytest.raises(InputError, match=f"{reason}.*Use sweeps"):
        dataset.signal("A")
    assert [values(sweep).tolist() for sweep in dataset.sweeps("A")] == [[1, 2], [3, 4]]


def test_a_span_holds_its_start_and_not_its_stop_and_the_samples_are_the_callers_own(small):
    signal = small.signal("A", 1000 * pq.ms, 2)
    assert (float(signal.t_start), len(signal), np.flatnonzero(signal).tolist()) == (1, 1000, [0])
    assert len(small.signal("A", -5, 99)) == 10_000
    signal *= 0
    assert values(small.signal("A", 1, 2))[0] == 100


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda d: d.signal("a"), 'Did you mean "A"'),
        (lambda d: d.signal(0), "0 is no name"),
        (lambda d: d.signal(["A", "B"]), "Give one name"),
        (lambda d: d.signal("b rate"), '"firing_rates" gives no rate of "b"'),
        (lambda d: d.table("bursts"), 'rows of "detections"'),
        (lambda d: d.with_settings(burst_detectors=[BURSTS]).events("a"), 'you mean "a burst"'),
        (lambda d: d.with_settings(amplitude_discriminators=3), "^dataset .d.: amplitude"),
        (lambda d: open_dataset({"data_file": "d.mat"}, 1), "1 is no name"),
        (lambda d: d.signal("A", 20, 30), "runs from 0 to 10 s"),
        (lambda d: d.signal("A", 3, 2), "later than start"),
        (lambda d: d.signal("A", np.nan), "start cannot be"),
        (lambda d: d.signal("A", 1, 2 * pq.mV), "stop cannot be"),
        (lambda d: d.table("spike"), 'Did you mean "spikes"'),
        (lambda d: d.spikes("c"), 'Choose from "a", "b"'),
        (lambda d: d.events("c"), "no type of event"),
        (lambda d: d.with_settings(filter=[]), 'Did you mean "filters"'),
        (lambda d: d.with_settings(t_width="wide"), "t_width"),
        (lambda d: d.with_settings(data_file="gone.mat"), "gone.mat"),
        (lambda d: d.export("x.png"), "end the name with .*zip"),
        (lambda d: d.export("folder", ["A"]), "whole dataset"),
        (lambda d: open_dataset(3), "not int"),
    ],
)
def test_wrong_input_is_explained(small, call, reason):
    with pytest.raises(InputError, match=reason):
        call(small)


def test_a_step_that_fails_spoils_only_its_dependants(small):
    broken = small.with_settings(
        amplitude_discriminators=[UNITS[0], UNITS[1] | {"channel": "C"}],
        firing_rates=[{"name": n, "kernel": "GaussianKernel", "sigma": 0.1} for n in "ab"],
    )
    assert broken.spikes("a").tolist() == [1, 2, 3] and broken.signal("a rate").max() > 3 * pq.Hz
    for call in (lambda: broken.table("spikes"), lambda: broken.signal("b rate"), broken.to_neo):
        with pytest.raises(InputError, match='"C" is not in d'):
            call()
    for faulty in ({"channel": "B", "lowpass": 9000}, {"channel": "BB", "lowpass": 5}):
        broken = small.with_settings(filters=[faulty])
        assert values(broken.signal("A")).sum() == 300 and len(broken.spikes("a")) == 3
        assert len(broken.with_settings(amplitude_discriminators=UNITS[:1]).table("spikes")) == 3
        for read, name in [(broken.signal, "B"), (broken.spikes, "b"), (broken.table, "spikes")]:
            with pytest.raises(InputError, match="filters, item 1"):
                read(name)
    broken = small.with_settings(annotations_file="gone.csv")
    assert len(broken.table("spikes")) == 5
    with pytest.raises(InputError, match="gone"):
        broken.table("marks")


@pytest.mark.parametrize("faulty", ["A", "B"])
def test_a_faulty_filter_spoils_all_that_follows_from_its_channel_and_no_more(small, faulty):
    broken = small.with_settings(
        filters=[{"channel": faulty, "lowpass": 9000}],
        amplitude_discriminators=UNITS[:1],
        burst_detectors=[{"spiketrain": "a", "name": "run", "thresholds": [0.5, 0.5]}],
        firing_rates=[{"name": "a", "kernel": "GaussianKernel", "sigma": 0.1}],
    )
    reads = [(broken.events, "run"), (broken.table, "detections"), (broken.sweeps, "a rate")]
    for read, name in reads:
        if faulty == "B":
            assert len(read(name)) == 1
        else:
            with pytest.raises(InputError, match="filters, item 1"):
                read(name)
    assert broken.table("marks").empty


def test_a_faulty_filter_spoils_the_channels_that_are_referenced_to_its_own(small):
    steps = [{"channel": "B", "lowpass": 9000}, {"channels": ["A", "B"], "reference": "average"}]
    with pytest.raises(InputError, match="filters, item 1"):
        small.with_settings(filters=steps).signal("A")


def test_with_settings_shares_results_and_changes_nothing(small, tmp_path, monkeypatch):
    searched, real = [], discriminators.discriminate

    def counting(pairs, *more):
        searched.extend(channel.name for channel, _ in pairs)
        return real(pairs, *more)

    monkeypatch.setattr(discriminators, "discriminate", counting)
    (tmp_path / "marks.csv").write_text("Start (s),End (s),Type,Label\n1,2,bite,\n")
    write_mat(tmp_path / "e.mat", [analog("A", pulses([7])), analog("B", pulses([8]))])
    before, spikes = contents(tmp_path), small.table("spikes")
    filtered = small.with_settings(filters=(filters := [{"channel": "B", "lowpass": 5}]))
    filters.clear()
    assert filtered.with_settings(t_width=2).table("spikes")["Unit"].tolist() == ["a"] * 3
    marked = small.with_settings(annotations_file="marks.csv")
    assert marked.table("marks")["Type"].tolist() == ["bite"] and small.table("marks").empty
    assert marked.table("spikes").equals(spikes) and small.table("spikes").equals(spikes)
    assert searched == ["A", "B", "B"]
    assert small.with_settings(data_file="e.mat").spikes("a").tolist() == [7]
    assert small.with_settings(data_offset=10).spikes("a").tolist() == [11, 12, 13]
    assert contents(tmp_path) == before


def test_exports_hold_the_settings_in_use(small, tmp_path):
    with small.with_settings(amplitude_discriminators=UNITS[1:]) as other:
        assert [train.name for train in other.to_neo().segments[0].spiketrains] == ["b"]
        assert tmp_path / "part.edf" in other.export(tmp_path / "part.edf", "B", 4, 6)
        other.export(tmp_path / "pack.zip")
    part = open_dataset(tmp_path / "part.edf")
    assert part.channels == ["B"]
    assert np.flatnonzero(values(part.signal("B")) > 50).tolist() == [0, 1000]
    shutil.unpack_archive(tmp_path / "pack.zip", tmp_path / "pack")
    assert open_dataset(next((tmp_path / "pack").rglob("dataset.yml"))).units == ["b"]


@pytest.mark.parametrize("suffix", ["nwb", "mat", "edf", "csv"])
def test_a_firing_rate_is_exported_where_it_is_named(small, tmp_path, suffix):
    rates = [{"name": "a", "kernel": "GaussianKernel", "sigma": 0.1}]
    small.with_settings(firing_rates=rates).export(path := tmp_path / f"r.{suffix}", "a rate")
    read = open_dataset(path)
    assert values(read.signal(read.channels[0])).max() == pytest.approx(norm.pdf(0, 0, 0.1), 0.01)


def test_a_misspelt_key_is_told_and_the_repr_lists_what_there_is(small, tmp_path, caplog):
    open_dataset({"data_file": tmp_path / "d.mat", "filter": []})
    assert 'Did you mean "filters"' in caplog.text
    assert repr(small).splitlines()[:3] == [
        '<Dataset "d", 0 to 10 s',
        '  channels: "A", "B"',
        '  units: "a", "b"',
    ]


def test_the_examples_of_the_reference_run_without_qt(demo, tmp_path):
    page = (ROOT / "docs/python.md").read_text("utf-8").partition("## Python console")[0]
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.S))
    code = code.replace("nl.make_demo()", repr(str(demo)))
    code += "import sys; assert not [m for m in sys.modules if 'Qt' in m]"
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    assert (tmp_path / "slug.nwb").exists()
