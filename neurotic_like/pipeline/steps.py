"""A step is a function whose result depends only on its arguments, settings and inputs."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Generic, TypeVar

T = TypeVar("T")

ANY_KEY = "*"  # in `Step.settings`, for code that cannot say which keys it reads


class Effort(IntEnum):
    """How long a step may take, which decides who may run it."""

    QUICK = 0  # the window's own thread
    COMPUTES = 1  # it works through many marks or spikes; `check` still runs it
    READS = 2  # it reads samples


@dataclass(frozen=True, eq=False)
class Step(Generic[T]):
    """A function with its declarations. Use `step` or `source` to make one."""

    run: Callable[..., T]
    settings: tuple[str, ...] = ()
    effort: Effort = Effort.QUICK
    title: str = ""
    meanwhile: Callable[..., T] | None = None
    is_source: bool = False

    def __repr__(self) -> str:
        return f"<step {getattr(self.run, '__name__', self.title)}>"


def step(
    *settings: str,
    effort: Effort = Effort.QUICK,
    title: str = "",
    meanwhile: Callable[..., Any] | None = None,
) -> Callable[[Callable[..., T]], Step[T]]:
    """Make a step of a function `(context, *arguments)`.

    `settings` are the descriptor keys that it may read from `context.settings`. It names its inputs
    by asking `context.get` for them. `title` is shown with its progress.

    `meanwhile(*arguments)` gives what stands in while the window waits for the step or for an
    input. Its last result is preferred to that, as long as it was made from the signals now shown.
    """
    return lambda run: Step(run, settings, effort, title, meanwhile)


def source(*settings: str) -> Callable[[Callable[..., T]], Step[T]]:
    """Make a step of a function `(inputs, *arguments)` that picks something from a graph's inputs.

    `settings` are the keys that name the files which it comes from.
    """
    return lambda run: Step(run, settings, is_source=True)
