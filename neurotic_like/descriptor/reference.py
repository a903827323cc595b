"""What each key takes and means, read from the models: for the manual, the schema and the form."""

import datetime
import inspect
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel

from neurotic_like.descriptor.fields import to_pair
from neurotic_like.descriptor.labels import Label
from neurotic_like.descriptor.section import Section

TEXT, NUMBER, WHOLE, FLAG, ANY = "text", "number", "whole number", "true or false", "any value"
LIST, PAIR, MAPPING, GROUP = "list", "pair", "mapping", "group"

_PLAIN = {str: TEXT, datetime.datetime: TEXT, float: NUMBER, int: WHOLE, bool: FLAG}


@dataclass(frozen=True)
class Shape:
    """The form of a key's value."""

    kind: str
    item: "Shape | None" = None  # of a list, a pair or a mapping
    choices: Mapping[str, str] = field(default_factory=dict)  # with their wording
    section: type[BaseModel] | None = None  # of a group

    @property
    def group(self) -> type[BaseModel] | None:
        return self.section or (self.item.section if self.item else None)


@dataclass(frozen=True)
class KeyInfo:
    """One key of a model."""

    name: str
    shape: Shape
    meaning: str
    is_required: bool
    default: Any  # None if it has none that can be written
    labels: tuple[Label, ...]


def keys_of(section: type[BaseModel]) -> list[KeyInfo]:
    """Those that are required come first."""
    meanings = {key: text for base in section.__mro__[::-1] for key, text in _explained(base)[1]}
    found = []
    for name, key in section.model_fields.items():
        shape = _shape(key.annotation, key.metadata)
        meaning = (
            key.description
            or meanings.get(name)
            or (summary_of(shape.group) if shape.group else "")
        )
        default = None if key.is_required() else key.get_default(call_default_factory=True)
        default = None if default in ([], {}) else default
        labels = tuple(note for note in key.metadata if isinstance(note, Label))
        found.append(KeyInfo(name, shape, meaning, key.is_required(), default, labels))
    return sorted(found, key=lambda key: not key.is_required)


def variants_of(section: type[BaseModel]) -> dict[str, type[Section]]:
    return section.variants() if issubclass(section, Section) else {}


def summary_of(section: type[BaseModel]) -> str:
    return _explained(section)[0]


def _explained(kind: type) -> tuple[str, list[tuple[str, str]]]:
    summary, _, rest = inspect.cleandoc(vars(kind).get("__doc__") or "").partition("\n\n")
    entries = re.findall(r"^(\w+): (.*(?:\n +.*)*)", rest, re.M)
    return " ".join(summary.split()), [(key, " ".join(text.split())) for key, text in entries]


def _shape(hint: Any, notes: list[Any]) -> Shape:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return _shape(parts[0], [*notes, *parts[1:]])
    if origin in (Union, UnionType):  # of "one, or a list", the list
        return _shape([part for part in parts if part is not NoneType][-1], notes)
    checks = [note.func for note in notes if hasattr(note, "func")]
    if origin is list:
        return Shape(PAIR if to_pair in checks else LIST, _shape(parts[0], []))
    if origin is dict:
        return Shape(MAPPING, _shape(parts[1], []))
    if isinstance(hint, type) and issubclass(hint, BaseModel):
        return Shape(GROUP, section=hint)
    choices: Mapping[str, str] = next(
        (check.choices for check in checks if hasattr(check, "choices")), {}
    )
    return Shape(_PLAIN.get(hint, ANY), choices=choices)
