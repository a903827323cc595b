import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat

from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.workbenches.artifacts import windows
from neurotic_like.workbenches.artifacts.detection import runs_of
from neurotic_like.workbenches.artifacts.labels import artifacts_of, labels_of
from neurotic_like.workbenches.artifacts.power import powers
from neurotic_like.workbenches.artifacts.tables import export_windows
from tests.making import analog, signal_of, write_mat


def noisy(seed=0, seconds=60):
    return np.random.default_rng(seed).normal(0, 10, seconds * 1000)


def spans(table, channel="x"):
    return table[table["Channel"] == channel][["Start (s)", "End (s)"]].to_numpy().tolist()


@given(st.integers(0, 400), st.integers(2, 50), st.integers(1, 300), st.booleans())
def test_power_is_the_sum_of_squares_in_chunks_of_any_size(
    monkeypatch, length, size, chunk, centred
):
    monkeypatch.setattr(windows, "_CHUNK_VALUES", chunk)
    samples = noisy(length, 1)[:length] + 3
    (found,) = powers(
        [Channel("x", [signal_of(samples)])], size / 1000, Job(), remove_offset=centred
    )
    rows = samples[: length // size * size].reshape(-1, size)
    offset = np.median(rows.mean(axis=1)) if centred and len(rows) else 0
    assert found.values == pytest.approx([sum((x - offset) ** 2 for x in row) for row in rows])


def test_a_window_at_the_threshold_is_an_artifact_and_the_tail_is_dropped(processed, tmp_path):
    samples = np.repeat([1.0, 2, 3, 1, 2, 9], [100, 100, 100, 100, 100, 99])
    write_mat(
        tmp_path / "d.mat", *([analog(n, samples, t_start=t) for n in "xy"] for t in (640, 700))
    )
    detector = {
        "name": "big",
        "method": "power",
        "window": 0.1,
        "threshold": 400,
        "thresholds": {"y": 401},
    }
    table = processed(data_file="d.mat", artifact_detectors=[detector])["detections"]
    assert spans(table) == [[640.1, 640.3], [640.4, 640.5], [700.1, 700.3], [700.4, 700.5]]
    assert spans(table, "y") == [[640.2, 640.3], [700.2, 700.3]]
    assert set(table["Type"]) == {"big"} and table["Peak power"].max() == 900


@pytest.mark.parametrize("name", ["lfpHG", "lfpHFO"])
@pytest.mark.parametrize("every", [20, 1.5])
def test_the_automatic_threshold_finds_few_or_many_artifacts_in_real_lfp(
    data, processed, tmp_path, name, every
):
    samples = loadmat(data / "mat/LFP_HG_HFO.mat")[name][0]
    is_planted = (np.arange(len(samples)) + 500) % (every * 1000) < 500
    samples += is_planted * np.random.default_rng(0).normal(0, 6 * samples.std(), len(samples))
    write_mat(tmp_path / "d.mat", [analog("x", samples)])
    is_found = np.zeros(len(samples), bool)
    for start, end in spans(
        processed(data_file="d.mat", artifact_detectors=[{"name": "a"}])["detections"]
    ):
        is_found[round(start * 1000) : round(end * 1000)] = True
    assert is_found[is_planted].mean() > 0.99 and is_found[~is_planted].mean() < 0.005


def test_flat_missing_and_offset_channels_give_a_message_and_no_flood(processed, tmp_path):
    samples = noisy()
    samples[50_000:50_200] *= 9
    unplugged, holed = samples * (np.arange(60_000) > 40_000), samples.copy()
    holed[123] = np.nan
    channels = {
        "flat": 0 * samples + 5,
        "unplugged": unplugged,
        "holed": holed,
        "offset": samples + 1e4,
    }
    write_mat(tmp_path / "d.mat", [analog(name, x) for name, x in channels.items()])
    tables = processed(data_file="d.mat", artifact_detectors=[{"name": "a"}])
    assert not spans(tables["detections"], "flat")
    for text in [
        '"flat": the signal is flat',
        '"holed": windows with missing',
        '"offset": most of the power',
    ]:
        assert text in tables["said"]
    table = processed(data_file="d.mat", artifact_detectors=[{"name": "a", "remove_offset": True}])[
        "detections"
    ]
    assert (
        spans(table, "unplugged") == spans(table, "holed") == spans(table, "offset") == [[50, 50.2]]
    )


def test_a_window_that_an_artifact_only_grazes_is_unsure():
    marks = np.array([[95, 249], [410, 412], [598, 603]])
    assert labels_of(signal_of(np.zeros(850)), 100, marks).tolist() == [-1, 1, 1, 0, 1, -1, 1, 0]


def test_windows_are_exported_with_their_corrected_labels(loaded, tmp_path):
    samples = np.repeat([1.0, 5, 1, 5], 100)
    write_mat(tmp_path / "d.mat", [analog("x", samples), analog("=y", -samples)])
    (tmp_path / "e.csv").write_text(
        "Start (s),End "
        "(s),Type,Channel,Source,Status\n0.1,0.2,a,x,a,rejected\n0,0.1,a,,person,accepted\n"
    )
    dataset = loaded(
        data_file="d.mat",
        epoch_encoder_file="e.csv",
        artifact_detectors=[{"name": "a", "threshold": 200}],
    )
    for name in ("w.csv", "w.mat"):
        export_windows(
            runs_of(dataset)[0],
            artifacts_of(dataset, ["a"]),
            "d",
            tmp_path / name,
            Job(),
            with_samples=True,
        )
    table, mat = pd.read_csv(tmp_path / "w.csv"), loadmat(tmp_path / "w.mat")
    assert table["Label"].tolist() == mat["Labels"].ravel().tolist() == [1, 0, 0, 1, 1, 1, 0, 1]
    assert table.iloc[5, :4].tolist() == ["d_channel_2_window_2", "'=y", 0.1, 2500]
    assert table["t_100"].tolist() == mat["Data"][:, 99].tolist() == [1, 5, 1, 5, -1, -5, -1, -5]


def test_a_nearly_silent_start_does_not_make_the_rest_an_artifact(processed, tmp_path):
    samples = noisy(seconds=120) * np.repeat([0.01, 1, 9, 1], [40_000, 30_000, 1000, 49_000])
    write_mat(tmp_path / "d.mat", [analog("x", samples)])
    tables = processed(data_file="d.mat", artifact_detectors=[{"name": "m", "method": "power"}])
    assert spans(tables["detections"]) == [[70, 71]]


def test_a_change_of_state_that_is_flagged_is_doubted(processed, tmp_path):
    write_mat(tmp_path / "d.mat", [analog("x", noisy() * np.repeat([1, 2], [33_000, 27_000]))])
    tables = processed(data_file="d.mat", artifact_detectors=[{"name": "m", "method": "power"}])
    assert "over a third of the windows" in tables["said"]
