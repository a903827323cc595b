import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like.base import cache
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import ArraySource
from neurotic_like.signals.design import band_filter
from neurotic_like.signals.envelope import MinMaxBand
from neurotic_like.signals.filter import filtered
from neurotic_like.signals.overview import BINS, TILE, overview_of
from neurotic_like.signals.overview_builder import fill
from tests.making import signals_of

SAMPLES = np.random.default_rng(0).normal(size=(4 * TILE + 77, 9)).astype(np.float32)
SECONDS = len(SAMPLES) / 1000


def band_of(signals, start, stop, step, **options):
    band = MinMaxBand.empty(start, stop, step, len(signals))
    band.add(signals, range(len(signals)), np.ones(len(signals)), Job(), **options)
    return band


def whole(signals, **options):
    return band_of(signals, 0, SECONDS, 0.7, **options)


@pytest.mark.parametrize("size", BINS)
def test_each_level_equals_numpy(size):
    overview = overview_of(signals_of(SAMPLES)[0])
    list(overview.build(range(5), [7, 2], Job()))
    (lows, highs), is_built = overview.read(size, 0, 5, [7, 2])
    starts = np.arange(0, len(SAMPLES), size)
    assert is_built.all()
    assert np.array_equal(lows[: len(starts)], np.minimum.reduceat(SAMPLES[:, [7, 2]], starts))
    assert np.array_equal(highs[: len(starts)], np.maximum.reduceat(SAMPLES[:, [7, 2]], starts))


@given(st.integers(0, 599_998), st.floats(-3, 2.5), st.floats(0, 0.99), st.sampled_from([1, 9]))
def test_a_one_sample_spike_is_within_a_pixel_at_every_zoom(at, exponent, share, width):
    samples = np.zeros((600_000, width), np.int16)
    samples[at], samples[at + 1] = 7, -3
    step, time = 10**exponent, 50 + at / 1000
    start = time - share * 800 * step
    band = band_of(signals_of(samples, t_start=50), start, start + 800 * step, step)
    assert (np.nanmax(band.highs), np.nanmin(band.lows)) == (7, -3)
    columns = band.first + np.flatnonzero(band.highs[:, 0] == 7)
    assert np.abs(columns - time // step).max() <= 1


def test_what_is_not_built_yet_is_marked_and_not_drawn():
    signals = signals_of(SAMPLES)
    assert whole(signals, deadline=0).is_pending[:-1].all()
    assert np.isnan(whole(signals, deadline=0).highs).all()
    fill([Channel(s.name, [s]) for s in signals], 100, Job(), lambda: None)
    band = whole(signals, deadline=0)
    assert not band.is_pending.any()
    assert np.array_equal(np.nanmax(band.highs, axis=0), SAMPLES.max(axis=0))


def test_the_next_opening_reads_no_samples(monkeypatch):
    first = whole(signals_of(SAMPLES, key="kept"))
    for method in ("read", "read_stored"):
        monkeypatch.setattr(ArraySource, method, None, raising=False)
    assert np.array_equal(whole(signals_of(SAMPLES, key="kept")).highs, first.highs, equal_nan=True)


@pytest.mark.parametrize("damage", [lambda b: b[: len(b) // 2], lambda b: bytes(len(b)), reversed])
def test_a_damaged_cache_is_built_again(damage):
    first = whole(signals_of(SAMPLES, key="damaged"))
    files = list(cache.entry_path("overview", 1).parent.rglob("*.bin"))
    assert files
    for file in files:
        file.write_bytes(bytes(damage(file.read_bytes())))
    again = whole(signals_of(SAMPLES, key="damaged"))
    assert np.array_equal(again.highs, first.highs, equal_nan=True)


def test_each_filter_has_an_overview_of_its_own():
    for cutoff in (10, 100, 10):
        signals = signals_of(SAMPLES, key="filtered")
        outputs = filtered(signals, band_filter(signals[0], None, cutoff))
        peaks = np.nanmax(whole(outputs).highs, axis=0)
        assert peaks == pytest.approx([output.read().max() for output in outputs])
