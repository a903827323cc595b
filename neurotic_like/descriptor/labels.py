"""How a key appears in dialogs: its title, its unit, what it names, and when it applies."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# What a key may name. A dialog offers the dataset's names of that kind.
CHANNELS, RAW_CHANNELS, TRAINS = "channel names", "raw channel names", "train names"
MARKS, EVENTS = "mark types", "event types"


@dataclass(frozen=True, eq=False)
class Label:
    """Says how a key is asked for, as in `Annotated[Positive, Label("Window", "s")]`.

    A key whose meaning depends on the method has one label for each meaning.
    """

    title: str
    unit: str = ""  # with "ms", the key itself is still in s
    hint: str = ""  # what an empty field shows
    names: str = ""  # one of the kinds above
    # For each other choice, the value, the tuple of values or the test under which this applies.
    when: Mapping[str, Any] = field(default_factory=dict)
    between: str = "to"  # the two numbers of a pair
    is_needed: bool = False  # wherever it applies, though the key is optional
    is_open: bool = False  # a name that is not offered may be typed
    none_is_all: bool = False  # of a list of names

    def applies(self, chosen: Mapping[str, Any]) -> bool:
        """A condition on a choice that is not in `chosen` holds."""
        return all(_fits(chosen[key], wanted) for key, wanted in self.when.items() if key in chosen)


def _fits(value: Any, wanted: Any) -> bool:
    if callable(wanted):
        return bool(wanted(value))
    return value in wanted if isinstance(wanted, tuple) else value == wanted


ALL_CHANNELS = Label("Channels", hint="all", names=CHANNELS, none_is_all=True)
