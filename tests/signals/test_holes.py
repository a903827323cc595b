import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import sosfiltfilt

from neurotic_like.base.job import Job
from neurotic_like.dataset.holes import long_holes
from neurotic_like.signals import slow_filter
from neurotic_like.signals.design import band_filter, margin_of, notch_filter
from neurotic_like.signals.filter import filtered
from neurotic_like.signals.groups import read_together
from neurotic_like.signals.holes import bridge_holes, read_bridged
from neurotic_like.signals.plain_filter import filter_range
from neurotic_like.signals.reference import referenced
from neurotic_like.signals.resample import resampled
from tests.making import signal_of, signals_of

RUNS = st.lists(st.tuples(st.booleans(), st.integers(1, 25)), min_size=1, max_size=12)


def with_holes(parts):
    is_missing = np.repeat(*zip(*parts, strict=True))
    return np.where(is_missing, np.nan, np.random.default_rng(0).normal(size=len(is_missing)))


def humming(length, width=1):
    hum = 100 * np.sin(2 * np.pi * 50 * np.arange(length) / 1000)[:, np.newaxis]
    return 500 + hum + np.random.default_rng(0).normal(size=(length, width))


def test_lone_samples_follow_a_cubic_and_short_holes_a_line_and_long_ones_stay():
    whole = (np.arange(40.0) - 9) ** 3
    samples, expected = whole.copy(), whole.copy()
    samples[[0, 4, 8, 9, 14, 15, 16, *range(25, 30)]] = np.nan
    expected[[0, *range(25, 30)]] = np.nan
    expected[13:18] = np.linspace(whole[13], whole[17], 5)
    assert bridge_holes(samples, 4) == pytest.approx(expected, nan_ok=True)


@given(RUNS, st.integers(1, 30))
def test_bridges_and_long_holes_are_the_same_in_chunks_of_any_size(parts, size):
    signal = signal_of(samples := with_holes(parts), chunk_size=size)
    chunks = [read_bridged([signal], at, at + size)[0][:, 0] for at in range(0, len(samples), size)]
    bridged = bridge_holes(samples, 20)
    assert np.array_equal(np.concatenate(chunks), bridged, equal_nan=True)
    marks = "".join("x" if np.isnan(value) else " " for value in bridged)
    (found,) = long_holes([signal], Job())
    assert [b + 1 - a for a, b in found] == [len(run) for run in marks.split() if len(run) > 20]


@pytest.mark.parametrize(
    ("length", "width", "highpass"),
    [(5000, 1, None), (140_000, 1, None), (270_000, 8, None), (5000, 1, 0.1), (140_000, 2, 0.1)],
    ids=["plain", "blocks", "kernel", "slow and short", "slow"],
)
def test_lost_samples_do_not_ring_and_stay_lost(length, width, highpass):
    holed = (whole := humming(length, width)).copy()
    holed[[1003, 2007, 2008, *range(8191, length, 8192), *range(16_384, length, 16_384)], 0] = (
        np.nan
    )

    def step():
        signals = signals_of(holed)
        if highpass:
            sections = band_filter(signals[0], highpass, None)
        else:
            sections = notch_filter(signals[0], 50, 1, 30)
        return filtered(signals, sections), sosfiltfilt(sections, whole, axis=0)

    outputs, expected = step()
    got = read_together(outputs, 0, length)
    assert np.array_equal(np.isnan(got), np.isnan(holed))
    assert np.nanmax(np.abs(got - expected)) < 0.2
    assert np.array_equal(step()[0][0].read(length // 2), got[length // 2 :, 0], equal_nan=True)


@pytest.mark.parametrize("highpass", [100, 0.1])
def test_each_side_of_a_long_hole_is_filtered_alone(highpass):
    samples = humming(80_000)[:, 0]
    samples[65_530:65_551] = np.nan
    sections = band_filter(signal := signal_of(samples), highpass, None)
    sides = [sosfiltfilt(sections, side) for side in (samples[:65_530], samples[65_551:])]
    expected = np.r_[sides[0], np.full(21, np.nan), sides[1]]
    assert np.allclose(filtered([signal], sections)[0].read(), expected, equal_nan=True)


@given(
    st.lists(st.tuples(st.integers(0, 900), st.integers(1, 150)), max_size=6),
    st.sampled_from([0.01, 30]),
)
def test_a_slow_filter_with_holes_anywhere_equals_the_whole(monkeypatch, holes, highpass):
    monkeypatch.setattr(slow_filter, "_BLOCK", 64)
    samples = humming(1000)[:, 0]
    for start, count in holes:
        samples[start : start + count] = np.nan
    sections = band_filter(signal := signal_of(samples), highpass, None, 2)
    got = slow_filter.SlowlySettling([signal], sections, margin_of(sections)).read(0, 1000, [0])
    assert np.allclose(got, filter_range(sections, [signal], 0, 1000), atol=1e-3, equal_nan=True)


@pytest.mark.parametrize(("rate", "lost"), [(250, [500]), (2000, [4001, 4002]), (400, [800])])
def test_resampling_loses_only_the_nearest_samples(rate, lost):
    holed = (whole := humming(4000)[:, 0]).copy()
    holed[2001] = np.nan
    (made,), (expected,) = (resampled([signal_of(x)], rate) for x in (holed, whole))
    assert np.flatnonzero(np.isnan(got := made.read())).tolist() == lost
    assert np.nanmax(np.abs(got - expected.read())) < 2
    chunks = np.concatenate([made.read(at, at + 25) for at in range(0, made.length, 25)])
    assert np.allclose(chunks, got, equal_nan=True)


def test_a_sample_lost_in_one_channel_does_not_jolt_the_others_through_their_reference():
    samples = np.tile([0.0, 10, 5000], (9, 1))
    samples[4, 2] = np.nan
    got = read_together(referenced(signals_of(samples), "average"), 0, 9)
    assert got[:, 0] == pytest.approx(-1670) and np.isnan(got[4, 2])
