"""Finds the files that a reader's objects read from, since Neo and plug-ins do not say."""

import os
from collections import deque
from collections.abc import Iterable
from functools import partial
from io import IOBase
from pathlib import Path
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_MOST_OBJECTS = 200_000
_LONGEST_LIST = 5_000  # a longer one holds data, not files


def held_files(holder: object, folder: Path) -> list[Path]:
    """The files below `folder` that `holder` or its parts have mapped, opened or named."""
    prefix = os.path.join(folder.absolute(), "")  # noqa: PTH118 (ends with a separator)
    names, seen, waiting = set(), {id(holder): holder}, deque([holder])
    while waiting and len(seen) < _MOST_OBJECTS:
        item = waiting.popleft()
        if isinstance(item, Path):
            names.add(str(item.absolute()))
        elif isinstance(item, str):
            names.add(item)
        else:
            new = {id(part): part for part in _parts(item) if id(part) not in seen}
            seen |= new
            waiting += new.values()
    return sorted(Path(n) for n in names if n.startswith(prefix) and os.path.isfile(n))  # noqa: PTH113 (never raises)


def _parts(item: Any) -> Iterable[object]:
    if isinstance(item, np.ndarray):
        return item.filename if isinstance(item, np.memmap) else None, item.base
    if isinstance(item, IOBase):
        return [getattr(item, "name", None)]
    if isinstance(item, dict):
        return list(item.values())
    if isinstance(item, list | tuple | set):
        return item if len(item) <= _LONGEST_LIST else ()
    if isinstance(item, MethodType):
        return [item.__self__]
    if isinstance(item, partial):
        return item.func, item.args, item.keywords
    if isinstance(item, type | ModuleType | FunctionType) or type(item).__module__ == "logging":
        return ()
    return list(getattr(item, "__dict__", {}).values())
