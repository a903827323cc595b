import json

import h5py
import neo
import numpy as np
import pandas as pd
import pyedflib
import pynwb
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal as scipy
from scipy.io import loadmat

from neurotic_like.cli.main import main
from neurotic_like.export.signals.edf import record_duration
from neurotic_like.readers.opening import open_recording
from neurotic_like.signals.resample import resampled
from tests.making import analog, pulses, signal_of, write_mat

NERVE = np.random.default_rng(0).normal(0, 5, 2500) + pulses([0.5, 2], 2.5)
FORCE = 3 + np.sin(np.arange(250) / 9)
FILTERED = scipy.sosfiltfilt(scipy.butter(4, 20, "highpass", fs=1000, output="sos"), NERVE)


@pytest.fixture
def export(tmp_path, capsys):
    def export(name, *flags, starts=(640,), fails=False):
        sweeps = [
            [analog("Nerve µ/1", NERVE, t_start=t), analog("Force", FORCE, 100, t, "mN")]
            for t in starts
        ]
        write_mat(tmp_path / "d.mat", *sweeps)
        (tmp_path / "e.csv").write_text(
            f"Start (s),End (s),Type,Label\n{starts[-1] + 1},{starts[-1] + 1.5},bite,é\n", "utf-8"
        )
        keys = {
            "data_file": "d.mat",
            "epoch_encoder_file": "e.csv",
            "filters": [{"channel": "Nerve µ/1", "highpass": 20}],
            "amplitude_discriminators": [
                {"name": "u", "channel": "Nerve µ/1", "amplitude": [50, 200]}
            ],
        }
        (tmp_path / "d.yml").write_text(yaml.safe_dump({"d": keys}))
        assert (
            main(["export", str(tmp_path / "d.yml"), "--out", str(tmp_path / "out" / name), *flags])
            == fails
        )
        return capsys.readouterr().err if fails else tmp_path / "out" / name

    return export


@pytest.mark.parametrize("starts", [(640,), (640, 650)])
def test_nwb_is_valid_and_whole(export, starts):
    path = export("x.nwb", starts=starts)
    assert pynwb.validate(path=path) == []
    with pynwb.NWBHDF5IO(path) as io:
        file = io.read()
        nerve, force = file.acquisition["ElectricalSeries"], file.acquisition["Force"]
        assert nerve.get_data_in_units()[-2500:, 0] * 1e6 == pytest.approx(FILTERED, abs=1e-6)
        assert nerve.get_timestamps()[-1] == pytest.approx(starts[-1] + 2.499)
        assert (force.unit, list(force.data[:250])) == ("mN", list(FORCE))
        assert file.units["spike_times"][0].tolist() == [t + k for t in starts for k in (0.5, 2)]
        assert file.intervals["annotations"].to_dataframe().iloc[0].tolist() == [
            starts[-1] + 1,
            starts[-1] + 1.5,
            "bite",
            "é",
        ]
    assert [p.t_start for p in open_recording(path).channels["Nerve µ/1"].pieces] == list(starts)
    record = json.loads(path.with_name("x.nwb.provenance.json").read_text())
    assert (
        record["settings"]["filters"][0]["highpass"] == 20
        and len(record["inputs"][1]["sha256"]) == 64
    )


def test_mat_opens_in_neo(export):
    path = export("x.mat", starts=(640, 650))
    last = neo.io.NeoMatlabIO(str(path)).read_block().segments[1]
    assert last.analogsignals[0].rescale("uV").magnitude[:, 0] == pytest.approx(FILTERED, abs=1e-6)
    assert (last.analogsignals[1].t_start.item(), last.analogsignals[1].sampling_rate.item()) == (
        650,
        100,
    )
    assert (
        last.spiketrains[0].magnitude.tolist() == [650.5, 652]
        and last.epochs[0].durations.item() == 0.5
    )
    assert "block" in loadmat(path)


def test_edf_is_right_to_half_a_step(export):
    with pyedflib.EdfReader(str(export("x.edf"))) as file:
        assert file.getSignalLabels() == [
            "Nerve u/1",
            "Force",
        ] and file.getSampleFrequencies().tolist() == [1000, 100]
        for i, expected in enumerate([FILTERED, FORCE]):
            assert file.readSignal(i)[: len(expected)] == pytest.approx(
                expected, abs=np.ptp(expected) / 130_000
            )
        onsets, _, texts = file.readAnnotations()
    assert sorted(zip(onsets, texts, strict=True)) == [
        (0.5, "Spike u"),
        (1, "bite (é)"),
        (2, "Spike u"),
        (2.5, "Padding"),
    ]
    assert "Join the sweeps" in export("y.edf", starts=(0, 9), fails=True)


@pytest.mark.parametrize("rates", [[1000, 100], [24414.0625], [1017.25, 0.5]])
def test_an_edf_record_holds_whole_samples(rates):
    found = record_duration(rates)
    assert len(f"{found:g}") <= 8 and all(abs(r * found - round(r * found)) < 1e-9 for r in rates)


def test_csv_of_a_span_with_channels_rearranged_and_resampled(export, tmp_path):
    assert "not sampled together" in export("x.csv", fails=True) and not list(
        (tmp_path / "out").iterdir()
    )
    path = export(
        "x.csv",
        "--rate",
        "1000",
        "--span",
        "640.4",
        "641.2",
        "--channel",
        "Force",
        "--channel",
        "Nerve µ/1",
    )
    table = pd.read_csv(path)
    assert list(table) == ["Time (s)", "Force (mN)", "Nerve µ/1 (uV)"]
    assert table.to_numpy() == pytest.approx(
        np.column_stack(
            [
                640 + np.arange(400, 1200) / 1000,
                3 + np.sin(np.arange(400, 1200) / 90),
                FILTERED[400:1200],
            ]
        ),
        abs=1e-3,
    )
    assert pd.read_csv(path.with_name("x.spikes.csv"))["Time (s)"].tolist() == [640.5]
    assert pd.read_csv(path.with_name("x.annotations.csv"))["Type"].tolist() == ["bite"]


def test_sweeps_are_split_or_joined(export):
    path = export("j.csv", "--join", "--raw", "--split", "channel", starts=(640, 650))
    force = pd.read_csv(path.with_name("j-2-Force.csv")).to_numpy()
    assert force == pytest.approx(np.column_stack([640 + np.arange(500) / 100, np.tile(FORCE, 2)]))
    assert pd.read_csv(path.with_name("j.spikes.csv"))["Time (s)"].tolist() == [
        640.5,
        642,
        643,
        644.5,
    ]
    assert pd.read_csv(path.with_name("j.annotations.csv")).iloc[0, :2].tolist() == [643.5, 644]
    export("s.edf", "--split", "sweep", starts=(640, 650))
    assert sorted(p.name for p in path.parent.glob("s-*")) == ["s-part001.edf", "s-part002.edf"]


def test_sigmate_files_have_five_channels_and_times_from_one_interval(tmp_path):
    write_mat(tmp_path / "d.mat", [analog(f"c{k}", [k, -k], t_start=7) for k in range(8)])
    assert main(["export", str(tmp_path / "d.mat"), "--out", str(tmp_path / "s.txt")]) == 0
    first, second = (np.loadtxt(tmp_path / f"s_file_{j}.txt", delimiter=",") for j in (1, 2))
    assert first[1].tolist() == [0.002, 0, -1, -2, -3, -4] and second[0].tolist() == [
        0.001,
        5,
        6,
        7,
    ]
    assert main(["export", str(tmp_path / "d.mat"), "--out", str(tmp_path / "d.mat")]) == 1


@pytest.mark.parametrize(("old", "new"), [(30_000, 1000), (24414.0625, 1000), (500, 1250)])
def test_resampling_keeps_the_band_and_lets_nothing_fold_back(old, new):
    def kept(times):
        return 1000 + np.sin(2 * np.pi * 190 * times)

    times = np.arange(round(2 * old)) / old
    (made,) = resampled(
        [signal_of(kept(times) + (old > new) * np.sin(2 * np.pi * 510 * times), old)], new
    )
    assert made.rate == new and made.t_stop == pytest.approx(2, abs=2 / new)
    assert made.read()[200:-200] == pytest.approx(
        kept(np.arange(made.length) / new)[200:-200], abs=5e-4
    )


@given(st.integers(2, 900), st.sampled_from([1, 30, 400, 700, 1500, 3000]), st.integers(1, 200))
def test_resampling_is_the_same_in_chunks_of_any_size(length, rate, size):
    (made,) = resampled([signal_of(NERVE[:length])], rate)
    parts = [
        made.read(at, at + size + made.length // 9)
        for at in range(0, made.length, size + made.length // 9)
    ]
    assert np.concatenate(parts) == pytest.approx(made.read(), abs=1e-9)


@pytest.mark.parametrize("rate", [1000 / 3, 24414.0625 / 24, 20_000])
def test_edflib_opens_a_file_whose_records_are_no_whole_seconds(tmp_path, rate):
    samples = np.sin(np.arange(round(rate * 30)) / 9)
    write_mat(tmp_path / "d.mat", [analog(f"c{k}", samples, rate) for k in range(30)])
    assert main(["export", str(tmp_path / "d.mat"), "--out", str(tmp_path / "x.edf")]) == 0
    with pyedflib.EdfReader(str(tmp_path / "x.edf")) as file:
        assert file.getSampleFrequency(0) == pytest.approx(rate)
        assert np.abs(file.readSignal(29)[: len(samples)] - samples).max() < 1e-4


def test_no_export_replaces_another_datasets_file_or_a_strangers(tmp_path, capsys):
    for name in ("a", "b", "stranger"):
        write_mat(tmp_path / f"{name}.mat", [analog("x", FORCE)])
    (tmp_path / "b.mat.provenance.json").touch()
    (path := tmp_path / "d.yml").write_text("a: {data_file: a.mat}\nb: {data_file: b.mat}")
    for name, reason in [("b.mat", "another dataset"), ("stranger.mat", "no such export")]:
        assert main(["export", str(path), "--out", str(tmp_path / name)]) == 1
        assert reason in capsys.readouterr().err


def test_channels_of_several_rates_come_back_from_nwb_by_their_names(tmp_path):
    write_mat(tmp_path / "d.mat", [analog("fast", NERVE), analog("slow", FORCE, 100)])
    assert main(["export", str(tmp_path / "d.mat"), "--out", str(tmp_path / "x.nwb")]) == 0
    assert sorted(open_recording(tmp_path / "x.nwb").channels) == ["fast", "slow"]


@pytest.mark.parametrize("suffix", ["nwb", "mat"])
def test_spikes_with_no_signals_are_exported(copy_of, tmp_path, suffix):
    source, target = copy_of("nwb/A8604-211122.nwb"), tmp_path / f"x.{suffix}"
    assert main(["export", str(source), "--out", str(target)]) == 0
    with h5py.File(source) as file:
        count = len(file["units/spike_times"])
    assert sum(len(t.times) for s in open_recording(target).sweeps for t in s.trains) == count
