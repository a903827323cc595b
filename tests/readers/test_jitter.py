import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions

ROWS = np.arange(3000)
JITTERED = 5 + ROWS / 30 + np.random.default_rng(0).normal(0, 0.004, 3000)


def table(folder, times, values, notes=None):
    notes = notes or {}
    rows = (f"{t:.6f},{x},{notes.get(x, '')}\n" for t, x in zip(times, values, strict=True))
    (folder / "a.csv").write_text("Time (s),x (mV),Note\n" + "".join(rows))
    return open_recording(folder / "a.csv")


def test_jittered_rows_keep_their_values(tmp_path):
    recording = table(tmp_path, JITTERED, ROWS)
    (signal,) = recording.channels["x"].pieces
    assert (signal.rate, signal.t_start) == pytest.approx((30, 5), abs=1e-3)
    assert_array_equal(signal.read(), ROWS)
    assert "even grid" in recording.notices[0]


def test_lost_rows_are_missing_samples_and_move_nothing(tmp_path):
    lost = [100, 900, 901, 902, 2500]
    recording = table(tmp_path, np.delete(JITTERED, lost), np.delete(ROWS, lost), {2700: "drug"})
    (signal,) = recording.channels["x"].pieces
    expected = np.where(np.isin(ROWS, lost), np.nan, ROWS)
    assert signal.rate == pytest.approx(30, abs=1e-3)
    assert recording.events[0].starts == pytest.approx([95], abs=0.02)

    @given(st.integers(0, 3000), st.integers(0, 3000))
    def check(start, stop):
        assert_array_equal(signal.read(start, stop), expected[start:stop])

    assert_array_equal(signal.read(), expected)
    check()


@pytest.mark.parametrize(
    "times",
    [
        np.random.default_rng(1).uniform(0.007, 0.013, 3000).cumsum(),
        np.linspace(0.009, 0.012, 3000).cumsum(),
        JITTERED + 600.01 * (ROWS > 1000),
    ],
    ids=["wandering", "slowing", "paused"],
)
def test_each_value_is_shown_near_its_own_time(tmp_path, times):
    pieces = table(tmp_path, times, ROWS).channels["x"].pieces
    assert sum(piece.length for piece in pieces) == pytest.approx(3000, rel=0.02)
    for piece in pieces:
        shown = piece.time_of(np.arange(piece.length))
        assert np.abs(times[piece.read().astype(int)] - shown).max() < 1 / piece.rate


@pytest.mark.parametrize("by", [-0.5, -0.015, 0.5])
def test_a_stray_stamp_does_not_split_the_recording(tmp_path, by):
    recording = table(tmp_path, ROWS / 100 + by * (ROWS == 1500), ROWS)
    (signal,) = recording.channels["x"].pieces
    assert (signal.rate, signal.t_start, signal.length) == (100, 0, 3000)
    assert "out of order in 1 " in recording.notices[0]


def test_events_at_random_times_are_no_samples(tmp_path):
    with pytest.raises(NeedsOptions, match="not evenly spaced"):
        table(tmp_path, np.random.default_rng(0).exponential(size=3000).cumsum(), ROWS)
