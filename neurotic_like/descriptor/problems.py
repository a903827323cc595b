"""Describes what is wrong with a descriptor, and where."""

from collections.abc import Iterable
from dataclasses import dataclass

from neurotic_like.base.errors import InputError

# The way to a value inside a dataset, such as ("filters", 0, "channel").
Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """An error or a warning about a descriptor, with its file, line, dataset and key."""

    text: str
    file: str | None = None
    line: int | None = None
    dataset: str | None = None
    key: Key = ()
    # A warning leaves the result as its author meant it; an error does not.
    is_error: bool = True
    # The key names a channel or a spike train that this recording happens to lack.
    is_absence: bool = False
    names_key: bool = True  # whether the message says which key it is about

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        dataset = f'dataset "{self.dataset}"' if self.dataset else None
        return ": ".join(part for part in (place, dataset, self.brief) if part)

    @property
    def brief(self) -> str:
        """The message without its place."""
        key = ", ".join(f"item {part + 1}" if isinstance(part, int) else part for part in self.key)
        return f"{key}: {self.text}" if key and self.names_key else self.text


class DescriptorError(InputError):
    """Raised for a descriptor that cannot be used. It lists all the problems."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(map(str, self.problems)))

    @property
    def summary(self) -> str:
        """For a dialog, whose user has typed no YAML: each fault with only its last key."""
        faults = errors_in(self.problems)
        return "\n".join(
            f"{p.key[-1]}: {p.text}" if p.key and isinstance(p.key[-1], str) else p.text
            for p in faults
        )

    def __reduce__(self) -> tuple[type, tuple[list[Problem]]]:
        return type(self), (self.problems,)


def errors_in(problems: Iterable[Problem]) -> list[Problem]:
    return [problem for problem in problems if problem.is_error]
