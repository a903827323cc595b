import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like.analysis.damage import undamaged
from neurotic_like.analysis.pulse_levels import pulse_range, pulse_top
from neurotic_like.analysis.rauc import baselines
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.signals.design import band_filter
from neurotic_like.signals.filter import filtered
from neurotic_like.video.pulses import channel_edges, flash_onsets
from tests.damaging import DAMAGE, damaged
from tests.making import signal_of


def noise(length, seed=0):
    return np.random.default_rng(seed).normal(size=length)


def missing(signal):
    return np.flatnonzero(np.isnan(undamaged([signal])[0].read())).tolist()


def test_flat_stretches_and_strays_are_damage_and_spikes_are_not():
    samples = noise(5000) + 50
    samples[[0, 700, 705, 4999]] = 900, -900, 400, 900
    samples[1000:1020], samples[1500:1504], samples[2000:3000] = 0, 999, samples[1999]
    samples[4000:4007] += np.minimum(500 * np.hanning(7), 400)
    expected = [0, 700, 705, *range(1000, 1020), *range(1500, 1504), *range(1999, 3000), 4999]
    assert missing(signal_of(samples)) == expected


def test_a_coarsely_digitized_signal_is_not_damaged():
    assert not missing(signal_of(np.rint(20 * np.sin(np.arange(20_000) / 200))))


@given(
    st.lists(
        st.tuples(st.integers(0, 599), st.integers(1, 60), st.sampled_from([0, 99, np.nan])),
        max_size=8,
    ),
    st.integers(1, 70),
)
def test_damage_is_the_same_in_chunks_of_any_size(faults, size):
    samples = noise(600)
    for start, count, value in faults:
        samples[start : start + count] = value
    assert missing(signal_of(samples, 100, chunk_size=size)) == missing(signal_of(samples, 100))


def test_damage_is_found_in_every_pass_over_any_range():
    samples = noise(3000)
    samples[1000:1100], samples[2000] = 0, 1e4
    (signal,) = undamaged([signal_of(samples, 100)])
    expected = np.isin(np.arange(3000), [*range(1000, 1100), 2000])
    ranges = np.sort(np.random.default_rng(0).integers(0, 3000, (200, 2))).tolist()
    for start, stop in [(0, 900), (1200, 1900), (2100, 3000), *ranges]:
        assert np.array_equal(np.isnan(signal.read(start, stop)), expected[start:stop])


def test_a_filter_is_applied_again_as_if_the_damage_were_missing():
    def high_passed(value):
        signal = signal_of(np.r_[noise(2000), np.full(2000, value), noise(2000, 1)])
        return filtered([signal], band_filter(signal, 1, None))

    got = undamaged(high_passed(32767.0))[0].read()
    assert np.array_equal(got, high_passed(np.nan)[0].read(), equal_nan=True)


@pytest.mark.parametrize("kind", ["mean", "median"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_the_baseline_of_rauc(kind, damage):
    signal = signal_of(damaged(noise(20_000) + 70, damage))
    assert baselines([signal], kind) == pytest.approx([70], abs=0.05)


def test_the_baseline_of_a_digital_line_is_that_of_all_its_samples():
    line = signal_of(np.repeat([0, 5, 0, 5, 0], 1000))
    assert [baselines([line], kind) for kind in ("mean", "median")] == [[2], [0]]


def test_the_baseline_of_a_waveform_that_rests_at_one_value_is_that_value():
    bumps = np.tile(np.r_[np.zeros(1500), np.sin(np.arange(500) * np.pi / 500)], 3)
    assert baselines([signal_of(2 + bumps)], "median") == [2]


def pulsing(width, spread):
    samples = spread * noise(20_000)
    samples[np.arange(500, 5000, 500)[:, np.newaxis] + np.arange(width)] += 3.3
    return samples


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("width", [1, 20, 400])
@pytest.mark.parametrize("spread", [0, 0.02])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_levels_of_pulses(damage, width, spread, sign):
    signal = signal_of(sign * damaged(pulsing(width, spread), damage), chunk_size=3000)
    if sign > 0:
        assert pulse_top([signal], Job()).value == pytest.approx(3.3, abs=0.1)
    (times,) = channel_edges(Channel("x", [signal]), Job(), ["rising" if sign > 0 else "falling"])
    assert times == pytest.approx(np.arange(0.5, 5, 0.5))


def test_strays_of_several_sizes_and_both_signs_do_not_move_the_levels():
    samples = pulsing(20, 0.02)
    samples[[0, 7000, 9000, 11_000, 13_000]] = 80, 9, -40, 500, -7
    low, high = pulse_range([signal_of(samples)], Job())
    assert (low.value, high.value) == pytest.approx((0, 3.3), abs=0.1)


@pytest.mark.parametrize("width", [1, 20])
@pytest.mark.parametrize("spread", [0, 0.02])
@pytest.mark.parametrize("heights", [[5], [5, 5], [1, 2, 4, 8, 16], [1, 1, 1, 5] * 3])
def test_without_faults_the_level_of_pulses_is_the_maximum(width, spread, heights):
    samples = spread * (noise(20_000) + 5 * np.sin(np.arange(20_000) / 300))
    for k, height in enumerate(heights, 1):
        samples[k * 1000 :][:width] += height
    top = pulse_top([signal_of(samples)], Job())
    assert top.value == samples.max() and not len(top.faults)


@pytest.mark.parametrize("count", [1, 2, 20])
@pytest.mark.parametrize("width", [1, 50])
@pytest.mark.parametrize("spread", [0, 0.2, 0.4, 3])
def test_the_last_bit_of_a_quiet_line_is_not_taken_for_its_pulses(count, width, spread):
    samples = np.rint(spread * noise(30_000))
    samples[np.arange(1, count + 1)[:, np.newaxis] * 1000 + np.arange(width)] = 4095
    assert pulse_top([signal_of(samples)], Job()).value == 4095
    assert len(channel_edges(Channel("x", [signal_of(samples)]), Job())[0]) == count


def test_one_white_frame_does_not_hide_a_dim_light():
    brightness, times = 20 + 0.3 * noise(900), np.arange(900) / 30
    brightness[np.arange(50, 900, 100)] += 12
    brightness[400] = 255
    found = flash_onsets(brightness, times) * 30 + 0.5
    assert set(range(50, 900, 100)) <= set(np.rint(found))
