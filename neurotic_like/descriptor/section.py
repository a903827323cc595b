"""Defines the base class of every group of descriptor keys."""

from collections.abc import Iterator
from typing import Any, ClassVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, model_validator

from neurotic_like.descriptor.fields import describe
from neurotic_like.descriptor.nodes import is_null, resolved
from neurotic_like.descriptor.problems import Key


class Section(BaseModel):
    """A group of descriptor keys. Unknown keys are kept, and an empty key counts as absent.

    A subclass's docstring explains its keys to users, in the manual, the schema and the form.
    """

    model_config = ConfigDict(extra="allow", frozen=True)
    positional: ClassVar[tuple[str, ...]] = ()  # keys that count sweeps from the recording's start

    @model_validator(mode="before")
    @classmethod
    def _prepare(cls, given: Any) -> Any:
        if isinstance(given, cls):
            return given
        if not isinstance(given, dict):
            raise ValueError(
                f"needs keys and values, not {describe(given)}. Write each like "
                f'"{cls.example_key()}: …", with a space after the colon.'
            )
        prepared = {}
        for key, value in given.items():
            field = cls.model_fields.get(key)
            if field is None:
                prepared[str(key)] = resolved(value)
            elif not is_null(value) or (field.is_required() and value):  # a channel named null
                prepared[str(key)] = value
        return prepared

    @classmethod
    def variants(cls) -> dict[str, type["Section"]]:
        """The further keys of each `method`, where those are checked apart."""
        return {}

    @classmethod
    def example_key(cls) -> str:
        return next(iter(cls.model_fields))

    @classmethod
    def unknown_keys(cls, given: Any, at: Key = ()) -> Iterator[tuple[Key, list[str]]]:
        """Each key in `given` that is not ours, with the keys that its group lacks."""
        if isinstance(given, list | tuple):
            for i, item in enumerate(given):
                if isinstance(item, dict):
                    yield from cls.unknown_keys(item, (*at, i))
        elif isinstance(given, dict):
            for key, value in given.items():
                if key not in cls.model_fields:
                    yield (*at, str(key)), list(cls.model_fields)
                elif inner := _section_in(cls.model_fields[key].annotation):
                    yield from inner.unknown_keys(value, (*at, str(key)))


def _section_in(annotation: Any) -> type[Section] | None:
    if get_origin(annotation) is None and isinstance(annotation, type):
        return annotation if issubclass(annotation, Section) else None
    return next(filter(None, map(_section_in, get_args(annotation))), None)
