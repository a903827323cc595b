"""Computes the results of steps for one unchanging set of inputs.

One rule decides what is stale: a kept result holds if everything that its step read, asked for
again in the same order, is still equal. So a change goes only as far as it makes a difference.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Protocol, TypeVar

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.descriptor import Key
from neurotic_like.pipeline.result_cache import Call, Note, Result, ResultCache
from neurotic_like.pipeline.steps import ANY_KEY, Effort, Step, source

T = TypeVar("T")


class Pending(Exception):
    """A result takes more effort than this graph may spend, and is not computed yet."""


class Cycle(Exception):
    """A step has asked for a result that is waiting for that step."""

    def __init__(self, call: Call) -> None:
        self.call = call


class Results(Protocol):
    """What a step's context and a dataset have in common, so that one function can serve both."""

    @property
    def settings(self) -> Any: ...

    def get(self, step: Step[T], *arguments: Any) -> T: ...


@source()
def _setting(inputs: Any, key: str) -> Any:
    return getattr(inputs.settings, key)


class Graph:
    """The results for `inputs`, which have the `settings`. Any thread may ask for them.

    Steps that take more than `effort` are not run, though what the cache has of them is used.
    `given` are values that take the place of the results of some calls.
    """

    def __init__(
        self, inputs: Any, cache: ResultCache, effort: Effort, given: Mapping[tuple[Any, ...], Any]
    ) -> None:
        self._inputs, self.cache, self.effort = inputs, cache, effort
        calls = {Call(step, tuple(rest)): value for (step, *rest), value in given.items()}
        self._results = {call: Result(call, value) for call, value in calls.items()}

    def result(self, call: Call, job: Job, waiting: tuple[Call, ...] = ()) -> Result:
        """The result of a call. `waiting` are the calls that have led to it."""
        if known := self._results.get(call):
            return known
        if call in waiting:
            raise Cycle(call)
        if call.step.is_source:
            result = Result(call)
            with _catching(result):
                result.value = call.step.run(self._inputs, *call.arguments)
        else:
            context = Context(self, call, job, (*waiting, call))
            result = self._kept(context) or self._compute(context)
        return self._results.setdefault(call, result)

    def adopt(self, other: "Graph") -> None:
        """Take over the results that another graph has so far, without checking them."""
        self._results = other._results.copy() | self._results

    def history(self, calls: Iterable[Call]) -> Iterator[Result]:
        """The results of these calls, which have been asked for, each after those that it read."""
        met: set[Call] = set()

        def visit(call: Call) -> Iterator[Result]:
            if call not in met and (result := self._results.get(call)):
                met.add(call)
                for read in result.inputs:
                    yield from visit(read.call)
                yield result

        return (result for call in calls for result in visit(call))

    def _kept(self, context: "Context") -> Result | None:
        for version in self.cache.versions_of(context.call):
            if self._still_equal(version.inputs, context):
                return self.cache.keep(version)
        return None

    def _still_equal(self, inputs: Iterable[Result], context: "Context") -> bool:
        with suppress(Cycle):
            return all(
                self.result(read.call, context.job, context.waiting).is_like(read)
                for read in inputs
            )
        return False

    def _compute(self, context: "Context") -> Result:
        step, versions = context.call.step, self.cache.versions_of(context.call)
        if step.effort > self.effort:
            result = Result(context.call, error=Pending())
        elif step.effort is Effort.READS:  # a second thread waits, and then finds it in the cache
            while not versions.running.acquire(timeout=0.05):
                context.job.check()
            try:
                return self._kept(context) or self._finish(self._run(context), context)
            finally:
                versions.running.release()
        else:
            result = self._run(context)
        return self._finish(result, context)

    def _run(self, context: "Context") -> Result:
        call = context.call
        result = Result(call, inputs=context.inputs, notes=context.notes)
        if call.step.title:
            context.job = context.job.part(0, 1, call.step.title)
        with _catching(result):
            try:
                result.value = call.step.run(context, *call.arguments)
            except Cycle as cycle:
                if cycle.call != call:
                    raise
                raise InputError("it needs its own result. Give it another input.") from None
        return result

    def _finish(self, result: Result, context: "Context") -> Result:
        call = result.call
        versions = list(self.cache.versions_of(call))
        if not isinstance(result.error, Pending):
            # An equal result keeps its identity, so that comparing what follows costs nothing.
            result.value = next((v for v in versions if v.is_like(result)), result).value
            return self.cache.keep(result)
        if call.step.meanwhile:
            for last in (version for version in versions[:1] if not version.error):
                signals = (r for r in last.inputs if isinstance(r.value, Channel | Recording))
                if self._still_equal(signals, context):
                    return Result(call, last.value, None, result.inputs, result.notes)
            with suppress(Pending):
                result.value, result.error = call.step.meanwhile(*call.arguments), None
        return result


@contextmanager
def _catching(result: Result) -> Iterator[None]:
    try:
        yield
    except (InputError, Pending) as error:
        result.error = error.with_traceback(None)  # its frames would hold samples in memory


class Context:
    """What a running step reads its settings and inputs from, and tells its problems to."""

    def __init__(self, graph: Graph, call: Call, job: Job, waiting: tuple[Call, ...]) -> None:
        self._graph, self.call, self.job, self.waiting = graph, call, job, waiting
        self.inputs: list[Result] = []
        self.notes: list[Note] = []

    @property
    def settings(self) -> Any:
        """The descriptor keys that the step has declared, as attributes."""
        return _DeclaredSettings(self)

    def get(self, step: Step[T], *arguments: Any) -> T:
        """The result of another step. If that has failed, this one fails for the same reason."""
        result = self._graph.result(Call(step, arguments), self.job, self.waiting)
        self.inputs.append(result)
        if result.error:
            raise result.error
        value: T = result.value
        return value

    def compute_together(
        self,
        step: Step[T],
        each_arguments: Sequence[tuple[Any, ...]],
        run: Callable[[list[Any], Job], Sequence[T]],
    ) -> list[T]:
        """The results of a step that reads only its arguments, where one pass serves many calls.

        `run` gets the arguments of those calls that are not in the cache, and gives their values.
        """
        cache = self._graph.cache
        calls = dict.fromkeys(Call(step, arguments) for arguments in each_arguments)
        new = [call for call in calls if not any(cache.versions_of(call))]
        kept = []
        if len(new) > 1 and step.effort <= self._graph.effort:
            values = run([call.arguments for call in new], self.job.part(0, 1, step.title))
            kept = [cache.keep(Result(call, v)) for call, v in zip(new, values, strict=True)]
        found = [self.get(step, *arguments) for arguments in each_arguments]
        kept.clear()  # they have had to last until now
        return found

    def prefetch(self, step: Step[Any]) -> None:
        """Run a step that fills the cache, without depending on it or on its problems."""
        with suppress(Cycle):
            self._graph.result(Call(step, ()), self.job, self.waiting)

    def note(self, key: Key, text: str, *, is_error: bool = False) -> None:
        self.notes.append(Note(key, text, is_error))

    def note_absent(self, key: Key, text: str) -> None:
        self.notes.append(Note(key, text, is_error=True, is_absence=True))

    @contextmanager
    def noting(self, key: Key, *, is_error: bool = True) -> Iterator[None]:
        """Turn bad input inside the block into a problem at `key`, and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.note(key, str(error), is_error=is_error)


class _DeclaredSettings:
    """Reading a key through this makes it an input of the step."""

    def __init__(self, context: Context) -> None:
        self._context = context

    def __getattr__(self, key: str) -> Any:
        step = self._context.call.step
        if key not in step.settings and ANY_KEY not in step.settings:
            raise LookupError(f'{step!r} reads the key "{key}" without declaring it')
        return self._context.get(_setting, key)
