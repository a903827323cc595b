"""Lists the variables of a file by their full names, and finds which describe which."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from neurotic_like.readers.formats.arrays.lazy_array import Stored, Unreadable

Key = tuple[str, ...]

# Usual names, in lower case and without separators. The group is a unit written into the name.
_ROLES = {
    "rate": r"(?:fs|sr|sf|srate|sfreq|fsample|fsamp|rate|samp(?:le|ling)?(?:rate|freq|frequency))"
    r"(?:in)?(hz|khz)?",
    "interval": r"(?:dt|interval|samp(?:le|ling)?(?:interval|period))(?:in)?(s|sec|ms|us)?",
    "times": r"(?:t|tt|ts|times?|timestamps?|t(?:ime)?(?:vec|vector|axis|points))"
    r"(?:in)?(s|sec|seconds|ms|msec|us)?",
    "start": r"tstart(s|ms)?",
    "labels": r"(?:ch|chan|channel|electrode|column)?(?:label|name)s|channels|(?:chan)?label|title",
    "units": r"(?:ch|chan|channel|data|signal|y)?units?",
    "gain": r"gains?|scale|scal(?:e|ing)factor|scaling|conversion|bitvolts",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_HEADERS = {"hdr", "header", "info", "meta", "metadata", "params", "parameters", "settings"}
_INDEX = re.compile(r"\{\d+\}$")


@dataclass(frozen=True)
class Fact:
    """A variable or attribute that describes an array, such as its sampling rate."""

    key: Key
    value: Any
    unit: str  # from its name or its own attribute; empty if neither tells


class Variables:
    """All the variables of a file, which can be searched for signals and facts about them."""

    def __init__(self, tree: Mapping[Any, Any], separator: str) -> None:
        """A variable's attributes are in `tree` beside it, under (its name, theirs)."""
        self._separator = separator
        self.values: dict[Key, Any] = dict(_leaves(tree, ()))
        self._found: dict[tuple[str, Key, str], list[tuple[Key, re.Match[str]]]] = {}
        self._children: dict[Key, dict[Key, str]] = {}  # with their plain names
        for key in self.values:
            self._children.setdefault(key[:-1], {})[key] = _plain(key[-1])
        self._headers = [s for s in self._children if s and _plain(s[-1]) in _HEADERS]

    def name(self, key: Key) -> str:
        return self._separator.join(key)

    @cached_property
    def arrays(self) -> dict[Key, Stored]:
        return {k: v for k, v in self.values.items() if isinstance(v, Stored) and v.size > 1}

    @cached_property
    def signals(self) -> dict[Key, Stored]:
        """The arrays that do not merely describe others."""
        longest = max((array.length for array in self.arrays.values()), default=0)
        found = {
            key: array
            for key, array in self.arrays.items()
            if not (array.is_vector and self._describes(key, array.length == longest))
        }
        return found or self.arrays

    @property
    def unreadable(self) -> dict[Key, str]:
        """A sentence for each variable that cannot be read."""
        found = {key: v for key, v in self.values.items() if isinstance(v, Unreadable)}
        return {key: f'"{self.name(key)}" {value.reason}.' for key, value in found.items()}

    def only_signal(self, scope: Key) -> Key | None:
        found = list(islice(filter(self.signals.__contains__, self._children.get(scope, ())), 2))
        return found[0] if len(found) == 1 else None

    def facts(self, role: str, key: Key) -> Iterator[list[Fact]]:
        """What may describe `key`, nearest first: its attributes, `lfp_fs`, `fs`, the parents'."""
        yield self._among(role, key, key)
        for depth in range(len(key) - 1, -1, -1):
            yield self._among(role, key[:depth], key, _plain(key[depth]))
            yield self._among(role, key[:depth], key)

    def in_headers(self, role: str, key: Key) -> list[Fact]:
        """What structs such as `hdr` or `params` say."""
        near = [scope for scope in self._headers if scope[:-1] == key[: len(scope) - 1]]
        return [fact for scope in near for fact in self._among(role, scope, key)]

    def _among(self, role: str, scope: Key, key: Key, owner: str = "") -> list[Fact]:
        facts = []
        for other, match in self._matches(role, scope, owner):
            index = _INDEX.search(other[-1])  # time{2} goes with trial{2}
            if other != key and (not index or key[-1].endswith(index.group())):
                stated = self.values.get((*other, "units"), self.values.get((*other, "unit")))
                unit = stated if isinstance(stated, str) else "".join(match.groups(""))
                facts.append(Fact(other, self.values[other], unit))
        return facts

    def _matches(self, role: str, scope: Key, owner: str) -> list[tuple[Key, re.Match[str]]]:
        if (role, scope, owner) not in self._found:
            self._found[role, scope, owner] = [
                (key, match)
                for key, name in self._children.get(scope, {}).items()
                if owner in name and (match := _match(role, name, owner))
            ]
        return self._found[role, scope, owner]

    def _describes(self, key: Key, is_longest: bool) -> bool:
        """As long as the signals, `rate` is more likely a firing rate than the sampling rate."""
        siblings, words = self._children[key[:-1]], re.split(r"[_\W]+", _INDEX.sub("", key[-1]))
        owners = {_plain("".join(w)) for i in range(len(words)) for w in (words[:i], words[i:])}
        return any(
            _match(role, siblings[key], owner) and (not owner or owner in siblings.values())
            for role in (["times"] if is_longest else ["rate", "times", "labels", "gain"])
            for owner in owners
        )


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", _INDEX.sub("", name).lower().replace("µ", "u"))


def _match(role: str, name: str, owner: str) -> re.Match[str] | None:
    rests = {name.removeprefix(owner), name.removesuffix(owner)} - {name} if owner else {name}
    return next(filter(None, map(_PATTERNS[role].fullmatch, sorted(rests))), None)


def _leaves(value: Any, key: Key) -> Iterator[tuple[Key, Any]]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _leaves(item, (*key, *name) if isinstance(name, tuple) else (*key, name))
    elif isinstance(value, list) and len(value) == 1:
        yield from _leaves(value[0], key)
    elif isinstance(value, list) and not any(isinstance(item, str) for item in value):
        for number, item in enumerate(value, 1):
            yield from _leaves(item, (*key[:-1], f"{key[-1]}{{{number}}}"))
    else:
        yield key, value
