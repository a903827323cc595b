from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like.readers.matrix import timing_of
from neurotic_like.readers.questions import NeedsOptions

PATH = Path("a.csv")


@given(
    st.sampled_from([10, 128, 256, 600, 1000, 2048, 30_000]), st.integers(3, 9), st.integers(0, 900)
)
def test_rounded_times_give_the_true_rate(rate, digits, start):
    times = np.round(start + np.arange(40_000) / rate, digits)
    assert timing_of(PATH, times) == (rate, [(0, 40_000, start)])


@pytest.mark.parametrize("lost", [1, 2, 500])
@pytest.mark.parametrize("at", [3, 500, 990])
def test_lost_rows_make_a_gap(lost, at):
    times = np.delete(np.arange(1000 + lost), np.s_[at : at + lost]) / 100
    assert timing_of(PATH, times) == (100, [(0, at, 0), (at, 1000, (at + lost) / 100)])


def test_times_that_start_again_make_sweeps():
    assert timing_of(PATH, np.tile(np.arange(50) / 10, 2)) == (10, [(0, 50, 0), (50, 100, 0)])


def test_uneven_times_give_no_rate():
    with pytest.raises(NeedsOptions, match="io_args"):
        timing_of(PATH, np.random.default_rng(0).exponential(size=500).cumsum())


def test_whole_seconds_do_not_round_the_rate():
    assert timing_of(PATH, np.floor(np.arange(256 * 40) / 256))[0] == pytest.approx(256, abs=0.2)


def test_times_with_few_significant_digits():
    times = np.array([float(f"{t:.5g}") for t in np.arange(150_000) / 1000])
    assert timing_of(PATH, times) == (1000, [(0, 150_000, 0)])
