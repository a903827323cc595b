"""The real recording against neurotic 1.5.0's results for it."""

import json

import numpy as np
import pytest
from neo.io.proxyobjects import AnalogSignalProxy

import neurotic_like as neurotic
from tests.making import named


@pytest.fixture(scope="module")
def expected(data):
    return json.loads((data / "neurotic/aplysia/analysis.json").read_text())


@pytest.fixture(scope="module")
def sweeps(data):
    path = data / "neurotic/aplysia/analysis.yml"
    metadata = neurotic.MetadataSelector(path, initial_selection="analysis")
    return {lazy: neurotic.load_dataset(metadata, lazy=lazy).segments[0] for lazy in (False, True)}


@pytest.fixture(params=[False, True], ids=["eager", "lazy"])
def sweep(sweeps, request):
    return sweeps[request.param]


def test_spikes(sweep, expected):
    assert [train.name for train in sweep.spiketrains] == list(expected["spikes"])
    for train in sweep.spiketrains:
        assert train.magnitude == pytest.approx(expected["spikes"][train.name], abs=1e-6)
    assert sweep.spiketrains[0].annotations["channels"] == ["BN2"]
    assert sweep.spiketrains[0].annotations["amplitude"].rescale("mV")[0].item() == pytest.approx(
        0.05
    )


def test_bursts(sweep, expected):
    for name, spans in expected["bursts"].items():
        epoch = named(sweep.epochs, name)
        got = np.column_stack([epoch.times, epoch.times + epoch.durations])
        assert np.asarray(got) == pytest.approx(np.array(spans), abs=1e-6)
    assert named(sweep.epochs, "B3 burst").array_annotations["spikes"].tolist() == [4, 8]


def test_rates(sweep, expected):
    for name, points in expected["rates"].items():
        rate = named(sweep.spiketrains, name).annotations["firing_rate_sig"]
        got = np.interp(points["times"], rate.times.rescale("s").magnitude, rate.magnitude[:, 0])
        assert got == pytest.approx(points["hz"], abs=0.02 * max(points["hz"]))


def test_rauc(sweep, expected):
    for name, area in expected["rauc"].items():
        got = named(sweep.analogsignals, name).annotations["rauc_sig"].rescale(area["units"])
        assert len(got) == area["bins"]
        assert got.magnitude[25::50, 0] == pytest.approx(area["every_50th"], rel=0.005)


def test_proxies_load_the_filtered_samples(sweeps):
    for eager, proxy in zip(*(s.analogsignals for s in sweeps.values()), strict=True):
        assert isinstance(proxy, AnalogSignalProxy)
        assert np.array_equal(proxy.load(), eager)
        part = proxy.time_slice(eager.times[5000], eager.times[6000])
        assert np.array_equal(part, eager[5000:6000])
        assert float(part.t_start) == pytest.approx(641.3)
