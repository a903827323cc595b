"""Scales and colour limits that come from the data are not led astray by a recording's faults."""

import numpy as np
import pytest

from neurotic_like.gui.docks.waveforms import usual_extent
from neurotic_like.gui.snapshot import settle
from neurotic_like.workbenches.hfo.gabor import gabor
from neurotic_like.workbenches.hfo.gui.spectrogram import largest_magnitude
from tests.gui.driving import scales
from tests.making import analog, signal_of, write_mat

pytestmark = pytest.mark.usefixtures("closing")

NOISE = np.random.default_rng(0).normal(500, 10, (6, 20_000))
FAULTS = {
    "none": (slice(0), 0),
    "zeros": (slice(2000, 8000), 0),
    "rail": (slice(3000, 5000), 32767),
    "stray": (4000, -32768),
}


def damaged(samples, fault):
    samples = samples.copy()
    samples[..., FAULTS[fault][0]] = FAULTS[fault][1]
    return samples


def test_traces_and_the_spectrogram(show, tmp_path):
    write_mat(tmp_path / "d.mat", [analog(fault, damaged(NOISE[0], fault)) for fault in FAULTS])
    window = show(data_file="d.mat", t_width=10, past_fraction=0)
    assert np.array(scales(window)) == pytest.approx(np.tile([458, 542], (4, 1)), abs=12)
    window.commands["dock.freqs"].trigger()
    plot, ranges = window.view("freqs").plot, []
    for index in range(len(FAULTS)):
        plot.choose(index)
        settle(window)
        ranges.append(plot._decibels)
    assert np.array(ranges) == pytest.approx(np.tile(ranges[0], (4, 1)), abs=3)


def test_a_flat_first_view_sets_no_lasting_scale(show, tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", np.r_[np.zeros(9000), NOISE[0]])])
    window = show(data_file="d.mat", t_width=4)
    for time in (0, 20):
        window.seek(time)
        settle(window)
    assert scales(window)[0] == pytest.approx((458, 542), abs=12)
    window.commands["dock.freqs"].trigger()
    for time in (0, 20):
        window.seek(time)
        settle(window)
    low, high = window.view("freqs").plot._decibels
    assert low < 10 * np.log10(10**2 / 500) < high


@pytest.mark.parametrize("fault", ["zeros", "rail", "stray"])
def test_the_laminar_scale_and_colours(show, tmp_path, fault):
    samples = damaged(NOISE, fault)
    samples[3:] = NOISE[3:]
    write_mat(tmp_path / "d.mat", [analog(f"ch{k}", row) for k, row in enumerate(samples)])
    window = show(data_file="d.mat", probe={"spacing": 0.1}, t_width=10, past_fraction=0)
    view = window.view("laminar").plot
    for trace in view.traces:
        low, high = view.scales.of(trace)
        assert 400 < low < 490 < 510 < high < 600
    # The second difference of this noise has an SD of √6 × 10 µV / (0.1 mm)².
    assert 2 < view.limit / (6**0.5 * 1e-3) < 5


@pytest.mark.parametrize("fault", ["zeros", "rail", "stray"])
def test_the_gabor_colours_reach_the_ripple(fault):
    times = np.arange(20_000) / 2000
    samples = NOISE[0] + 60 * np.sin(2 * np.pi * 150 * times) * (np.abs(times - 4.6) < 0.05)
    clean, faulty = (signal_of(damaged(samples, name), 2000) for name in ("none", fault))
    top = largest_magnitude(gabor(faulty, 1, 5, 60, 300), faulty)
    assert top == pytest.approx(gabor(clean, 1, 5, 60, 300).magnitudes.max(), rel=0.01)


def test_one_railed_waveform_does_not_flatten_the_others():
    waves = np.tile([0.0, 50, -20, np.nan], (9, 1))
    waves[4, 0] = 32767
    assert usual_extent(waves) == (-20, 50)
