"""Reads plain HDF5 datasets, as described by their attributes or by the datasets beside them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording
from neurotic_like.readers.formats import nwb
from neurotic_like.readers.formats.arrays import h5
from neurotic_like.readers.formats.arrays.assembly import OPTIONS, from_arrays
from neurotic_like.readers.formats.arrays.lazy_array import Stored
from neurotic_like.readers.formats.arrays.values import MAX_DEPTH, one_text, texts, typed

__all__ = ["OPTIONS", "locate", "read"]

# What is at the top of the files that Neo has readers for.
_NEO_LAYOUTS = [
    {"info", "channel_positions"},  # MEArec
    {"version", "wells"},  # Maxwell
    {"version", "mapping", "sig"},  # Maxwell, 2016
    {"3BRecInfo"},  # Biocam 3
    {"ExperimentSettings", "TOC"},  # Biocam 4
]


def locate(path: Path) -> Path | None:
    try:
        with h5.opened(path) as file:
            names, is_nix = set(file), one_text(h5.attribute(file, "format")) == "nix"
    except Exception:  # `read` says what is wrong with it
        return path
    return None if is_nix or any(layout <= names for layout in _NEO_LAYOUTS) else path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    with h5.opened(path) as file:
        if "nwb_version" in file.attrs and options.get("variable") is None:
            return replace(nwb.read(path, {}, job), format="NWB")
        tree = _contents(path, file, job, {file}, 0)
    return from_arrays(path, tree, options, "/")


def _contents(path: Path, group: Any, job: Job, seen: set[Any], depth: int) -> dict[Any, Any]:
    tree: dict[Any, Any] = _attributes(group)
    for name in group:
        job.check()
        node = h5.member(group, name)
        if h5.is_group(node):
            if node not in seen and depth < MAX_DEPTH:
                seen.add(node)
                tree[name] = _contents(path, node, job, seen, depth + 1)
        elif node is not None:
            array = h5.stored(path, node)
            is_signal = isinstance(array, Stored) and array.size > 1 and array.dtype.kind in "biuf"
            if is_signal and node in seen:  # a second name for it
                continue
            seen.add(node)
            tree[name] = typed(array) if isinstance(array, Stored) else array
            tree |= {(name, key): value for key, value in _attributes(node).items()}
    return tree


def _attributes(node: Any) -> dict[str, Any]:
    found = {name: h5.attribute(node, name) for name in getattr(node, "attrs", ())}
    return {
        name: value if value.dtype.kind in "biuf" else texts(value)
        for name, value in found.items()
        if value is not None
    }
