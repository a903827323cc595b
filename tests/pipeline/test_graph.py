"""The rule of staleness, on steps that only count how often they run."""

import gc
import threading
import weakref
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Cancelled, Job
from neurotic_like.core.recording import Recording
from neurotic_like.pipeline import Effort, Graph, Pending, ResultCache, step
from neurotic_like.pipeline.result_cache import Call


class Bench:
    def __init__(self):
        self.cache, self.runs, self.graphs = ResultCache(), Counter(), []

    def step(self, *settings, **options):
        def decorate(run):
            def counted(*arguments):
                self.runs[run.__name__] += 1
                return run(*arguments)

            return step(*settings, **options)(counted)

        return decorate

    def get(self, one, effort=Effort.READS, job=None, **settings):
        graph = Graph(SimpleNamespace(settings=SimpleNamespace(**settings)), self.cache, effort, {})
        self.graphs[:] = [graph]
        result = graph.result(Call(one, ()), job or Job())
        if result.error:
            raise result.error
        return result.value


@pytest.fixture
def bench():
    return Bench()


def test_a_change_goes_only_as_far_as_it_makes_a_difference(bench):
    @bench.step("a")
    def parity(context):
        return context.settings.a % 2

    @bench.step("b")
    def total(context):
        return context.get(parity) + context.settings.b

    assert [bench.get(total, a=a, b=b) for a, b in [(1, 10), (1, 10), (3, 10)]] == [11] * 3
    assert bench.runs == {"parity": 2, "total": 1}
    assert [bench.get(total, a=a, b=b) for a, b in [(4, 10), (4, 20)]] == [10, 20]
    assert bench.runs == {"parity": 3, "total": 3}


def test_a_key_that_is_not_declared_cannot_be_read(bench):
    with pytest.raises(LookupError, match='"b" without declaring'):
        bench.get(step("a")(lambda context: context.settings.b), a=1, b=2)


def test_a_failure_spoils_its_dependants_with_its_reason_until_it_is_mended(bench):
    @step("a")
    def root(context):
        if context.settings.a < 0:
            raise InputError("a is negative")
        return context.settings.a**0.5

    twice = step()(lambda context: 2 * context.get(root))
    with pytest.raises(InputError, match="a is negative"):
        bench.get(twice, a=-1)
    assert bench.get(twice, a=4) == 4


def test_a_step_that_needs_itself_says_so(bench):
    first = step()(lambda context: context.get(second))
    second = step()(lambda context: context.get(first))
    with pytest.raises(InputError, match="its own result"):
        bench.get(first)


def test_the_last_result_stands_in_only_while_its_signals_are_the_same(bench):
    recordings = {name: Recording([]) for name in "xy"}
    signals = step("file")(lambda context: recordings[context.settings.file])

    @bench.step(effort=Effort.READS)
    def slow(_, recording, a):
        return a

    @step("a", meanwhile=lambda: "empty")
    def shown(context):
        return context.get(slow, context.get(signals), context.settings.a)

    assert bench.get(shown, Effort.QUICK, file="x", a=1) == "empty"
    assert bench.get(shown, file="x", a=1) == bench.get(shown, Effort.QUICK, file="x", a=2) == 1
    assert bench.get(shown, Effort.QUICK, file="y", a=2) == "empty"
    assert bench.get(shown, file="x", a=2) == 2
    with pytest.raises(Pending):
        bench.get(step()(lambda context: context.get(slow, None, 3)), Effort.COMPUTES)
    assert bench.runs["slow"] == 2


def test_results_that_nothing_uses_any_more_are_freed(bench):
    large = step()(lambda _, size: np.zeros(int(size)))
    outer = step("a")(lambda context: context.get(large, context.settings.a))
    first = weakref.ref(bench.get(outer, a=10.0))
    assert first() is not None
    bench.get(outer, a=20.0)
    gc.collect()
    assert first() is None


def test_two_threads_share_one_long_run_and_a_cancelled_one_leaves_nothing(bench):
    has_started, may_end = threading.Event(), threading.Event()

    @bench.step(effort=Effort.READS)
    def slow(context):
        has_started.set()
        while not may_end.wait(0.01):
            context.job.check()
        return object()

    (job := Job()).cancel()
    with pytest.raises(Cancelled):
        bench.get(slow, job=job)
    has_started.clear()
    found = []
    threads = [threading.Thread(target=lambda: found.append(bench.get(slow))) for _ in range(2)]
    for thread in threads:
        thread.start()
        assert has_started.wait(5)
    may_end.set()
    for thread in threads:
        thread.join(5)
    assert found[0] is found[1] and bench.runs["slow"] == 2


def test_calls_that_are_computed_together_are_kept_apart(bench):
    passes = []

    def squares(each, _):
        passes.append([n for (n,) in each])
        return [n * n for (n,) in each]

    one = step(effort=Effort.READS)(lambda context, n: squares([(n,)], context.job)[0])
    every = step("a")(lambda c: c.compute_together(one, [(n,) for n in c.settings.a], squares))
    assert bench.get(every, a=[1.0, 2.0]) == [1, 4]
    assert bench.get(every, a=[2.0, 3.0, 4.0]) == [4, 9, 16]
    assert passes == [[1, 2], [3, 4]]
