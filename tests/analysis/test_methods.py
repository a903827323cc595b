from itertools import groupby

import elephant.kernels
import elephant.signal_processing
import numpy as np
import pytest
import quantities as pq
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like.analysis.bursts import find_bursts
from neurotic_like.analysis.rates import firing_rate
from neurotic_like.analysis.rauc import rauc
from neurotic_like.analysis.spectrogram import spectrogram
from neurotic_like.analysis.spikes import PeakFinder, within
from neurotic_like.base.job import Job
from neurotic_like.descriptor.settings import KERNELS
from tests.making import analog, signal_of


@given(st.lists(st.integers(-5, 5), max_size=50), st.integers(1, 12), st.booleans())
def test_peaks_in_any_chunks_follow_the_definition(values, size, troughs):
    runs = [list(run) for above, run in groupby(enumerate(values), lambda x: x[1] > 1) if above]
    expected = [i for i, top in (max(run, key=lambda x: x[1]) for run in runs) if top <= 4]
    sign = -1 if troughs else 1
    finder = PeakFinder((4 * sign, 1 * sign), troughs=troughs)
    for first, chunk in signal_of(np.array(values) * sign, chunk_size=size).chunks(Job()):
        finder.feed(first, chunk)
    assert finder.finish().tolist() == expected


def test_a_sample_on_a_bound_is_not_above_it_whatever_the_rounding():
    finder = PeakFinder((0.3, 0.6))
    finder.feed(0, np.array([0, 0.1 + 0.2, 0, 0.2 * 3, 0]))
    assert finder.finish().tolist() == [3]


def test_epochs_hold_their_start_but_not_their_end():
    times = np.arange(8.0)
    assert times[within(times, np.array([1.0, 2, 6]), np.array([4.0, 3, 6]))].tolist() == [1, 2, 3]


@given(st.lists(st.integers(1, 40), max_size=30), st.integers(1, 40), st.integers(1, 40))
def test_bursts_follow_the_definition(gaps, start_gap, stop_gap):
    expected, first = [], None
    for i, gap in enumerate(gaps):
        if first is None:
            first = i if gap < start_gap else None
        elif gap > stop_gap:
            expected, first = [*expected, [first, i]], None
    expected += [] if first is None else [[first, len(gaps)]]
    times = 640.3 + np.cumsum([0, *gaps]) / 100
    assert find_bursts(times, 100 / start_gap, 100 / stop_gap).tolist() == expected


@pytest.mark.parametrize("name", KERNELS)
def test_rates_equal_the_sum_of_kernels(name):
    spikes = np.sort(np.random.default_rng(1).uniform(10, 100, 60))
    rate = firing_rate("u", spikes, (10, 100), name, 0.2, 30_000)
    lags = rate.time_of(np.arange(0, rate.length, 7))[:, np.newaxis] - spikes
    if name == "CausalAlphaKernel":
        tau = 0.2 / np.sqrt(2)
        expected = (lags.clip(0) * np.exp(-lags.clip(0) / tau) / tau**2).sum(axis=1)
    else:
        kernel = getattr(elephant.kernels, name)(0.2 * pq.s)
        median = {"ExponentialKernel": np.log(2), "AlphaKernel": 1.67835 / np.sqrt(2)}.get(name, 0)
        expected = kernel((lags + 0.2 * median).clip(-20, 20) * pq.s).magnitude.sum(axis=1)
    assert np.abs(rate.read()[::7] - expected).max() < 0.003 * expected.max()
    assert rate.rate <= 1000


@given(
    st.integers(41, 400),
    st.integers(2, 40),
    st.integers(1, 100),
    st.sampled_from([None, "mean", "median"]),
)
def test_rauc_in_any_chunks_equals_elephant(length, size, chunk_size, baseline):
    samples = np.random.default_rng(length).normal(3, 1, length)
    expected = elephant.signal_processing.rauc(
        analog("x", samples, t_start=5), baseline, size * pq.ms
    )
    (got,) = rauc([signal_of(samples, t_start=5, chunk_size=chunk_size)], size / 1000, baseline)
    assert got.read() == pytest.approx(expected.rescale("uV*s").magnitude[:, 0])
    assert got.time_of(np.arange(got.length)) == pytest.approx(
        expected.times.rescale("s").magnitude
    )


@pytest.mark.parametrize("columns", [20, 400])
def test_a_tone_shows_at_its_time_frequency_and_power(columns):
    times = np.arange(60_000) / 1000
    tone = 2 * np.sin(2 * np.pi * 125 * times) * (np.abs(times - 40) < 6)
    found = spectrogram(signal_of(tone, t_start=100), 100, 160, 500, columns, Job())
    power = found.power.sum(axis=0) * found.step_hz
    centres = found.start + (np.arange(len(power)) + 0.5) * (found.stop - found.start) / len(power)
    assert found.power.sum(axis=1).argmax() * found.step_hz == pytest.approx(125)
    assert power.max() == pytest.approx(2, rel=0.01)  # the mean square of the tone
    assert np.average(centres, weights=power) == pytest.approx(140, abs=0.2)
