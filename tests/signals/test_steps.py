import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, sosfiltfilt

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.signals import statistics
from neurotic_like.signals.envelope import envelope
from neurotic_like.signals.filter import butterworth
from tests.making import signal_of

NOISE = np.random.default_rng(0).normal(size=300_000).cumsum() + 1000


@pytest.mark.parametrize(
    ("highpass", "lowpass", "cutoffs", "kind"),
    [
        (None, 100, 100, "low"),
        (300, None, 300, "high"),
        (0.5, None, 0.5, "high"),
        (10, 200, [10, 200], "bandpass"),
        (61, 59, [59, 61], "bandstop"),
    ],
)
def test_blocks_equal_scipy_on_the_whole(highpass, lowpass, cutoffs, kind):
    expected = sosfiltfilt(butter(4, cutoffs, kind, fs=1000, output="sos"), NOISE)
    got = butterworth(signal_of(NOISE), highpass, lowpass).read()
    assert np.abs(got - expected).max() < 1e-7 * expected.std()


def chained():
    return butterworth(butterworth(signal_of(NOISE), 5, None), None, 100)


WHOLE = chained().read()


@given(st.integers(0, len(NOISE)), st.integers(0, 70_000))
def test_any_range_equals_the_whole_to_the_last_bit(start, count):
    assert np.array_equal(chained().read(start, start + count), WHOLE[start : start + count])


def test_missing_samples_do_not_spread():
    samples = NOISE[:2000].copy()
    samples[[1000, 1002]] = np.nan
    got = butterworth(signal_of(samples), None, 100).read()
    assert np.flatnonzero(np.isnan(got)).tolist() == [1000, 1002]
    expected = sosfiltfilt(butter(4, 100, fs=1000, output="sos"), samples[:1000])
    assert got[:1000] == pytest.approx(expected)


def test_a_cutoff_above_half_the_rate_is_refused():
    with pytest.raises(InputError, match="below 500 Hz"):
        butterworth(signal_of(NOISE), None, 500)


@given(
    st.lists(st.floats(-1e6, 1e6) | st.sampled_from([0.0, 1.0, np.nan]), max_size=60),
    st.integers(1, 20),
)
def test_streamed_mean_and_median_equal_numpy(values, size):
    values = [*values, 2.0]
    signal = signal_of(values, chunk_size=size)
    assert statistics.median(signal, most_in_memory=size) == np.nanmedian(values)
    assert statistics.mean(signal) == pytest.approx(np.nanmean(values), abs=1e-6)


@given(st.integers(1000, 9000), st.floats(1e-4, 5), st.integers(50, 5000))
def test_a_one_sample_spike_survives_any_thinning(at, step, chunk_size):
    samples = np.zeros(10_000)
    samples[at], samples[at + 1] = 7, -3
    points = envelope(signal_of(samples, t_start=50, chunk_size=chunk_size), 51, 59.5, step, Job())
    assert (points[:, 1].max(), points[:, 1].min()) == (7, -3)
    assert points[points[:, 1].argmax(), 0] == pytest.approx(50 + at / 1000, abs=step)
