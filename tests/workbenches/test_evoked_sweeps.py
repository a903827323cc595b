"""Which sweeps go into an average, and what must have no say in that."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat

from neurotic_like.base.job import Job
from neurotic_like.cli.main import main
from neurotic_like.core.recording import Channel
from neurotic_like.workbenches.evoked.averages import analyse
from neurotic_like.workbenches.evoked.inputs import AveragingInputs
from neurotic_like.workbenches.evoked.pulses import find_pulses
from neurotic_like.workbenches.laminar.steps import depth_overview
from tests.making import analog, signal_of, write_mat

EVENTS = range(1, 13)  # s
RESPONSE = {"name": "r", "events": "s", "before": 0.05, "after": 0.3}
WINDOW = {"name": "w", "start": 0.01, "end": 0.1}


def noise(channels=8, length=14_000):
    return np.random.default_rng(3).normal(0, 5, (channels, length))


def written(tmp_path, electrodes, *others, rows=""):
    write_mat(
        tmp_path / "d.mat", [*(analog(f"ch{k}", x) for k, x in enumerate(electrodes)), *others]
    )
    rows = "".join(f"{time},,s,\n" for time in EVENTS) + rows
    (tmp_path / "e.csv").write_text(f"Start (s),End (s),Type,Status\n{rows}")
    return {"data_file": "d.mat", "epoch_encoder_file": "e.csv"}


def analysed(loaded, keys, **response):
    dataset = loaded(**keys, evoked_responses=[RESPONSE | response])
    assert dataset.result_errors == []
    return analyse(AveragingInputs.of(dataset, dataset.settings.evoked_responses[0]), Job())


def means(analysis):
    return {
        name: (int(part.recordings[0].counts[row]), part.recordings[0].lfp[row].tolist())
        for part in analysis.parts
        for row, name in enumerate(part.names)
    }


def test_the_exported_sd_is_the_sample_sd(processed, tmp_path):
    samples = noise(3)
    processed(**written(tmp_path, samples), evoked_responses=[RESPONSE])
    saved = loadmat(tmp_path / "out/evoked.mat", simplify_cells=True)["averages"]
    sweeps = np.array([samples[:, 1000 * t - 50 : 1000 * t + 301] for t in EVENTS]) * 1e-6
    assert saved["lfp"] == pytest.approx(sweeps.mean(axis=0), rel=1e-9)
    assert saved["sd"] == pytest.approx(sweeps.std(axis=0, ddof=1), rel=1e-9)


def test_a_rejected_event_starts_no_sweep(loaded, tmp_path):
    samples = np.zeros((3, 14_000))
    samples[1, 5520] = 1000
    keys = written(tmp_path, samples, rows="5.5,,s,rejected\n")
    (one,) = analysed(loaded, keys).recordings
    assert list(one.times.values()) == list(EVENTS) and not one.lfp.any()
    dataset = loaded(**keys, probe={"spacing": 0.1}, depth_overview={"events": "s"})
    (profile,) = dataset.get(depth_overview)
    assert (profile.used, profile.bad) == (12, 0) and not profile.potentials.any()


@pytest.mark.parametrize(
    "options",
    [{}, {"reject_on_all_channels": True}, {"align": "artifact", "reject_on_all_channels": True}],
)
@pytest.mark.parametrize("probe", [{}, {"probe": {"spacing": 0.1}}])
def test_no_window_changes_an_average(loaded, tmp_path, options, probe):
    electrodes, (force, hidden), slow = noise(3), noise(2), noise(1, 7000)[0]
    electrodes[:, 1000::1000] += 100
    slow[500::500] += 100
    electrodes[1, 2100:2200] += 900
    force[4100:4200] += 900
    hidden[6100:6200] += 900
    slow[4050:4100] += 900
    others = [
        analog("force", force, units="N"),
        analog("hidden", hidden, units="pA"),
        analog("slow", slow, rate=500),
    ]
    keys = written(tmp_path, electrodes, *others) | probe
    keys["plots"] = [{"channel": name} for name in ("ch0", "force", "slow")]
    plain = means(analysed(loaded, keys, reject_outliers=True, **options))
    lost = int(bool(options))
    counts = {"ch0": 12 - lost, "ch1": 11, "force": 11 - lost, "slow": 11}
    assert {name: plain[name][0] for name in counts} == counts
    for name in ("ch0", "force", "hidden", "slow"):
        windows = [WINDOW | {"channel": name}]
        found = means(analysed(loaded, keys, reject_outliers=True, windows=windows, **options))
        assert found[name][0] > 0
        assert {name: found[name] for name in plain} == plain


def test_windows_on_channels_of_two_rates_are_both_measured(processed, tmp_path):
    keys = written(tmp_path, np.ones((3, 14_000)), analog("f", np.full(1400, 2), 100, units="N"))
    windows = [WINDOW | {"channel": name} for name in ("f", "ch1")]
    table = processed(**keys, evoked_responses=[RESPONSE | {"windows": windows}])["evoked"]
    assert table[["Peak", "Unit", "Sweeps"]].to_numpy().tolist() == [[2, "N", 12], [1e-6, "V", 12]]


def test_sweeps_in_different_units_are_averaged_in_one(processed, tmp_path):
    sweeps = ([analog("i", np.full(200, x), units=unit)] for unit, x in [("pA", 2000), ("nA", 4)])
    write_mat(tmp_path / "d.mat", *sweeps)
    table = processed(data_file="d.mat", evoked_responses=[{"name": "r", "windows": [WINDOW]}])
    assert table["evoked"][["Peak", "Unit"]].to_numpy().tolist() == [[3000, "pA"]]


@pytest.mark.parametrize("value", [0, 32767])
@pytest.mark.parametrize("stop", [3150, 7500])
def test_held_sweeps_are_left_out_and_hide_no_fault(loaded, tmp_path, value, stop):
    samples = noise()
    samples[2] *= 20
    samples[5] = 7
    samples[4, 10_100:10_200] += 80
    samples[:, 900:stop] = value
    samples[[5, 6], 11_100] = 1e6
    findings = analysed(loaded, written(tmp_path, samples), reject_outliers=True).findings
    assert {f.channel: f.reason[:4] for f in findings if not f.sweep} == {
        "ch2": "nois",
        "ch5": "flat",
    }
    flat = set(range(1, stop // 1000 + 1))
    for name, outliers in ("ch0", set()), ("ch4", {10}), ("ch6", {11}):
        assert {f.sweep for f in findings if f.channel == name} == flat | outliers


def test_most_channels_can_be_dead(loaded, tmp_path):
    samples = noise()
    samples[:5] = 0
    findings = analysed(loaded, written(tmp_path, samples), reject_outliers=True).findings
    assert [f.channel for f in findings if not f.sweep] == [f"ch{k}" for k in range(5)]


def stimulus(size=1, width=5, heights=(1000,) * 12):
    samples = 2500 + size * noise(1)[0]
    for time, height in zip(EVENTS, heights, strict=False):
        samples[1000 * time :][:width] += height
    return samples


def pulses_of(samples, share=0.5, chunk_size=2**19):
    return find_pulses(Channel("x", [signal_of(samples, chunk_size=chunk_size)]), share, Job())


@pytest.mark.parametrize(("size", "width"), [(1, 5), (0, 5), (1, 1), (0, 1)])
@pytest.mark.parametrize("value", [0, 32767, -32768])
@pytest.mark.parametrize("place", [slice(2500, 2501), slice(2200, 2900), slice(900)])
def test_a_fault_of_the_stimulus_channel_is_no_pulse_and_hides_none(size, width, value, place):
    samples = stimulus(size, width)
    samples[place] = value
    found = pulses_of(samples)
    assert found.times.tolist() == list(EVENTS)
    assert found.faults.tolist() == [(place.start or 0) / 1000]


def test_a_mostly_zero_filled_stimulus_channel():
    samples, idle = stimulus(), noise(1)[0]
    samples[:8500] = idle[:8500] = 0
    assert pulses_of(samples).times.tolist() == [9, 10, 11, 12]
    assert not pulses_of(idle).times.size


def test_the_strongest_pulse_is_no_fault():
    samples = stimulus(0, 20, [1000, 100, 100, 100, 100])
    assert pulses_of(samples).times.tolist() == [1]
    assert pulses_of(samples, 0.05).times.tolist() == [1, 2, 3, 4, 5]


@given(st.integers(300, 3000))
def test_pulses_do_not_depend_on_the_chunks(chunk_size):
    samples = stimulus(width=40)
    samples[2200:2900], samples[4010] = 32767, np.nan
    assert pulses_of(samples, chunk_size=chunk_size).times.tolist() == list(EVENTS)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"before": 50}, "before"),
        ({"after": 1e9}, "after"),
        ({"after": 1e-7}, "after"),
        ({"events": None, "onset": 1e9}, "onset"),
        ({"align": "artifact", "artifact_window": 10}, "artifact_window"),
        ({"windows": [WINDOW | {"end": 30}]}, "end"),
        ({"windows": [WINDOW | {"start": -1e9}]}, "start"),
    ],
)
def test_check_refuses_an_absurd_size(loaded, tmp_path, capsys, changes, key):
    (error,) = loaded(
        **written(tmp_path, noise(1)), evoked_responses=[RESPONSE | changes]
    ).result_errors
    assert error.text.startswith(f'"{key}"')
    assert main(["check", str(tmp_path / "made.yml")]) != 0
    assert f'"{key}"' in "".join(capsys.readouterr())


def test_a_sweep_too_large_for_memory_is_refused_before_it_is_read(loaded, tmp_path):
    np.lib.format.open_memmap(tmp_path / "d.npy", "w+", np.int8, (600_000, 64)).flush()
    layout = {"sampling_rate": 30_000, "units": "uV"}
    (error,) = loaded(
        data_file="d.npy", io_args=layout, evoked_responses=[{"name": "r", "after": 19}]
    ).result_errors
    assert '"before" and "after"' in error.text
