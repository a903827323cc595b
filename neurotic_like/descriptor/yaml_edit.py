"""Changes values in YAML text and leaves the rest as typed: comments, anchors, order, spacing."""

import math
import operator
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Any

import yaml

from neurotic_like.descriptor.nodes import Plain, is_null, resolved

Splice = tuple[int, int, str]  # replace text[start:end]

_COMMENT = re.compile(r"(?<!\S)#.*")
_WEIGHTS = {"name": 100, "channel": 10}  # of keys, in telling which item an edited one was


def splice(text: str, old: Any, new: Any) -> str:
    """`text`, whose tree is `old`, changed so that its tree is `new`."""
    text = text if text.endswith("\n") else text + "\n"
    events = yaml.parse(text, Loader=yaml.SafeLoader)
    root = _span(next(e for e in events if isinstance(e, yaml.CollectionStartEvent)), events)
    return _applied(text, list(_TextEditor(text).changes(root, old, new)))


def _applied(text: str, splices: list[Splice]) -> str:
    # From the end, so that positions stay valid; of two insertions at one place, the later first.
    for start, end, replacement in sorted(splices, key=lambda found: found[:2])[::-1]:
        text = text[:start] + replacement + text[end:]
    return text


def same(old: Any, new: Any) -> bool:
    if isinstance(old, dict) and isinstance(new, dict):
        new = {str(key): value for key, value in new.items()}
        return all(same(old.get(key), new.get(key)) for key in {*old, *new})
    if isinstance(old, list) and isinstance(new, list | tuple):
        return len(old) == len(new) and all(map(same, old, new))
    return (is_null(old) and new is None) or bool(old == new) or bool(resolved(old) == new)


def _as_typed(old: Any, new: Any) -> Any:
    """`new`, with the spelling and the order of `old` for all that is unchanged."""
    if same(old, new):
        return old
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: _as_typed(old.get(key), new[key]) for key in (old | new) if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(_as_typed, old, new))
    return new


def entry_text(key: Any, value: Any, indent: int) -> str:
    """Lines for one key. A list of groups gets a line for each item."""
    start = f"{' ' * indent}{flow(key)}:"
    if value and isinstance(value, list) and all(isinstance(item, dict) for item in value):
        return start + "\n" + "".join(f"{' ' * indent}  - {flow(item)}\n" for item in value)
    if isinstance(value, dict) and len(flow(value)) > 100:
        return start + "\n" + "".join(entry_text(k, v, indent + 2) for k, v in value.items())
    return f"{start} {flow(value)}\n"


def flow(value: Any) -> str:
    """On one line."""
    dumped = yaml.dump(
        [value],
        Dumper=_ValueDumper,
        default_flow_style=True,
        allow_unicode=True,
        sort_keys=False,
        width=2**30,
    )
    return dumped.strip()[1:-1]


class _ValueDumper(yaml.SafeDumper):
    """Writes new values as YAML, without anchors or aliases."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def text(self, value: str) -> yaml.Node:
        if isinstance(value, Plain):
            tag = self.resolve(yaml.ScalarNode, str(value or "null"), (True, False))
            return self.represent_scalar(tag, str(value or "null"))
        style = '"' if not value.isprintable() else "'" if Plain(value).value != value else None
        return self.represent_scalar("tag:yaml.org,2002:str", value, style)


_ValueDumper.add_representer(str, _ValueDumper.text)
_ValueDumper.add_multi_representer(str, _ValueDumper.text)
_ValueDumper.add_multi_representer(dict, _ValueDumper.represent_dict)
_ValueDumper.add_multi_representer(list, _ValueDumper.represent_list)
_ValueDumper.add_multi_representer(
    float, lambda dumper, value: dumper.represent_float(float(value))
)


@dataclass
class _NodeSpan:
    """The place of a YAML node, and of its children, in the text."""

    start: int
    end: int
    anchor: str | None
    is_block: bool = False
    keys: list[tuple[str, int]] = field(default_factory=list)  # of a mapping, with their starts
    children: list["_NodeSpan"] = field(default_factory=list)


def _is_end(event: Any) -> bool:
    return isinstance(event, yaml.CollectionEndEvent)


def _span(event: Any, events: Iterator[Any]) -> _NodeSpan:
    anchor = None if isinstance(event, yaml.AliasEvent) else event.anchor
    span = _NodeSpan(event.start_mark.index, event.end_mark.index, anchor)
    if isinstance(event, yaml.CollectionStartEvent):
        span.is_block = not event.flow_style
        while not _is_end(inner := next(events)):
            if isinstance(event, yaml.MappingStartEvent):
                span.keys.append((getattr(inner, "value", ""), inner.start_mark.index))
                inner = next(events)
            span.children.append(_span(inner, events))
        # A block's own end is at whatever follows it, past any comments.
        span.end = span.children[-1].end if span.is_block else inner.end_mark.index
    return span


class _TextEditor:
    """Works out which pieces of a YAML text to replace in order to change its values."""

    def __init__(self, text: str) -> None:
        self._text = text

    def changes(self, span: _NodeSpan, old: Any, new: Any) -> Iterator[Splice]:
        if same(old, new):
            return
        if span.is_block and span.keys and isinstance(new, dict) and new:
            yield from self._in_mapping(span, old, {str(key): value for key, value in new.items()})
        elif (
            span.is_block
            and not span.keys
            and isinstance(new, list)
            and new
            and self._has_own_lines(span)
        ):
            yield from self._in_sequence(span, old, new)
        elif (comments := self._comments_in(span)) and (pairs := _in_step(span, old, new)):
            for child, (before, after) in zip(span.children, pairs, strict=True):
                yield from self.changes(child, before, after)
        else:
            written = self._text[span.start : span.end]
            lead = "  " if span.is_block else "" if written else " "  # a list may be unindented
            anchor = f"&{span.anchor} " if span.anchor else ""
            value = flow(_as_typed(old, new))
            if comments and new and not span.is_block and isinstance(new, list | dict):
                margin = "\n" + " " * (span.start - self._line_start(span.start) + 1)
                value = value[0] + margin + margin.join([*comments, value[1:]])
            yield span.start, span.start + len(written.rstrip()), lead + anchor + value

    def _line_start(self, index: int) -> int:
        return self._text.rfind("\n", 0, index) + 1

    def _has_own_lines(self, sequence: _NodeSpan) -> bool:
        """Not so the inner list of `- - 1`."""
        first = sequence.children[0].start
        return self._text[self._line_start(first) : first].count("-") < 2

    def _line_after(self, span: _NodeSpan) -> int:
        return self._text.index("\n", span.end - 1) + 1

    def _in_mapping(
        self, span: _NodeSpan, old: dict[str, Any], new: dict[str, Any]
    ) -> Iterator[Splice]:
        own = {key: (at, child) for (key, at), child in zip(span.keys, span.children, strict=True)}
        indent = span.keys[0][1] - self._line_start(span.keys[0][1])
        added, second = "", span.keys[min(1, len(span.keys) - 1)][0]
        for key in dict.fromkeys([*old, *new]):
            if same(old.get(key), new.get(key)):
                continue
            if key not in own:
                added += entry_text(key, new.get(key), indent)
                continue
            at, child = own[key]
            line = self._line_start(at)
            # A merged value would show through a removed key, so that key is set to null instead.
            if new.get(key) is None and "<<" not in own and not self._text[line:at].strip():
                yield line, self._line_after(child), ""
            elif new.get(key) is None and "<<" not in own and new.get(second) is not None:
                yield at, own[second][0], ""  # the next key moves up behind the dash
            else:
                yield from self.changes(child, old[key], new.get(key))
        if added:
            yield self._line_after(span), self._line_after(span), added

    def _in_sequence(self, span: _NodeSpan, old: list[Any], new: list[Any]) -> Iterator[Splice]:
        dashes = [self._text.rindex("-", 0, child.start) for child in span.children]
        indent = " " * (dashes[0] - self._line_start(dashes[0]))
        starts = [self._line_start(dash) for dash in dashes]
        heads = [self._comments_above(start) for start in starts]
        # If only some items have a comment above them, it heads a group, and stays in its place.
        starts = heads if all(map(operator.lt, heads, starts)) else starts
        lines = list(zip(starts, map(self._line_after, span.children), strict=True))
        # An anchor must not be repeated, nor an alias get ahead of it.
        movable = {i for i, at in enumerate(lines) if not re.search("[&*]", self._bare(*at))}
        origins = _origins(old, new)

        def written(k: int) -> str:
            if (i := origins[k]) not in movable:
                return f"{indent}- {flow(new[k])}\n"
            start, end = lines[i]
            edits = self.changes(span.children[i], old[i], new[k])
            return _applied(self._text[start:end], [(a - start, b - start, x) for a, b, x in edits])

        for kind, a, b, c, d in SequenceMatcher(
            None, range(len(old)), origins, False
        ).get_opcodes():
            place = lines[b - 1][1] if b else lines[0][0]
            if kind != "equal" and movable & {*origins[c:d]}:
                yield from ((*at, "") for at in lines[a:b])
                yield place, place, "".join(map(written, range(c, d)))
                continue
            for i, k in zip_longest(range(a, b), range(c, d)):
                if i is None:
                    yield place, place, written(k)
                elif k is None:
                    yield *lines[i], ""
                else:
                    yield from self.changes(span.children[i], old[i], new[k])

    def _comments_above(self, line: int) -> int:
        while line and self._text[self._line_start(line - 1) : line].lstrip().startswith("#"):
            line = self._line_start(line - 1)
        return line

    def _bare(self, start: int, end: int) -> str:
        return _COMMENT.sub("", self._text[start:end])

    def _comments_in(self, span: _NodeSpan) -> list[str]:
        """Those between its values."""
        edges = [span.start, *(at for c in span.children for at in (c.start, c.end)), span.end]
        gaps = zip(edges[::2], edges[1::2], [*span.children, None], strict=True)
        return [
            comment
            for start, end, child in (gaps if span.children else ())
            for comment in _COMMENT.findall(self._text[start:end])
            + (self._comments_in(child) if child else [])
        ]


def _in_step(span: _NodeSpan, old: Any, new: Any) -> list[tuple[Any, Any]]:
    """The old and the new value of each child in brackets, if none is added or removed."""
    if span.is_block:
        return []
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(zip(old, new, strict=True))
    keys = [key for key, _ in span.keys]
    is_alike = isinstance(old, dict) and isinstance(new, dict) and {*keys} == {*old} == {*new}
    return [(old[key], new[key]) for key in keys] if is_alike else []


def _origins(old: list[Any], new: list[Any]) -> list[int]:
    """For each new item, the old one that it is or was edited from; -1 if there is none."""

    def likeness(before: Any, after: Any) -> float:
        if same(before, after):
            return math.inf
        if not (isinstance(before, dict) and isinstance(after, dict)):
            return 0
        shared = before.keys() & after.keys()
        return sum(_WEIGHTS.get(key, 1) if same(before[key], after[key]) else 0 for key in shared)

    pairs = (
        (-score, abs(i - k), i, k)
        for i, before in enumerate(old)
        for k, after in enumerate(new)
        if (score := likeness(before, after))
    )
    origins, taken = [-1] * len(new), set()
    for _, _, i, k in sorted(pairs):
        if origins[k] < 0 and i not in taken:
            origins[k] = i
            taken.add(i)
    return origins
