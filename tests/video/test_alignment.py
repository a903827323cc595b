import numpy as np
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording
from neurotic_like.video import VideoClock
from neurotic_like.video.alignment import align_edges, align_moments, align_pulses, suggested_jumps
from neurotic_like.video.pulses import flash_onsets

FRAME = 1 / 30


def trains(seed, truth, seconds=600, regular=False, missing=0.1, extra=0.03):
    """A light that flashes on through the pauses, as a channel and a 30 Hz camera record it."""
    chance = np.random.default_rng(seed)
    gaps = np.ones(2 * seconds) if regular else chance.uniform(0.4, 1.6, 2 * seconds)
    seen = gaps.cumsum()
    seen = seen[seen < truth.video_time(seconds - 20)]
    times = truth.recording_times(seen)
    pulses = times[(times > 0) & ~np.isin(times, [at for at, _ in truth.jumps])]
    flashes = (np.ceil(seen / FRAME) - 0.5) * FRAME

    def spoiled(train):
        kept = train[chance.random(len(train)) > missing]
        return np.unique([*kept, *chance.uniform(train[0], train[-1], int(extra * len(train)))])

    return spoiled(pulses), spoiled(flashes)


def errors(found, truth, times):
    return np.array([abs(found.video_time(t) - truth.video_time(t)) for t in times])


@pytest.mark.parametrize("seed", range(12))
def test_drift_a_pause_and_missing_pulses_leave_under_one_frame_throughout(seed):
    chance = np.random.default_rng(seed)
    truth = VideoClock(
        chance.uniform(-40, 40), 1 + chance.uniform(-2e-3, 2e-3), [(251.3, chance.uniform(0.3, 60))]
    )
    found = align_pulses(*trains(seed, truth), FRAME, [251.3], Job())
    assert errors(found.clock, truth, np.arange(0, 600, 0.1)).max() < FRAME / 2
    assert found.warnings == []


@pytest.mark.parametrize("seed", range(12))
def test_a_pause_at_an_unknown_time_is_placed_among_the_nearest_pulses_and_says_so(seed):
    truth = VideoClock(-7.7, 1.0004, [(150.2, 12.5), (420.9, 3.25)])
    found = align_pulses(*trains(seed, truth), FRAME, [], Job())
    times = np.arange(0, 600, 0.1)
    unsure = [
        (found.times[found.times < at][-1], found.times[found.times > at][0])
        for at, _ in found.clock.jumps
    ]
    outside = times[[not any(a < t < b for a, b in unsure) for t in times]]
    assert errors(found.clock, truth, outside).max() < FRAME / 2
    assert [
        f"from {a:.6g} to {b:.6g} s" in text
        for (a, b), text in zip(unsure, found.warnings, strict=True)
    ] == [True] * 2
    assert max(b - a for a, b in unsure) < 12


@pytest.mark.parametrize("rate", [0.985, 1.012])
def test_a_large_drift(rate):
    truth = VideoClock(3.0, rate)
    assert (
        errors(align_pulses(*trains(1, truth), FRAME, [], Job()).clock, truth, [0, 600]).max()
        < FRAME / 2
    )


@pytest.mark.parametrize("seed", range(4))
def test_regular_pulses_are_called_ambiguous(seed):
    found = align_pulses(*trains(seed, VideoClock(-5.2, 1.0003), regular=True), FRAME, [], Job())
    assert "so regular" in found.warnings[0]
    assert found.clock.rate == pytest.approx(1.0003, abs=2e-5)
    assert not found.clock.jumps


def test_a_handful_of_pulses():
    pulses = np.array([3.0, 4.1, 8.7, 20.3, 23.0])
    found = align_pulses(pulses, pulses[1:] + 10, FRAME, [], Job())
    assert (found.clock, found.warnings) == (VideoClock(-10), [])


def test_unrelated_trains_are_refused():
    with pytest.raises(InputError, match="no rhythm in common"):
        align_pulses(trains(1, VideoClock())[0], trains(2, VideoClock())[1], FRAME, [], Job())


def test_pulses_that_go_low():
    pulses, flashes = trains(3, VideoClock(-2), missing=0, extra=0)
    found = align_edges([pulses + 0.2, pulses], flashes, FRAME, [], Job())
    assert found.clock.offset == pytest.approx(-2, abs=0.01)


def test_one_moment_moves_the_offset_and_keeps_the_rest():
    now = VideoClock(0, 1.001, [(50, 4)])
    clock = align_moments([(70, 10)], FRAME, now, []).clock
    assert (clock.video_time(70), clock.rate, clock.jumps) == (
        pytest.approx(10, abs=1e-6),
        1.001,
        now.jumps,
    )


def test_more_moments_give_drift_and_a_pause():
    truth = VideoClock(5, 1.001, [(400, 30)])
    found = align_moments(
        [(t, truth.video_time(t)) for t in (10, 390, 410, 900)], FRAME, VideoClock(), [400]
    )
    assert errors(found.clock, truth, range(1000)).max() < 1e-5


def test_two_close_moments_give_no_drift():
    assert align_moments([(10, 1), (12, 3 + FRAME / 2)], FRAME, VideoClock(), []).clock.rate == 1


def test_flashes_are_found_under_a_changing_room_light():
    times = np.arange(9000) * FRAME
    onsets = np.array([50, 400, 431, 5000, 8000])
    light = 60 + 50 * np.sin(times / 90) + np.random.default_rng(0).normal(0, 1, len(times))
    with pytest.raises(InputError, match="Nothing flashes"):
        flash_onsets(light, times)
    for at in onsets:
        light[at : at + 5] += 60
    assert flash_onsets(light, times) == pytest.approx((onsets - 0.5) * FRAME)


def test_jumps_from_axographs_notes():
    notes = (
        "Created : today\n001: Stop at 100 s\n001: Start at 112 s\n001: Stop at 300 s\n001: "
        "Start at 305 s\n001: Stop at 400 s"
    )
    tags = RecordedEvents(
        "AxoGraph Tags", np.array([100.2, 100.2, 150, 288.4]), ["Stop", "Start", "fed", "Stop"]
    )
    recording = Recording([], events=[tags], annotations={"notes": notes})
    assert suggested_jumps(recording) == [(100.2, 12), (288.4, 5)]
