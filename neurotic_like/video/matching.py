"""Pairs the pulses of a channel with the flashes in a video, though each has some the other lacks.

Short runs of pulses are tried against every flash. Those that fit are grown in both directions for
as long as they keep fitting; a pause ends one such stretch and starts another.
"""

from dataclasses import dataclass

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats, Indexes

MAX_DRIFT = 0.02
MAX_PULSES = 50_000

_RUN = 16  # pulses
_MOST_RUNS = 150
_GIVE_UP = 8  # misses beyond the matches, at which growing stops


@dataclass(frozen=True)
class PulseMatch:
    """The pulses of a channel, each paired with a flash in the video."""

    pulses: Floats  # s on the recording's clock
    flashes: Floats  # s of video time, one for each
    stretches: Indexes  # a number for each, which rises at each pause
    is_ambiguous: bool


@dataclass(frozen=True)
class _SeedMatch:
    """The places where a short run of pulses fits the flashes best, and how well it fits."""

    first: int  # the run's first pulse
    score: int
    rival: int  # the score of the best other place
    shifts: Floats  # flash − rate × pulse, at the best places


def match_pulses(pulses: Floats, flashes: Floats, frame: float, job: Job) -> PulseMatch:
    """`frame` is the time between frames, which is as well as a flash's time is known."""
    fewest, most = sorted((len(pulses), len(flashes)))
    if fewest < 3 or most > MAX_PULSES:
        raise InputError(
            f"There are {len(pulses):,} pulses and {len(flashes):,} flashes, and matching needs "
            f"from 3 to {MAX_PULSES:,} of each. Check the channel and the box, or mark moments by "
            "hand."
        )
    run, reach = min(_RUN, fewest), 1.25 * frame
    firsts = np.unique(
        np.linspace(0, len(pulses) - run, min(2 * len(pulses) // run + 1, _MOST_RUNS)).astype(int)
    )
    rate = _rough_rate(pulses, flashes, firsts, run, reach, job.part(0, 0.5))
    seeds = [
        _seed(pulses * rate, flashes, int(first), run, reach)
        for first, _ in job.part(0.5, 1).each(firsts.tolist())
    ]
    # By chance a pulse finds a flash this often; a run must do far better.
    chance = min(2 * reach / float(np.median(np.diff(flashes))), 1.0)
    seeds = [seed for seed in seeds if seed.score >= max(run * (0.5 + chance / 2), 3)]
    if not seeds:
        raise InputError(
            f"The {len(pulses):,} pulses and the {len(flashes):,} flashes have no rhythm in "
            "common. Check the channel and the box, or mark moments by hand."
        )
    seeds.sort(key=lambda seed: seed.rival - seed.score)
    is_ambiguous = bool(np.median([s.score - s.rival for s in seeds]) <= run // 8 + (run > 3))
    if is_ambiguous:  # any stretch could be a period off, so no pause is looked for
        tries = [(seeds[0].first, shift) for shift in seeds[0].shifts]
        grown = [
            max(
                (_grow(pulses * rate, flashes, first, shift, reach) for first, shift in tries),
                key=len,
            )
        ]
    else:
        grown = []
        for seed in seeds:
            if not any(g[0, 0] <= seed.first and seed.first + run - 1 <= g[-1, 0] for g in grown):
                grown.append(_grow(pulses * rate, flashes, seed.first, seed.shifts[0], reach))
        grown = _in_order(grown, min(run // 2, fewest))
    pairs = np.concatenate(grown)
    stretches = np.repeat(np.arange(len(grown)), [len(g) for g in grown])
    return PulseMatch(pulses[pairs[:, 0]], flashes[pairs[:, 1]], stretches, is_ambiguous)


def nearest(flashes: Floats, times: Floats) -> Indexes:
    after = np.searchsorted(flashes, times).clip(1, len(flashes) - 1)
    return after - (times - flashes[after - 1] < flashes[after] - times)


def _seed(scaled: Floats, flashes: Floats, first: int, run: int, reach: float) -> _SeedMatch:
    """Each of two pulses of the run is laid on every flash: one of them may have none."""
    here = scaled[first : first + run]
    shifts = np.concatenate([flashes - here[i] for i in (run // 2, run // 2 - 1)])
    expected = here[:, np.newaxis] + shifts
    scores = (np.abs(flashes[nearest(flashes, expected)] - expected) <= reach).sum(axis=0)
    best = int(scores.argmax())
    rival = scores[np.abs(shifts - shifts[best]) > 3 * reach].max(initial=0)
    good = shifts[scores >= scores[best] - run // 4]
    # Of equally good places, those that lay the two whole trains over each other come first.
    centred = (flashes[0] + flashes[-1] - scaled[0] - scaled[-1]) / 2
    others = good[np.argsort(np.abs(good - centred))][:20]
    return _SeedMatch(first, int(scores[best]), int(rival), np.append(shifts[best], others))


def _rough_rate(
    pulses: Floats, flashes: Floats, firsts: Indexes, run: int, reach: float, job: Job
) -> float:
    """Good enough for one run; growing follows what drift is left."""
    length = float(np.median(pulses[firsts + run - 1] - pulses[firsts]))
    steps = int(min(MAX_DRIFT * length / reach, 60))
    rates = sorted(
        1 + np.arange(-steps, steps + 1) * MAX_DRIFT / max(steps, 1), key=lambda r: abs(r - 1)
    )
    some = firsts[np.unique(np.linspace(0, len(firsts) - 1, 6).astype(int))].tolist()
    totals = [
        sum(_seed(pulses * r, flashes, f, run, reach).score for f in some)
        for r, _ in job.each(rates)
    ]
    return float(rates[int(np.argmax(totals))])


def _grow(scaled: Floats, flashes: Floats, first: int, shift: float, reach: float) -> Indexes:
    """Rows of (pulse, flash), from the middle of a run outwards."""
    middle = min(first + _RUN // 2, len(scaled) // 2 if len(scaled) < _RUN else len(scaled) - 1)
    pairs: list[tuple[int, int]] = []
    for places in (range(middle, len(scaled)), range(middle - 1, -1, -1)):
        found: list[tuple[int, int]] = []
        now, score, best, keep = shift, 0, 0, 0
        for i in places:
            j = int(nearest(flashes, scaled[i : i + 1] + now)[0])
            error = flashes[j] - scaled[i] - now
            if abs(error) <= reach and not (found and found[-1][1] == j):
                found.append((i, j))
                now, score = now + error / 4, score + 1
                best, keep = (score, len(found)) if score >= best else (best, keep)
            elif (score := score - 1) < best - _GIVE_UP:
                break
        # Matches after the best point are more likely chance; `alignment` takes up the real ones.
        pairs += found[:keep]
    return np.array(sorted(pairs), dtype=np.int64).reshape(-1, 2)


def _in_order(stretches: list[Indexes], shortest: int) -> list[Indexes]:
    """The longest first; of the others, what lies outside those and keeps both trains in order."""
    kept: list[Indexes] = []
    for stretch in sorted(stretches, key=len, reverse=True):
        for other in kept:
            before, after = (stretch < other[0]).all(axis=1), (stretch > other[-1]).all(axis=1)
            stretch = stretch[before if before.sum() >= after.sum() else after]
        if len(stretch) >= shortest or not kept:
            kept.append(stretch)
    return sorted(kept, key=lambda stretch: stretch[0, 0])
