"""The kinds of value that descriptor keys take, from YAML or from Python."""

import datetime
import os
import re
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator

from neurotic_like.base import colors, units
from neurotic_like.base.errors import suggest
from neurotic_like.descriptor.nodes import Plain, is_null, resolved

T = TypeVar("T")


def describe(value: Any) -> str:
    if isinstance(value, dict):
        return "a group of keys"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    return "an empty value" if value is None or value == "" else f'"{str(value)[:80]}"'


def to_text(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, str | Real | datetime.date):
        return str(value)
    raise ValueError(
        f"needs text, not {describe(value)}. Put quotes around text that has a colon or brackets."
    )


def _to_name(value: Any) -> str:
    if text := to_text(value):
        return text
    raise ValueError("is empty. Give it a value, or remove it.")


def to_number(value: Any) -> float:
    number: Any = value
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        try:
            number = float(text)  # before YAML's rules, by which 010 is eight
        except ValueError:
            number = Plain(text).value  # such as 1:30 for 90
    if isinstance(number, Real) and not isinstance(number, bool):
        if number < 1e300 and not number <= -1e300:  # NaN fails the first
            return float(number)
        raise ValueError(f"needs a finite number, not {describe(value)}.")
    hint = "Write it like 0.5 or 1e3."
    if re.fullmatch(r"[-+]?\d+,\d+", str(value)):
        hint = "Write a decimal point, and no commas."
    elif re.fullmatch(r"[-+]?[\d.]+ ?[^\d\s]+", str(value)):
        hint = "Write no unit: times are in seconds, and frequencies in Hz."
    raise ValueError(f"needs a number, not {describe(value)}. {hint}")


def _to_whole(value: Any) -> int:
    number = to_number(value)
    if number != int(number):
        raise ValueError(f"needs a whole number, not {number:g}.")
    return int(number)


def _to_flag(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError(f"needs true or false, not {describe(value)}.")
    return word in ("true", "yes", "on", "1")


def _positive(number: float) -> float:
    if number <= 0:
        raise ValueError(f"must be greater than 0, not {number:g}.")
    return number


def _not_negative(number: float) -> float:
    if number < 0:
        raise ValueError(f"must be 0 or more, not {number:g}.")
    return number


def _fraction(number: float) -> float:
    if not 0 <= number <= 1:
        raise ValueError(f"must be between 0 and 1, not {number:g}.")
    return number


def to_list(value: Any) -> list[Any]:
    """A list; one item may stand alone."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple) else [value]


def to_pair(value: Any) -> list[Any]:
    items = to_list(value)
    if len(items) != 2:
        raise ValueError(f"needs two numbers in brackets, as in [10, 50], not {describe(value)}.")
    return items


def _to_path(value: Any) -> str:
    text = _to_name(value)
    if "\x00" in text:
        raise ValueError("has an invisible control character. Retype the path.")
    return text.replace("\\", "/")


def _to_paths(value: Any) -> str | list[str] | None:
    if isinstance(value, list | tuple):
        return [_to_path(item) for item in value] or None
    return None if value == "" else _to_path(value)


def _to_units(value: Any) -> str:
    return units.tidy(value.dimensionality.string if hasattr(value, "units") else to_text(value))


def _color(text: str) -> str:
    if colors.to_hex(text) is None:
        raise ValueError(f"\"{text}\" is no colour. Use a name, one of rgbcmykw, or '#1f77b4'.")
    return text


def _to_datetime(value: Any) -> datetime.datetime:
    moment = Plain(value).value if isinstance(value, str) else value
    if isinstance(moment, datetime.datetime):
        return moment
    try:
        return datetime.datetime.fromisoformat(str(value).strip())
    except ValueError:
        raise ValueError(
            f"needs a date and time like 2020-01-31 13:45:00, not {describe(value)}."
        ) from None


def _to_arguments(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"needs keys and values like sampling_rate: 1000, not {describe(value)}.")
    return {str(key): resolved(item) for key, item in value.items() if not is_null(item)}


def one_of(*given: str | Mapping[str, str], or_none: bool = False) -> BeforeValidator:
    """Accept these words in any letter case, and "none" for no choice if `or_none`.

    A mapping also gives the wording of each in dialogs.
    """
    choices: dict[str, str] = {}
    for one in given:
        choices |= {one: one[:1].upper() + one[1:]} if isinstance(one, str) else one
    by_lower: dict[str, str | None] = {choice.lower(): choice for choice in choices}
    if or_none:
        by_lower["none"] = None

    def choose(value: Any) -> str | None:
        word = to_text(value).strip()
        if word.lower() not in by_lower:
            raise ValueError(f'"{word}" is not allowed. {suggest(word, list(choices))}')
        return by_lower[word.lower()]

    choose.choices = choices | ({"none": ""} if or_none else {})  # type: ignore[attr-defined]
    return BeforeValidator(choose)


def _to_checksum(value: Any) -> str:
    if not re.fullmatch(r"[0-9a-f]{64}", text := to_text(value).strip().lower()):
        raise ValueError(f"needs a SHA-256 sum of 64 digits and letters, not {describe(value)}.")
    return text


def _unless_blank(convert: Callable[[Any], str]) -> BeforeValidator:
    return BeforeValidator(lambda value: None if value == "" else convert(value))


Text = Annotated[str, BeforeValidator(to_text)]
Name = Annotated[str, BeforeValidator(_to_name)]
Number = Annotated[float, BeforeValidator(to_number)]
Flag = Annotated[bool, BeforeValidator(_to_flag)]
Whole = Annotated[int, BeforeValidator(_to_whole)]
Positive = Annotated[Number, AfterValidator(_positive)]
NotNegative = Annotated[Number, AfterValidator(_not_negative)]
Fraction = Annotated[Number, AfterValidator(_fraction)]
Many = Annotated[list[T], BeforeValidator(to_list)]
Pair = Annotated[list[T], BeforeValidator(to_pair)]
FilePath = Annotated[str, BeforeValidator(_to_path)]
OptionalPath = Annotated[str | None, _unless_blank(_to_path)]
Paths = Annotated[str | list[str] | None, BeforeValidator(_to_paths)]
Checksum = Annotated[str, BeforeValidator(_to_checksum)]
Units = Annotated[str, BeforeValidator(_to_units)]
Color = Annotated[Name, AfterValidator(_color)]
Moment = Annotated[datetime.datetime, BeforeValidator(_to_datetime)]
Arguments = Annotated[dict[str, Any], BeforeValidator(_to_arguments)]
