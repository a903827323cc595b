import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, sosfiltfilt, sosfreqz

from neurotic_like.base.errors import InputError
from neurotic_like.signals import filter as filtering
from neurotic_like.signals import statistics
from neurotic_like.signals.design import band_filter, notch_filter
from neurotic_like.signals.filter import filtered
from neurotic_like.signals.groups import read_together
from neurotic_like.signals.reference import referenced
from tests.making import signal_of, signals_of

NOISE = np.random.default_rng(0).normal(size=300_000).cumsum() + 1000
WIDE = np.random.default_rng(1).normal(size=(300_001, 9)).cumsum(axis=0)  # enough to compile for


def butterworth(signal, highpass, lowpass):
    return filtered([signal], band_filter(signal, highpass, lowpass))[0]


def decibels(sections, hertz):
    return 20 * np.log10(np.abs(sosfreqz(sections, np.array(hertz, float), fs=1000)[1]) + 1e-30)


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
    expected = sosfiltfilt(butter(4, 100, fs=1000, output="sos"), NOISE[:2000])
    assert np.nanmax(np.abs(got - expected)) < 0.5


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
    assert statistics.means([signal])[0] == pytest.approx(np.nanmean(values), abs=1e-6)


@pytest.mark.parametrize("is_compiled", [True, False])
@pytest.mark.parametrize(("band", "order"), [((30, 300), 4), ((5, 40), 3), ((0.05, 100), 2)])
def test_many_channels_equal_scipy_with_and_without_numba(monkeypatch, is_compiled, band, order):
    if not is_compiled:
        monkeypatch.setattr(filtering, "_kernel", lambda: None)
    signals = signals_of(WIDE)
    outputs = filtered(signals, band_filter(signals[0], *band, order))
    expected = sosfiltfilt(butter(order, band, "bandpass", fs=1000, output="sos"), WIDE, axis=0)
    got = read_together(outputs, 0, len(WIDE))
    assert np.abs(got - expected).max() < 1e-7 * expected.std()
    assert np.array_equal(outputs[4].read(123_456, 150_000), got[123_456:150_000, 4])


def test_a_gap_in_one_of_many_channels_stays_a_gap_in_that_one():
    samples = WIDE.copy()
    samples[150_000:150_010, 2] = np.nan
    signals = signals_of(samples)
    got = read_together(filtered(signals, band_filter(signals[0], 30, 300)), 0, len(samples))
    assert np.array_equal(np.isnan(got), np.isnan(samples))


@pytest.mark.parametrize("order", [2, 5, 8])
def test_chebyshev_has_its_cutoffs_at_3_db_and_its_stop_band_at_the_attenuation(order):
    sections = band_filter(signal_of(NOISE), 80, 120, order, attenuation=30)
    assert decibels(sections, [80, 98, 120]) == pytest.approx([-3.01, 0, -3.01], abs=0.01)
    assert decibels(sections, [*range(1, 30), *range(280, 500)]).max() == pytest.approx(-30, abs=3)


def test_a_notch_takes_out_each_harmonic_below_half_the_rate_and_leaves_the_rest():
    times = np.arange(20_000) / 1000
    wanted, hum = np.sin(2 * np.pi * 90 * times), np.sin(2 * np.pi * np.c_[[60, 120, 480]] * times)
    signal = signal_of(wanted + hum.sum(axis=0))
    (got,) = filtered([signal], notch_filter(signal, 60, 12, 30))
    assert got.read()[3000:-3000] == pytest.approx(wanted[3000:-3000], abs=0.01)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("average", [[-3, -2, 5], [np.nan, -1, 1]]),
        ("median", [[-1, 0, 7], [np.nan, -1, 1]]),
        ("bipolar", [[-1, -7, 9], [np.nan, -2, 6]]),
    ],
)
def test_references(kind, expected):
    outputs = referenced(signals_of(np.array([[1, 2, 9], [np.nan, 4, 6]])), kind)
    assert np.array_equal(read_together(outputs, 0, 2), expected, equal_nan=True)


def test_a_reference_converts_units_and_refuses_other_quantities():
    outputs = referenced([signal_of([1000]), signal_of([3], units="mV")], "average")
    assert [output.read()[0] for output in outputs] == pytest.approx([-1000, 1])
    with pytest.raises(InputError, match="different things"):
        referenced([signal_of([1]), signal_of([3], units="mN")], "average")
