import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like.base.errors import InputError
from neurotic_like.video import VideoClock

CLOCK = VideoClock(offset=100, rate=2, jumps=[(130, 7), (110, 5)])


@pytest.mark.parametrize(("t", "v"), [(99, -2), (109, 18), (110, 30), (129, 68), (130, 84)])
def test_both_directions(t, v):
    assert CLOCK.video_time(t) == v
    assert CLOCK.recording_time(v) == t


@pytest.mark.parametrize(("v", "t"), [(20, 110), (29, 110), (70, 130), (83, 130)])
def test_what_was_filmed_in_a_pause_maps_to_the_pause(v, t):
    assert CLOCK.recording_time(v) == t


@given(
    t=st.floats(-1e4, 1e4),
    offset=st.floats(-1e4, 1e4),
    rate=st.floats(0.1, 10),
    jumps=st.lists(st.tuples(st.floats(-1e4, 1e4), st.floats(0, 100)), max_size=5),
)
def test_round_trip(t, offset, rate, jumps):
    clock = VideoClock(offset, rate, jumps)
    assert clock.recording_time(clock.video_time(t)) == pytest.approx(t, abs=1e-8)


@pytest.mark.parametrize("rate", [0, -1, float("nan"), float("inf")])
def test_impossible_rate(rate):
    with pytest.raises(InputError, match="above 0"):
        VideoClock(rate=rate)


def test_the_clock_does_not_load_ffmpeg():
    code = "import sys; from neurotic_like.video import VideoClock; sys.exit('av' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
