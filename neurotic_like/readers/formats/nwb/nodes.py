"""Finds the typed groups of an NWB file, and reads their small datasets."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.readers.formats.arrays import h5
from neurotic_like.readers.formats.arrays.lazy_array import Stored, Unreadable
from neurotic_like.readers.formats.arrays.values import MAX_DEPTH, number, one_text

MAX_ROWS = 2**28  # of a column that is read whole, such as all spike times

# A template's times are not those of the session.
_SKIPPED = {"/specifications", "/general", "/stimulus/templates", "/scratch"}


@dataclass(frozen=True)
class Node:
    """A group of an NWB file, with access to its type, children, attributes and columns."""

    path: Path
    group: Any

    @property
    def name(self) -> str:
        return str(self.group.name.rpartition("/")[2])

    @property
    def type(self) -> str:
        return self.text("neurodata_type")

    def child(self, name: str) -> "Node":
        return Node(self.path, h5.member(self.group, name))

    def has(self, *names: str) -> bool:
        found = (h5.member(self.group, name) for name in names)
        return all(node is not None and not h5.is_group(node) for node in found)

    def text(self, attribute: str) -> str:
        return one_text(h5.attribute(self.group, attribute))

    def number(self, attribute: str) -> float | None:
        return number(h5.attribute(self.group, attribute))

    def array(self, name: str) -> Stored | Unreadable:
        return h5.stored(self.path, h5.member(self.group, name))

    def column(self, name: str) -> Any:
        """All of a dataset; empty if it cannot be read."""
        if not isinstance(array := self.array(name), Stored):
            return np.empty(0)
        if array.size > MAX_ROWS:
            raise InputError(
                f"{self.path}: {self.group.name}/{name} has {array.size:,} values, and the limit "
                f"is {MAX_ROWS:,}. Check that the file is not damaged, or split it."
            )
        return np.atleast_1d(array.values())

    def rows(self, name: str) -> list[Any]:
        """A table's column with several values in each row; its index holds where each ends."""
        ends = self.column(f"{name}_index").astype(np.int64)
        return np.split(self.column(name), ends)[:-1]


def walk(node: Node, job: Job, seen: set[Any], depth: int = 0) -> Iterator[Node]:
    """Every group once, with sweep 2 before sweep 10. A link to another file is among them."""
    for name in sorted(node.group, key=lambda n: re.sub(r"\d+", lambda m: m[0].zfill(20), n)):
        job.check()
        child = node.child(name)
        if child.group is h5.ELSEWHERE:
            yield child
        is_new = h5.is_group(child.group) and child.group not in seen
        if is_new and child.group.name not in _SKIPPED and depth < MAX_DEPTH:
            seen.add(child.group)
            yield child
            yield from walk(child, job, seen, depth + 1)
