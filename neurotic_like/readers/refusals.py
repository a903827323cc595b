"""Refuses files and options that could run code, since a descriptor is untrusted."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError

PICKLE = "a pickle can run any program when it is opened. Save the data as NWB, MAT or plain .npy."

REFUSED_CLASSES = {
    "PickleIO": PICKLE,
    "ExampleIO": "it makes its data up. Remove io_class to have the format detected.",
    "NeurosharectypesIO": "it runs a library that the descriptor names. Convert the file first.",
}
_REFUSED_OPTIONS = {
    "use_cache": "Neo keeps its cache as a pickle, which can run any program",
    "cache_path": "Neo keeps its cache as a pickle, which can run any program",
    "allow_pickle": "a pickle can run any program",
}
_PICKLE_NAME = re.compile(r"\.(pkl|pickle|p|pck|joblib|dill|pt|pth)(\.(gz|bz2|xz|zip))?$", re.I)


def refuse_unsafe(path: Path, io_class: str | None, options: Mapping[str, Any]) -> None:
    for name, reason in REFUSED_CLASSES.items():
        if io_class and io_class.lower().endswith(name.lower()):
            raise InputError(f"{path}: {name} is refused: {reason}")
    for key, reason in _REFUSED_OPTIONS.items():
        if options.get(key):
            raise InputError(f'{path}: remove "{key}" from io_args: {reason}.')
    if options.get("mode", "r") not in ("r", "ro"):
        raise InputError(f'{path}: remove "mode" from io_args: recordings are only ever read.')
    if path.is_file() and (_PICKLE_NAME.search(path.name) or _looks_pickled(path)):
        raise InputError(f"{path} is refused: {PICKLE}")


def _looks_pickled(path: Path) -> bool:
    """Only so that the reason can be given: no reader would unpickle it under any name."""
    with path.open("rb") as file:
        head = file.read(3)
        file.seek(max(path.stat().st_size - 1, 0))
        return (
            re.match(rb"\x80([\x04\x05]\x95|[\x02\x03][c}\](])", head) is not None
            and file.read() == b"."
        )
