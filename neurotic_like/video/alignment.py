"""Fits a video's clock (offset, drift and pauses) to moments that are known on both clocks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording
from neurotic_like.core.signal import Floats, Indexes
from neurotic_like.video.clock import VideoClock
from neurotic_like.video.matching import MAX_DRIFT, match_pulses, nearest

_AMBIGUOUS = (
    "The pulses are so regular that the match may be whole periods off, and a pause would go "
    "unseen. Check one moment by eye, or mark moments by hand."
)


@dataclass(frozen=True)
class ClockFit:
    """A fitted video clock, with the moments that it was fitted to and their residuals."""

    clock: VideoClock
    times: Floats  # of the matched moments, on the recording's clock
    residuals: Floats  # s by which the video shows each later than the clock says
    warnings: Sequence[str] = ()


def align_edges(
    trains: Sequence[Floats], flashes: Floats, frame: float, stops: Sequence[float], job: Job
) -> ClockFit:
    """From a channel's rising edges, and perhaps its falling ones: a light may be wired either way.

    Pulses of one width fit by both edges. The light is then taken to come on at the edge that
    starts the shorter state, which is the pulse.
    """
    if len(trains) == 2 and min(map(len, trains)) > 2:
        rising, falling = trains
        high = (
            falling[np.searchsorted(falling, rising[:-1]).clip(max=len(falling) - 1)] - rising[:-1]
        )
        trains = trains if np.median(high) <= 0.55 * np.median(np.diff(rising)) else trains[::-1]
    found, failures = [], []
    for pulses, part in job.each(trains):
        try:
            found.append(align_pulses(pulses, flashes, frame, stops, part))
        except InputError as error:
            failures.append(error)
    if not found:
        raise failures[0]
    return found[-1] if len(found[-1].times) > 1.1 * len(found[0].times) else found[0]


def align_pulses(
    pulses: Floats, flashes: Floats, frame: float, stops: Sequence[float], job: Job
) -> ClockFit:
    """`frame` is the time between frames; `stops` are times at which a pause is known to be."""
    match = match_pulses(pulses, flashes, frame, job)
    rate, shifts = _lines(match.pulses, match.flashes, match.stretches, frame, 1.0)
    for _ in range(2):  # with the lines known, every pulse gets a second look
        times, seen, stretches = _assign(pulses, flashes, rate, shifts, 0.75 * frame)
        rate, shifts = _lines(times, seen, stretches, frame, rate)
    alignment = _alignment(times, seen, stretches, frame, 1.0, stops)
    warnings = [_AMBIGUOUS] if match.is_ambiguous else []
    filmed = np.array(
        [flashes[0] - frame <= alignment.clock.video_time(t) <= flashes[-1] + frame for t in pulses]
    )
    if len(times) < 0.6 * filmed.sum():
        warnings.append(
            f"Only {len(times)} of the {filmed.sum()} pulses during the video have a flash. "
            "Check the result by eye."
        )
    for side, is_beyond, at in [("Before", np.less, 0), ("After", np.greater, -1)]:
        if min(is_beyond(pulses, times[at]).sum(), is_beyond(flashes, seen[at]).sum()) >= 5:
            warnings.append(
                f"{side} {times[at]:.6g} s, pulses and flashes do not match. There may be a "
                "pause with too few pulses beside it."
            )
    return replace(alignment, warnings=[*warnings, *alignment.warnings])


def align_moments(
    moments: Sequence[tuple[float, float]], frame: float, now: VideoClock, stops: Sequence[float]
) -> ClockFit:
    """From pairs of (recording time, video time). One pair moves the offset and keeps the rest."""
    times, seen = np.array(sorted(moments)).T
    if len(times) == 1:
        offset = now.offset + (now.video_time(times[0]) - seen[0]) / now.rate
        return ClockFit(replace(now, offset=round(float(offset), 6)), times, np.zeros(1))
    if (np.diff(seen) <= 0).any():
        raise InputError(
            "The moments come in a different order in the video and in the signals. Undo "
            "the last pair."
        )
    # A step that no drift could explain is a pause. Beside a known stop, drift explains less.
    has_stop = np.diff(np.searchsorted(sorted(stops), times)) > 0
    allowed = 3 * frame + np.where(has_stop, 1e-4, MAX_DRIFT) * np.diff(times)
    stretches = np.append(0, np.cumsum(np.abs(np.diff(seen / now.rate - times)) > allowed))
    return _alignment(times, seen, stretches, frame, now.rate, stops)


def _lines(
    times: Floats, seen: Floats, stretches: Indexes, frame: float, usual_rate: float
) -> tuple[float, Floats]:
    """seen = rate × time + shift, with one rate and a shift for each stretch."""
    stretches = np.unique(stretches, return_inverse=True)[1]
    counts = np.bincount(stretches)
    mean_times, mean_seen = (
        np.bincount(stretches, times) / counts,
        np.bincount(stretches, seen) / counts,
    )
    dt, dv = times - mean_times[stretches], seen - mean_seen[stretches]
    # A drift too small to show in these moments would only carry their rounding far afield.
    rate = float(dt @ dv / (dt @ dt)) if dt.any() else usual_rate
    if abs(rate - usual_rate) * np.sqrt(dt @ dt) < frame * 0.75:
        rate = usual_rate
    return rate, mean_seen - rate * mean_times


def _assign(
    pulses: Floats, flashes: Floats, rate: float, shifts: Floats, reach: float
) -> tuple[Floats, Floats, Indexes]:
    """Give each pulse to one line, in their order, so that as many as possible have a flash."""
    shifts = shifts[np.append(True, np.abs(np.diff(shifts)) > 2 * reach)]  # less is no pause
    expected = rate * pulses + shifts[:, np.newaxis]
    found = flashes[nearest(flashes, expected)]
    fits = np.abs(found - expected) <= reach
    totals = [np.append(0, fits[0].cumsum())]  # the most matches among the first i pulses
    for row in fits[1:]:
        own = np.append(0, row.cumsum())
        totals.append(own + np.maximum.accumulate(totals[-1] - own))
    lines, sure, end = (
        np.zeros(len(pulses), dtype=np.int64),
        np.ones(len(pulses), dtype=bool),
        len(pulses),
    )
    for k in range(len(shifts) - 1, 0, -1):
        gains = (totals[k - 1] - np.append(0, fits[k].cumsum()))[: end + 1]
        # A lone match beside a pause may be chance, so the border is known only so well.
        plausible = np.flatnonzero(gains >= gains.max())
        lines[plausible[-1] : end], sure[plausible[0] : plausible[-1]], end = k, False, plausible[0]
    chosen = np.flatnonzero(fits[lines, np.arange(len(pulses))] & sure)
    return pulses[chosen], found[lines[chosen], chosen], lines[chosen]


def _alignment(
    times: Floats,
    seen: Floats,
    stretches: Indexes,
    frame: float,
    usual_rate: float,
    stops: Sequence[float],
) -> ClockFit:
    rate, shifts = _lines(times, seen, stretches, frame, usual_rate)
    jumps, warnings = [], []
    for last, pause in zip(np.flatnonzero(np.diff(stretches)), np.diff(shifts) / rate, strict=True):
        before, after = float(times[last]), float(times[last + 1])
        # A known stop counts a little outside too: the match next to it may have been chance.
        slack = float(np.median(np.diff(times))) * 2 if len(times) > 10 else 0.0
        near = [stop for stop in stops if before - slack < stop <= after + slack]
        at = min(
            near, key=lambda stop: abs(stop - (before + after) / 2), default=(before + after) / 2
        )
        jumps.append((round(at, 6), round(float(pause), 6)))
        if not near:
            warnings.append(
                f"A pause of {pause:.3g} s lies somewhere from {before:.6g} to {after:.6g} "
                "s, and is put halfway. Between those times the video may be out of step."
            )
    clock = VideoClock(round(float(-shifts[0] / rate), 6), round(rate, 9), jumps)
    residuals = (seen - np.array([clock.video_time(t) for t in times])) / rate
    is_kept = np.abs(residuals) < 2 * frame if len(times) > 10 else np.ones(len(times), dtype=bool)
    if np.abs(residuals[is_kept]).max(initial=0) > 1.5 * frame:
        warnings.append(
            "Some moments are over a frame off. Check them, or mark more to find a pause."
        )
    return ClockFit(clock, times[is_kept], residuals[is_kept], warnings)


def stop_tags(recording: Recording) -> list[float]:
    """The times at which AxoGraph says that its acquisition was stopped."""
    tags = (events for events in recording.all_events if events.name == "AxoGraph Tags")
    return sorted(
        float(t)
        for e in tags
        for t, label in zip(e.starts, e.labels, strict=True)
        if label.strip() == "Stop"
    )


def suggested_jumps(recording: Recording) -> list[tuple[float, float]]:
    """From AxoGraph's Stop tags and its notes, whose lengths of pauses are in whole seconds."""
    lines = re.findall(
        r"(?m)^\d+: (Start|Stop) at (\d+) s",
        str(recording.annotations.get("notes") or "").replace("\r", "\n"),
    )
    pauses = [
        int(b[1]) - int(a[1]) for a, b in pairwise(lines) if (a[0], b[0]) == ("Stop", "Start")
    ]
    stops = stop_tags(recording)
    # The last Stop may have a tag too. With other counts, part of the file has been cut away.
    return (
        list(zip(stops, map(float, pauses), strict=False))
        if len(stops) - len(pauses) in (0, 1)
        else []
    )
