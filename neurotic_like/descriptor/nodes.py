"""Defines YAML values that remember their lines and exactly what was typed."""

import re
from typing import Any

import yaml

from neurotic_like.descriptor.problems import Key

_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+")
_STRING_TAG = "tag:yaml.org,2002:str"


class Plain(str):
    """A scalar typed without quotes. Only the key that it is under can say what it means:
    `no` and `001` are good labels, and `1e3` is a good number."""

    __slots__ = ()

    @property
    def value(self) -> Any:
        """Its meaning in YAML 1.1, except that `1e3` is a number."""
        if _DECIMAL.fullmatch(self):
            return float(self)
        tag = yaml.resolver.Resolver().resolve(yaml.ScalarNode, str(self), (True, False))
        if tag == _STRING_TAG:
            return str(self)
        try:
            return yaml.constructor.SafeConstructor().construct_object(yaml.ScalarNode(tag, self))
        except (ValueError, yaml.YAMLError):  # such as the date 2020-13-45
            return str(self)


class Mapping(dict[str, Any]):
    """A YAML mapping that knows the line of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


class Sequence(list[Any]):
    """A YAML list that knows the line of each item."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[int, int] = {}


def is_null(node: Any) -> bool:
    return node is None or (isinstance(node, Plain) and node in ("", "~", "null", "Null", "NULL"))


def resolved(node: Any) -> Any:
    """Ordinary Python values, for keys that have no type of their own."""
    if isinstance(node, Plain):
        return node.value
    if isinstance(node, Mapping):
        return {resolved(key): resolved(value) for key, value in node.items()}
    if isinstance(node, Sequence):
        return [resolved(item) for item in node]
    return node


def line_of(node: Any, key: Key) -> int | None:
    """The line of the value at `key`, or of the nearest thing around it that exists."""
    line = None
    for part in key:
        step: Any = str(part) if isinstance(node, Mapping) else part
        if step not in getattr(node, "lines", ()):
            break
        line, node = node.lines[step], node[step]
    return line
