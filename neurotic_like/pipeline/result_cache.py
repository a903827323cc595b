"""Results of steps, kept with everything that they were made from."""

import threading
import weakref
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from neurotic_like.descriptor import Key
from neurotic_like.pipeline.steps import Step


class Note(NamedTuple):
    """What a step has to say about a descriptor key. An error means that a result is missing."""

    key: Key
    text: str
    is_error: bool = False
    is_absence: bool = False  # the key names something that this recording happens to lack


class Call:
    """A step with its arguments. Settings and arrays count by value, and signals by identity."""

    def __init__(self, step: Step[Any], arguments: tuple[Any, ...]) -> None:
        self.step, self.arguments = step, arguments
        self._identity = step, _frozen(arguments)
        self._hash = hash(self._identity)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Call) and self._identity == other._identity

    @property
    def is_named(self) -> bool:
        """Whether its arguments are mere names, which later settings will ask for again."""
        return all(isinstance(argument, str | int) for argument in self.arguments)


def _frozen(value: Any) -> Hashable:
    if type(value) in (tuple, list):
        return tuple(map(_frozen, value))
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, BaseModel):
        return type(value), _frozen(value.model_dump())
    if isinstance(value, Mapping):
        return tuple((key, _frozen(item)) for key, item in value.items())
    return value


@dataclass(eq=False)
class Result:
    """The value that a call gave or the error that it raised, and the results that it read."""

    call: Call
    value: Any = None
    error: Exception | None = None
    inputs: Sequence["Result"] = ()
    notes: Sequence[Note] = ()
    versions: "Versions | None" = None  # which live for as long as one of them does

    def is_like(self, other: "Result") -> bool:
        """Whether a step that read one of the two would have done the same with the other."""
        if self.error or other.error:
            return repr(self.error) == repr(other.error)
        try:
            return self.value is other.value or bool(self.value == other.value)
        except ValueError:  # arrays have no single truth
            return False


@dataclass(eq=False)
class Versions:
    """The results of one call under different settings."""

    references: list["weakref.ref[Result]"] = field(default_factory=list)
    running: threading.Lock = field(default_factory=threading.Lock)

    def __iter__(self) -> Iterator[Result]:
        """The most recently used first."""
        return (result for reference in self.references if (result := reference()))


class ResultCache:
    """Shared by all the states of one dataset, and by their threads.

    It holds the latest result of each named call. Any other result lasts while a graph, or a result
    that was made from it, still refers to it. So memory follows what is in use.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._versions = weakref.WeakValueDictionary[Call, Versions]()
        self._latest: dict[Call, Result] = {}

    def versions_of(self, call: Call) -> Versions:
        with self._lock:
            return self._versions.setdefault(call, Versions())

    def keep(self, result: Result) -> Result:
        """Keep a result. If another thread was first with the same one, that is given instead."""
        versions = self.versions_of(result.call)
        with self._lock:
            result = next((r for r in versions if _have_same_inputs(r, result)), result)
            others = (other for other in versions if other is not result)
            versions.references = [weakref.ref(one) for one in (result, *others)]
            result.versions = versions
            if result.call.is_named:
                self._latest[result.call] = result
        return result


def _have_same_inputs(first: Result, second: Result) -> bool:
    return first is second or (
        len(first.inputs) == len(second.inputs)
        and all(
            a.call == b.call and a.is_like(b)
            for a, b in zip(first.inputs, second.inputs, strict=True)
        )
    )
