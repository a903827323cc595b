"""What the automatic scale of a trace holds, and the numbers on an axis."""

import numpy as np
import pytest

from neurotic_like.base.job import Job
from neurotic_like.base.ticks import ticks
from neurotic_like.core.recording import Channel
from neurotic_like.dataset.extent import usual_ranges
from neurotic_like.dataset.trace_data import read_traces
from neurotic_like.dataset.traces import Trace
from tests.making import signal_of


def extent(noise, at, values, step):
    samples = np.random.default_rng(0).uniform(-noise, noise, 5000) - 60
    samples[at : at + len(values)] = values
    trace = Trace(Channel("x", [signal_of(samples)]), "x", "uV")
    return usual_ranges(read_traces([trace], (), (0, 5), step, Job()))[0]


@pytest.mark.parametrize("step", [0.0005, 0.01])
@pytest.mark.parametrize("values", [[9000], [-9000], [0] * 3000, [9000] * 200])
def test_faults_are_left_out(values, step):
    assert extent(1, 1000, values, step) == pytest.approx([-61, -59], abs=0.01)


@pytest.mark.parametrize("step", [0.0005, 0.01])
@pytest.mark.parametrize(
    ("noise", "values"),
    [(1, [-40, 30, -30]), (0, [30]), (0, [30] * 200), (1, 30 - np.arange(200) % 3)],
    ids=["one action potential", "a logic pulse", "a logic step", "a noisy step"],
)
def test_signal_is_kept_however_large(noise, values, step):
    assert extent(noise, 1000, values, step)[1] == 30


@pytest.mark.parametrize("ends", [(1.2341e-5, 1.2349e-5), (1.7001e11, 1.7009e11), (-0.3, 0.3)])
def test_a_tick_reads_as_its_value(ends):
    values, texts = zip(*ticks(*ends, 8), strict=True)
    assert [float(text.replace("−", "-")) for text in texts] == pytest.approx(values, rel=1e-9)
