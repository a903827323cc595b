"""Checks the keys of a section, and words each fault for someone who cannot program."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from neurotic_like.base.errors import closest
from neurotic_like.descriptor.fields import describe
from neurotic_like.descriptor.problems import Key, Problem
from neurotic_like.descriptor.section import Section

S = TypeVar("S", bound=Section)

_SLIP = 0.8  # how alike an unknown key and a known one must be to earn a warning


class Validated(Generic[S]):
    """The result of checking the keys of one section.

    `section` is None if there are errors; `usable` then has the keys that are in order.
    """

    def __init__(self, model: type[S], given: Any, locate: Callable[..., Problem]) -> None:
        self.problems = [
            locate(key, f'unknown key, which has no effect. Did you mean "{meant}"?', False)
            for key, known in model.unknown_keys(given)
            if (meant := closest(str(key[-1]), known, _SLIP))
        ]
        self.section: S | None = None
        self._kept: dict[str | int, list[int]] = {}
        try:
            self.section = self.usable = model.model_validate(given)
        except ValidationError as error:
            faults = [_reword(fault) for fault in error.errors(include_url=False)]
            self.problems += [locate(key, text) for key, text in faults]
            rest = dict(given) if isinstance(given, dict) else {}
            for name in {key[0] for key, _ in faults if key}:
                items = rest.pop(name)
                if isinstance(items, list) and all(isinstance(item, dict) for item in items):
                    bad = {key[1:2] for key, _ in faults if key[:1] == (name,)}
                    if () not in bad and all(isinstance(part[0], int) for part in bad):
                        self._kept[name] = [i for i in range(len(items)) if (i,) not in bad]
                        rest[name] = [items[i] for i in self._kept[name]] or None
            self.usable = model.model_validate(rest)

    def as_written(self, key: Key) -> Key:
        """The place of a value of `usable`, whose lists may have lost items."""
        if len(key) > 1 and key[0] in self._kept:
            return (key[0], self._kept[key[0]][int(key[1])], *key[2:])
        return key


def _reword(fault: Any) -> tuple[Key, str]:
    key = tuple(part for part in fault["loc"] if part != "[key]")
    if fault["type"] == "value_error":
        return key, str(fault["ctx"]["error"])
    if fault["type"] == "missing":
        return key[:-1], f'"{key[-1]}" is missing. Add it.'
    if fault["type"] == "dict_type":
        return key, f"needs keys and values, not {describe(fault['input'])}."
    return key, f"{fault['msg']}, not {describe(fault['input'])}."
