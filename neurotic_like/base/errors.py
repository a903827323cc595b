"""Defines the error for input that the user must mend, and helps to word its messages."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the file, cause and remedy."""


def closest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `word` is most likely a slip for, ignoring letter case."""
    by_lower = {choice.lower(): choice for choice in choices}
    longer = [choice for choice in by_lower if choice.startswith(f"{word.lower()} ")]
    is_start = len(longer) == 1 and word.lower() not in by_lower  # as "B3" is of "B3 burst"
    matches = longer if is_start else get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists the choices."""
    choices = list(choices)
    if match := closest(word, choices):
        return f'Did you mean "{match}"?'
    return f"Choose from {listing(choices)}." if choices else "There are none to choose from."


def listing(names: Iterable[str], most: int = 12) -> str:
    """Quoted names for a message, cut short when there are many."""
    names = list(names)
    shown = ", ".join(f'"{name}"' for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def cause(error: BaseException) -> str:
    """What went wrong inside a library, as one line with no final full stop."""
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    text = " ".join(str(error).split()).rstrip(".")[:400]
    if isinstance(error, InputError):
        return text
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


def explain(error: BaseException) -> str:
    """The message for an error that has reached the user."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return f"{where}{cause(error)}. Check the path, its permissions and the free disk space."
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Close other programs and try again."
    return f"Unexpected {cause(error)}. This is a fault in neurotic-like; the log has the details."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
