"""Simulates the behaviour that is the ground truth of the recording, video and tables."""

from dataclasses import dataclass

import numpy as np

from neurotic_like.core.signal import Floats

RATE = 5000  # Hz
DURATION = 60  # s
WEAK_SWALLOW = 5  # its index

_SEED = 11
_SWALLOWS = 8
_FIRST_SWALLOW = 2.6  # s
_REFRACTORY = 0.014  # s


@dataclass(frozen=True)
class Swallow:
    """The times, in s, at which the phases of one cycle change."""

    protraction: float
    retraction: float
    rest: float
    end: float
    vigour: float  # scales the retractor's firing rate


@dataclass(frozen=True)
class Simulation:
    """The swallows, spikes, force and grasper movements of the simulated animal."""

    swallows: list[Swallow]
    spikes: dict[str, Floats]  # by unit; s, each exactly on a sample
    # The rest have one value for each sample of the recording.
    times: Floats  # s
    force: Floats  # mN
    mouth: Floats  # the grasper: -1 fully retracted, 0 at rest, 1 fully protracted
    grip: Floats  # the grasper: 0 open, 1 shut


def simulate() -> Simulation:
    """The same minute of feeding at every call."""
    random = np.random.default_rng(_SEED)
    times = np.arange(DURATION * RATE) / RATE
    swallows = _swallows(random)
    rates = _firing_rates(swallows, times)
    spikes = {unit: _fire(rate, random) for unit, rate in rates.items()}
    pull = _activation(spikes["Retractor"], 0.2)
    return Simulation(
        swallows,
        spikes,
        times,
        force=420 * pull**1.5 / (pull**1.5 + 22**1.5),  # a muscle saturates
        mouth=np.tanh(_activation(spikes["Protractor"], 0.17) / 20 - pull / 22),
        grip=np.tanh(_activation(spikes["Closer"], 0.08) / 6),
    )


def convolve(values: Floats, kernel: Floats) -> Floats:
    """Causal, and as long as `values`. Importing SciPy for this would add a second."""
    if len(kernel) < 64:
        return np.convolve(values, kernel)[: len(values)]
    size = 1 << (len(values) + len(kernel)).bit_length()
    return np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(kernel, size))[: len(values)]


def _swallows(random: np.random.Generator) -> list[Swallow]:
    swallows, start = [], _FIRST_SWALLOW
    for i in range(_SWALLOWS):
        phases = np.array([1.8, 3.3, 1.5]) * random.uniform(0.84, 1.16, 3)
        vigour = random.uniform(0.85, 1.2)
        if i == WEAK_SWALLOW:
            phases[1], vigour = 2.3, 0.55
        retraction, rest, end = (start + phases.cumsum()).round(2).tolist()
        swallows.append(Swallow(start, retraction, rest, end, vigour))
        start = end
    return swallows


def _firing_rates(swallows: list[Swallow], times: Floats) -> dict[str, Floats]:
    def burst(start: float, end: float, profile: list[float]) -> Floats:
        return np.interp(times, np.linspace(start, end, len(profile)), profile, left=0, right=0)

    def in_each(bursts: list[Floats], between: float = 0.0) -> Floats:
        return between + np.sum(bursts, axis=0)

    return {
        "Protractor": in_each(
            [burst(s.protraction, s.retraction, [8, 20, 30, 34, 22]) for s in swallows]
        ),
        "Closer": in_each(
            [burst(s.retraction - 0.15, s.rest, [30, 26, 20, 17, 15, 9]) for s in swallows]
        ),
        "Retractor": in_each(
            [s.vigour * burst(s.retraction + 0.1, s.rest, [11, 18, 25, 26, 14]) for s in swallows]
        ),
        # It ticks over at rest as well, which gives the descriptor's epoch something to leave out.
        "Opener": in_each(
            [burst(s.protraction - 0.4, s.retraction - 0.3, [9, 22, 19, 10]) for s in swallows],
            between=1.3,
        ),
    }


def _fire(rate: Floats, random: np.random.Generator) -> Floats:
    """Gamma-distributed intervals, stretched to follow `rate`: a motor neuron is fairly regular."""
    expected = rate.cumsum() / RATE
    due = random.gamma(9, 1 / 9, 2 * int(expected[-1])).cumsum()
    times = np.searchsorted(expected, due) / RATE
    times = times[(times > 0.1) & (times < DURATION - 0.1)]
    return times[np.diff(times, prepend=0) > _REFRACTORY]


def _activation(spikes: Floats, time_to_peak: float) -> Floats:
    """Summed twitches, scaled so that steady firing gives its rate in Hz."""
    impulses = np.bincount(np.rint(spikes * RATE).astype(int), minlength=DURATION * RATE)
    lag = np.arange(0, 14 * time_to_peak, 1 / RATE)
    twitch = lag * np.exp(-lag / time_to_peak) / time_to_peak**2
    return convolve(impulses.astype(float), twitch).clip(min=0)
