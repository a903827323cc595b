"""Each detector finds in the sound part of a damaged recording what was planted there."""

import numpy as np
import pytest

from neurotic_like.analysis.perievent import Aligner
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.workbenches.artifacts.cleaning.midline import midline
from neurotic_like.workbenches.artifacts.cleaning.stimulus import _mean_sweep
from neurotic_like.workbenches.artifacts.detection import runs_of
from neurotic_like.workbenches.artifacts.learning.examples import Examples
from neurotic_like.workbenches.hfo.assist import look
from neurotic_like.workbenches.hfo.keys import MarkingSettings
from neurotic_like.workbenches.laminar.keys import MultiUnit
from neurotic_like.workbenches.laminar.multiunit import spike_times
from tests.damaging import DAMAGE, damaged
from tests.making import signal_of

FILTERS = [{"channels": "all", "highpass": 2}, {"channels": "all", "notch": 50, "harmonics": 3}]
METHODS = ["hilbert", "hilbert_ripplelab", "ste", "sll", "mni"]
MS = np.arange(-40, 80) / 20


def noise(length, sd=5):
    return np.random.default_rng(0).normal(300, sd, length)


def bump(middle, sd):
    return np.exp(-(((MS - middle) / sd) ** 2) / 2)


@pytest.fixture
def recorded(loaded, tmp_path):
    def recorded(samples, rate, **keys):
        np.save(tmp_path / "d.npy", samples[:, np.newaxis])
        return loaded(data_file="d.npy", io_args={"sampling_rate": rate, "units": "uV"}, **keys)

    return recorded


def multiunit(samples, **keys):
    return spike_times([Channel("x", [signal_of(samples, 20_000)])], MultiUnit(**keys), Job())[0]


@pytest.mark.parametrize("size", [100, 1000, 30_000])
@pytest.mark.parametrize(
    "shape",
    [
        -bump(0, 0.15) + 0.3 * bump(0.6, 0.3),
        -bump(0, 0.3) + 0.5 * bump(0.9, 0.4),
        -bump(0, 0.5),
        bump(0, 0.3),
        np.maximum(-3 * bump(0, 0.2), -1),
    ],
    ids=["narrow", "broad", "monophasic", "positive", "clipped"],
)
def test_a_multiunit_spike_counts_once_at_any_size(shape, size):
    samples, planted = noise(60_000), np.arange(1000, 59_000, 1000)
    samples[planted[:, np.newaxis] + np.arange(-40, 80)] += size * shape
    assert multiunit(samples, threshold=5.5) == pytest.approx(planted / 20_000, abs=0.0012)


def test_a_smaller_spike_soon_after_a_large_one_counts():
    samples = noise(20_000)
    for at, size in [(5000, 400), (5040, 200), (9000, 400), (9100, 50)]:
        samples[at - 40 : at + 80] -= size * bump(0, 0.15)
    assert multiunit(samples) * 20_000 == pytest.approx([5000, 5040, 9000, 9100], abs=1)


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("kind", ["mad", "sd"])
def test_multiunit_noise(damage, kind):
    samples, planted = noise(100_000), np.arange(2000, 29_000, 3000)
    samples[planted[:, np.newaxis] + np.arange(-40, 80)] -= 60 * bump(0, 0.15)
    found = multiunit(damaged(samples, damage), noise=kind, threshold=6)
    assert found[:9] == pytest.approx(planted / 20_000, abs=2e-4)
    assert len(found) <= 9 + (damage == "stray")


def rippling():
    samples, times = noise(80_000), np.arange(160) / 2000
    for second in (3, 6, 9):
        samples[second * 2000 - 80 :][:160] += 30 * np.hanning(160) * np.sin(260 * np.pi * times)
    return samples


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("filters", [[], FILTERS], ids=["raw", "filtered"])
def test_hfo_detectors_and_the_marking_assistant(recorded, damage, filters):
    detectors = [{"name": method, "method": method} for method in METHODS]
    dataset = recorded(damaged(rippling(), damage), 2000, filters=filters, hfo_detectors=detectors)
    for method in METHODS:
        rows = dataset.proposals[method]
        found = [t for t in (3, 6, 9) for row in rows if row.start < t < row.end]
        assert found == [3, 6, 9], method
        assert method == "sll" or len(rows) == 3, method  # SLL always finds events in noise
    signal = dataset.recording.channels["Column 0"].pieces[0]
    for baseline in ("page", "whole"):
        seen = look(signal, [80, 250], MarkingSettings(baseline=baseline), (8, 10), (7, 30), Job())
        (mark,) = seen.detected((8, 10))
        assert (mark.start, mark.end) == pytest.approx((8.975, 9.025), abs=0.012)


def test_an_hfo_that_lacks_single_samples_is_found_whole(recorded):
    holed, keys = (whole := rippling()).copy(), {"hfo_detectors": [{"name": "r"}]}
    holed[50::97] = np.nan
    expected, got = (
        [row[:2] for row in recorded(x, 2000, **keys).proposals["r"]] for x in (whole, holed)
    )
    assert len(got) == 3 and np.allclose(got, expected, atol=0.002)


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("filters", [[], FILTERS], ids=["raw", "filtered"])
def test_the_automatic_power_threshold_and_the_level(recorded, damage, filters):
    samples = noise(60_000) - 300
    samples[5000:5200] *= 3
    dataset = recorded(
        damaged(samples, damage), 1000, filters=filters, artifact_detectors=[{"name": "a"}]
    )
    rows = dataset.proposals["a"]
    assert [row[:2] for row in rows if row.end < 14] == [(5, 5.2)]
    assert runs_of(dataset)[0].measured["Column 0"].level == pytest.approx(5, rel=0.06)
    if damage in ("railed briefly", "stray"):  # which are artifacts themselves
        assert len(rows) > 1


@pytest.mark.parametrize("damage", DAMAGE[:-1])
def test_the_scale_of_training_windows(damage):
    windows = damaged(noise(20_000) - 300, damage).reshape(-1, 100)
    none, power = np.zeros(200, bool), (windows**2).sum(axis=1) / 2500
    assert Examples(windows, none, none, none, power, ()).usual.std() == pytest.approx(5, rel=0.03)


@pytest.mark.parametrize("damage", DAMAGE[:-1])
def test_the_template_of_a_stimulus_artifact(damage):
    wave = 40 * np.sin(np.arange(1000) * np.pi / 500)
    channel = Channel("x", [signal_of(damaged(np.tile(wave, 40) + noise(40_000, 1), damage))])
    (mean,) = _mean_sweep(Aligner([channel], 1000, 0, 0.999), list(range(40)), Job())
    assert mean * 1e6 == pytest.approx(wave + 300, abs=1.5)


def test_a_stray_sample_does_not_set_the_least_swing_of_a_midline():
    control = 40 * np.sin(np.arange(2000) / 50) + noise(2000, 0.1)
    strayed = np.where(np.arange(2000) == 1950, 1e6, control)
    assert midline(strayed, 1000, 1)[:1200] == pytest.approx(midline(control, 1000, 1)[:1200])


def test_a_ttl_search_tells_of_the_stray_sample_that_it_leaves_out(recorded):
    samples = damaged(np.arange(10_000) % 1000 >= 900, "stray")
    search = {"name": "go", "method": "ttl", "channel": "Column 0"}
    dataset = recorded(samples, 1000, event_searches=[search])
    assert [row.start for row in dataset.proposals["go"]] == pytest.approx(np.arange(10) + 0.9)
    assert "1 higher excursion as stray or railed, the first at 6.249 s" in dataset.problems[0].text


@pytest.mark.parametrize("keys", [{"filters": FILTERS}, {"multiunit": {"band": [100, 400]}}])
def test_only_holes_that_are_too_long_to_bridge_get_a_notice(recorded, keys):
    samples = noise(5000)
    samples[1000:1020] = np.nan
    assert recorded(samples, 1000, **keys).problems == []
    samples[2000:2500] = np.nan
    (notice,) = recorded(samples, 1000, **keys).problems
    assert "1 gap of up to 0.5 s, from 2.000 s on" in notice.text and not notice.is_error
