"""Parses YAML into a tree of nodes, within limits. It constructs no object and copies no alias."""

from collections.abc import Iterator
from typing import Any, NoReturn

import yaml

from neurotic_like.descriptor.nodes import Mapping, Plain, Sequence
from neurotic_like.descriptor.problems import DescriptorError, Key, Problem

MAX_DEPTH = 40
MAX_VALUES = 1_000_000  # counted as if every alias were written out
MAX_CHARACTERS = 50_000_000  # likewise
TOO_DEEP = f"nested too deeply: the limit is {MAX_DEPTH} levels. Flatten it."

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_STANDARD = "tag:yaml.org,2002:"
_SAFE_TAGS = {"str", "int", "float", "bool", "null", "timestamp", "map", "seq", "merge"}


def build_tree(text: str, file: str) -> tuple[Any, list[Problem]]:
    """The tree, and a problem for each duplicate key. Bad syntax raises `yaml.YAMLError`."""
    builder = _TreeBuilder(yaml.parse(text, Loader=_LOADER), file)
    return builder.document(), builder.duplicates


class _TreeBuilder:
    """Builds the tree of nodes from the YAML parser's events."""

    def __init__(self, events: Iterator[Any], file: str) -> None:
        self.duplicates: list[Problem] = []
        self._events = events
        self._file = file
        self._anchors: dict[str, tuple[Any, int, int, int]] = {}  # node, height, values, characters
        self._values = self._characters = 0

    def document(self) -> Any:
        root = None
        for event in self._events:
            if not isinstance(event, yaml.NodeEvent):
                continue
            node, _ = self._node(event, ())
            if node == "":  # a stray --- line
                continue
            if root is not None:
                self._refuse(event, "a second YAML document starts here. Remove the --- above.")
            root = node
        return root

    def _refuse(self, event: Any, text: str) -> NoReturn:
        raise DescriptorError([Problem(text, self._file, _line(event))])

    def _count(self, event: Any, depth: int, values: int, characters: int) -> None:
        self._values += values
        self._characters += characters
        if depth > MAX_DEPTH:
            self._refuse(event, TOO_DEEP)
        if self._values > MAX_VALUES or self._characters > MAX_CHARACTERS:
            self._refuse(
                event,
                f"too large with its aliases written out: the limit is {MAX_VALUES:,} values and "
                f"{MAX_CHARACTERS:,} characters. Use fewer aliases, or split the file.",
            )

    def _node(self, event: Any, path: Key) -> tuple[Any, int]:
        """The node that starts at `event`, and how many levels lie below it."""
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                self._refuse(
                    event,
                    f"the alias *{event.anchor} has no finished anchor &{event.anchor} above it. "
                    "Define the anchor first, or put quotes around text that starts with *.",
                )
            node, height, values, characters = self._anchors[event.anchor]
            self._count(event, len(path) + height, values, characters)
            return node, height
        if event.tag not in (None, "!") and event.tag.removeprefix(_STANDARD) not in _SAFE_TAGS:
            tag = event.tag.replace(_STANDARD, "!!")
            self._refuse(
                event,
                f"the tag {tag} is not allowed: a descriptor holds only text, numbers and lists. "
                "Remove it, or put quotes around text that starts with !.",
            )
        values, characters = self._values, self._characters
        self._count(event, len(path), 1, len(getattr(event, "value", "")))
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.tag == _STANDARD + "str" if event.tag else bool(event.style)
            node, height = (event.value if is_text else Plain(event.value)), 0
        elif isinstance(event, yaml.SequenceStartEvent):
            node, height = self._sequence(path)
        else:
            node, height = self._mapping(path)
        if event.anchor:
            size = self._values - values, self._characters - characters
            self._anchors[event.anchor] = (node, height, *size)
        return node, height

    def _sequence(self, path: Key) -> tuple[Sequence, int]:
        node, height = Sequence(), 0
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            item, below = self._node(event, (*path, len(node)))
            node.lines[len(node)] = _line(event)
            node.append(item)
            height = max(height, below + 1)
        return node, height

    def _mapping(self, path: Key) -> tuple[Mapping, int]:
        node, height = Mapping(), 0
        merged: list[Any] = []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key, _ = self._node(event, (*path, ""))
            if not isinstance(key, str):
                self._refuse(event, "a key must be text. Put quotes around it.")
            value, below = self._node(next(self._events), (*path, str(key)))
            height = max(height, below + 1)
            if isinstance(key, Plain) and key == "<<":
                merged[:0] = value if isinstance(value, Sequence) else [value]
                if not all(isinstance(source, Mapping) for source in merged):
                    self._refuse(event, "<< needs the alias of a group of keys, as in <<: *base.")
            elif key in node:
                self._note_duplicate(path, key, _line(event), node.lines[key])
            else:
                node[key], node.lines[key] = value, _line(event)
        for source in merged:
            for key, value in source.items():
                if key not in node:
                    node[key], node.lines[key] = value, source.lines[key]
        return node, height

    def _note_duplicate(self, path: Key, key: str, line: int, first: int) -> None:
        text = f'duplicate key "{key}": it is also on line {first}. Remove or rename one of them.'
        dataset = str(path[0]) if path else None
        self.duplicates.append(Problem(text, self._file, line, dataset, path[1:]))


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
