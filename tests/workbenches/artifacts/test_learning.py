import json
import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from neurotic_like import InputError, plugins
from neurotic_like.annotations.model import Annotation
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.workbenches.artifacts import windows
from neurotic_like.workbenches.artifacts.learning.examples import gather
from neurotic_like.workbenches.artifacts.learning.metrics import ClassifierScores
from neurotic_like.workbenches.artifacts.learning.model import read_model, write_model
from neurotic_like.workbenches.artifacts.learning.recipe import TrainingOptions
from tests.making import analog, signal_of, write_mat

pytest.importorskip("torch", reason="the learn extra is not installed")

import torch
from safetensors.numpy import save_file

from neurotic_like.workbenches.artifacts.learning import inference
from neurotic_like.workbenches.artifacts.learning.inference import classify
from neurotic_like.workbenches.artifacts.learning.networks import ResponseNorm, build
from neurotic_like.workbenches.artifacts.learning.training import drawn, train, varied

HUMS = [Annotation(t, t + 0.4, "hum") for t in range(1, 59, 2)]


def hummed(seed):
    """The hum has the power of the noise that it replaces."""
    samples = np.random.default_rng(seed).normal(size=60_000)
    for row in HUMS:
        samples[row.start * 1000 :][:400] = np.sqrt(2) * np.sin(
            2 * np.pi * 50 * np.arange(400) / 1000
        )
    return samples


def channel(seed=0):
    return Channel("x", [signal_of(hummed(seed))])


def trained(network="cnn", **more):
    return train(
        [channel()],
        HUMS,
        TrainingOptions(network, 0.02, epochs=4, learning_rate=0.003),
        Job(),
        **more,
    )


@pytest.fixture(scope="module")
def outcome():
    return trained()


@pytest.mark.parametrize(
    ("name", "count"), [("cnn", 2_004_034), ("mlp", 1021), ("lstm", 4418 + 4 * 32)]
)
def test_the_networks_have_santias_sizes(name, count):
    assert sum(p.numel() for p in build(name, 100).parameters()) == count


@given(
    st.lists(st.tuples(st.integers(0, 9), st.booleans()), min_size=2).filter(
        lambda r: len({b for _, b in r}) == 2
    )
)
def test_the_scores_equal_scikit_learns(rows):
    scores, truth = (np.array(column) for column in zip(*rows, strict=True))
    scored = ClassifierScores(scores / 10, truth)
    found = scored.confusion(0.5)
    assert list(found) == metrics.confusion_matrix(truth, scores >= 5).ravel().tolist()
    assert [scored.area, found.f1, found.balanced_accuracy] == pytest.approx(
        [
            metrics.roc_auc_score(truth, scores),
            metrics.f1_score(truth, scores >= 5),
            metrics.balanced_accuracy_score(truth, scores >= 5),
        ]
    )
    assert scored.confusion(scored.best_threshold).balanced_accuracy == pytest.approx(
        max(scored.confusion(x).balanced_accuracy for x in scores / 10)
    )


def test_parts_are_blocks_of_time_and_only_training_is_balanced():
    parts = gather([channel(0), channel(1)], 0.1, HUMS, (0.8, 0.1, 0.1), 0, Job())
    seconds = [set(np.floor(part.times + 1e-9)) for part in parts]
    assert [len(own) for own in seconds] == [48, 6, 6] and len(set().union(*seconds)) == 60
    assert [part.is_artifact.mean() for part in parts] == pytest.approx([0.2] * 3, abs=0.02)
    first = round(parts[2].times[0] * 1000)
    assert (parts[2].windows[0] == hummed(0)[first : first + 100]).all()
    for truth in (parts[0].is_artifact, ~parts[0].is_artifact):
        assert truth[drawn(truth, True, np.random.default_rng(0))].mean() == 0.5


def test_the_response_norm_is_pytorchs():
    values = 99 * torch.randn(2, 32, 7, generator=torch.Generator().manual_seed(0))
    assert torch.allclose(
        ResponseNorm(32)(values), torch.nn.LocalResponseNorm(5)(values), rtol=1e-4
    )


def test_a_shifted_window_stays_within_its_part_and_its_kind():
    ramp = Channel("x", [signal_of(np.arange(60_000))])
    part = gather([ramp], 0.1, HUMS, (0.8, 0.1, 0.1), 0, Job())[0]
    shifted = (
        varied(
            torch.from_numpy(part.windows),
            part.goes_on,
            torch.arange(len(part.times)),
            np.random.default_rng(0),
        )
        .abs()
        .numpy()
    )
    assert (np.diff(shifted) == 1).all() and (shifted[:, 0] % 100 > 0).mean() > 0.7
    for kind in (False, True):
        assert np.isin(
            shifted[part.is_artifact == kind], part.windows[part.is_artifact == kind]
        ).all()


def test_too_few_artifacts_are_refused():
    with pytest.raises(InputError, match="would have no artifact"):
        train([channel()], HUMS[:2], TrainingOptions(), Job())


@pytest.mark.parametrize("network", ["cnn", "lstm", "mlp", "small"])
def test_each_network_learns_what_power_cannot(network, monkeypatch):
    every = [
        *plugins.installed(),
        runpy.run_path(str(Path(__file__).parents[3] / "examples/plugin/lab_network.py"))["PLUGIN"],
    ]
    monkeypatch.setattr(plugins, "installed", lambda: every)
    found = train(
        [channel()],
        HUMS,
        TrainingOptions(network, 0.02, epochs=8, learning_rate=0.003, batch=32),
        Job(),
    )
    assert found.test.area > 0.95 and found.baseline.area < 0.7


def test_training_repeats_and_can_be_stopped(outcome):
    assert trained().model.digest == outcome.model.digest
    epochs = []
    assert (
        trained(on_epoch=epochs.append, is_stopped=lambda: len(epochs) == 2).model.about[
            "best_epoch"
        ]
        <= len(epochs)
        == 2
    )


def test_chunks_change_no_score(outcome, monkeypatch):
    whole = classify(outcome.model, [channel(5)], Job())[0].values
    monkeypatch.setattr(windows, "_CHUNK_VALUES", 1234)
    assert classify(outcome.model, [channel(5)], Job())[0].values == pytest.approx(whole, abs=1e-5)


def test_a_saved_model_classifies_another_recording(outcome, processed, tmp_path):
    write_model(outcome.model, tmp_path / "m.safetensors")
    samples = hummed(7)
    samples[5] = np.nan
    write_mat(tmp_path / "d.mat", [analog("x", samples)])
    table = processed(
        data_file="d.mat",
        artifact_detectors=[{"name": "hum", "method": "model", "model_file": "m.safetensors"}],
    )["detections"]
    long = table[table["Duration (s)"] > 0.1]
    assert long["Start (s)"].tolist() == pytest.approx([row.start for row in HUMS], abs=0.021)
    assert table["Duration (s)"].sum() == pytest.approx(0.4 * len(HUMS), rel=0.05)
    assert "m.safetensors" in (tmp_path / "out/provenance.json").read_text()


@pytest.mark.parametrize(
    ("signal", "keys", "text"),
    [
        ({"rate": 2000}, {}, 'at 1000 Hz, and "x" is sampled at 2000 Hz'),
        ({"units": "mV"}, {}, 'in uV, and "x" is in mV'),
        ({}, {"window": 0.1}, "windows of 0.02 s, not 0.1 s"),
    ],
)
def test_a_mismatch_is_refused_with_the_reason(outcome, loaded, tmp_path, signal, keys, text):
    write_model(outcome.model, tmp_path / "m.safetensors")
    write_mat(tmp_path / "d.mat", [analog("x", hummed(0)[:999], **signal)])
    dataset = loaded(
        data_file="d.mat",
        artifact_detectors=[{"name": "a", "method": "model", "model_file": "m.safetensors"} | keys],
    )
    assert [text in problem.text for problem in dataset.result_errors] == [
        True
    ] and not dataset.detections


@pytest.mark.parametrize(
    ("facts", "text"),
    [
        (None, "is no model"),
        ({"format_version": 2}, "newer version"),
        ({"size": 10**9}, "impossible"),
        ({"sd": 0}, "impossible"),
        ({"network": "os:system"}, "needs the network"),
    ],
)
def test_other_files_are_refused(tmp_path, facts, text):
    (path := tmp_path / "m.safetensors").write_bytes(pickle.dumps({"weights": 1}))
    if facts:
        usual = {
            "format_version": 1,
            "network": "mlp",
            "rate": 1,
            "size": 20,
            "units": "",
            "mean": 0,
            "sd": 1,
            "threshold": 0.5,
            "about": {},
        }
        save_file({"w": np.zeros(1)}, path, {"neurotic_like": json.dumps(usual | facts)})
    with pytest.raises(InputError, match=text):
        read_model(path)


def test_a_saved_model_warns_of_levels_that_it_has_not_seen(outcome, loaded, tmp_path):
    write_model(outcome.model, tmp_path / "m.safetensors")
    assert read_model(tmp_path / "m.safetensors").levels == pytest.approx([1], abs=0.03)
    gains = {"small": 0.5, "alike": 1.3, "large": 2, "flat": 0}
    write_mat(tmp_path / "d.mat", [analog(name, gain * hummed(1)) for name, gain in gains.items()])
    detector = {"name": "d", "method": "model", "model_file": "m.safetensors"}
    (problem,) = loaded(data_file="d.mat", artifact_detectors=[detector]).problems
    assert 'on "small", "large": the signal is much larger or smaller' in problem.brief


def test_scores_and_level_come_back_from_the_cache(outcome, loaded, tmp_path, monkeypatch):
    monkeypatch.setattr(inference, "_WORTH_KEEPING", 0)
    write_mat(tmp_path / "d.mat", [analog("x", 3 * hummed(1))])
    channels = list(loaded(data_file="d.mat").recording.channels.values())
    (first,) = classify(outcome.model, channels, Job())
    monkeypatch.setattr(inference, "logits_in_batches", None)
    (again,) = classify(outcome.model, channels, Job())
    assert (again.values == first.values).all()
    assert again.level == first.level == pytest.approx(3, abs=0.1)
