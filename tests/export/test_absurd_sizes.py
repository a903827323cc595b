"""Sizes that are typed in the wrong unit are refused at once, by name."""

import shutil
from types import SimpleNamespace

import numpy as np
import pytest
import yaml

from neurotic_like.analysis.perievent import mean_counts
from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.cli.main import main
from neurotic_like.dataset.loading import load
from neurotic_like.descriptor import read_descriptor
from neurotic_like.export import events
from neurotic_like.workbenches.laminar import sizes


def descriptor(folder, **changes):
    samples = np.zeros((30_000, 4), "i2")
    samples[1000::1000] = 100
    np.save(folder / "r.npy", samples)
    settings = {
        "data_file": "r.npy",
        "io_args": {"sampling_rate": 10_000, "units": "uV"},
        "event_searches": [{"name": "e", "channel": "Column 0", "threshold": 50}],
        "amplitude_discriminators": [{"name": "u", "channel": "Column 0", "amplitude": [50, 200]}],
        "probe": {"spacing": 0.05},
        "depth_overview": {"events": "e"},
    }
    for key, more in changes.items():
        settings[key] = settings.get(key, {}) | more
    (path := folder / "d.yml").write_text(yaml.safe_dump({"d": settings}))
    return path


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"depth_overview": {"before": 50, "after": 200, "bin": 5}}, '"before" and "after" make'),
        ({"depth_overview": {"before": 1, "after": 2}}, "more than 100,000 samples"),
        ({"depth_overview": {"before": 0, "after": 1e-9, "bin": 1e-9}}, '"after" is 1e-09 s'),
        ({"depth_overview": {"bin": 1e-9}}, '"bin" must'),
        ({"probe": {"spacing": 5e-5}}, '"spacing" is in mm'),
        ({"multiunit": {"dead_time": 2}}, '"dead_time" is in s'),
        ({"multiunit": {"threshold": 1e-9}}, '"threshold" is a multiple'),
        ({"io_args": {"sampling_rate": 1e-9}}, "sampling_rate in io_args is in Hz"),
    ],
)
def test_check_names_the_key(tmp_path, capsys, monkeypatch, changes, said):
    monkeypatch.setattr(sizes, "MAX_VALUES", 100_000)
    assert main(["check", str(descriptor(tmp_path))]) == 0
    assert main(["check", str(descriptor(tmp_path, **changes))]) == 1
    assert said in capsys.readouterr().err


def test_spike_histograms_in_batches_equal_those_of_each_event():
    random = np.random.default_rng(0)
    spikes, times = np.sort(random.uniform(0, 100, 5000)), random.uniform(0, 100, 250).tolist()
    edges = np.linspace(-1, 1, 10_001)
    expected = np.mean([np.histogram(spikes - time, edges)[0] for time in times], axis=0)
    np.testing.assert_allclose(mean_counts(spikes, times, edges), expected, atol=1e-12)


def test_an_export_of_events_is_refused_by_its_samples_or_its_spikes(tmp_path, monkeypatch):
    dataset = load(read_descriptor(descriptor(tmp_path)).entry("d"), Job())
    with pytest.raises(InputError, match=r'samples .* "before" and "after"'):
        events.export_events(dataset, [], 1e9, 1, tmp_path / "out", Job())
    rows = [Annotation(1, 1, "e"), Annotation(2, 2, "e")]
    monkeypatch.setattr(events, "MAX_SPIKES", 10)
    events.export_events(dataset, rows, 0.25, 0.25, tmp_path / "out", Job())  # five for each
    with pytest.raises(InputError, match=r'spikes .* "before" and "after"'):
        events.export_events(dataset, rows, 0.25, 0.35, tmp_path / "out", Job())


def test_an_export_that_cannot_fit_is_not_begun(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**7))
    command = ["export", str(descriptor(tmp_path)), "--out", str(tmp_path / "a.csv")]
    assert main([*command, "--rate", "1e6"]) == 1
    assert "12,000,000 samples" in capsys.readouterr().err and not (tmp_path / "a.csv").exists()
