"""Opens a file with one of Neo's IO classes, named by the user or found from the file's name."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import neo
import quantities as pq
from neo.rawio.baserawio import BaseRawIO

from neurotic_like.base import units
from neurotic_like.base.errors import InputError, cause, suggest
from neurotic_like.readers.neo_objects import from_blocks
from neurotic_like.readers.neo_raw import from_rawio
from neurotic_like.readers.recording import Recording

_PICKLE = "a pickle can run any program when it is opened. Convert it to NIX, NWB or MAT."
_REFUSED_CLASSES = {
    "PickleIO": _PICKLE,
    "ExampleIO": "it makes its data up. Remove io_class to have the format detected.",
    "NeurosharectypesIO": "it runs a library that the descriptor names. Convert the file first.",
}
_REFUSED_ARGUMENTS = {
    "use_cache": "Neo keeps its cache as a pickle, which can run any program",
    "cache_path": "Neo keeps its cache as a pickle, which can run any program",
    "mode": "recordings are only ever read",
}
_READ_ONLY = {"NixIO": {"mode": "ro"}}


def io_classes() -> dict[str, type]:
    """By name. Neo calls two classes NixIO; the one that reads every NIX file keeps the name."""
    return {c.__name__: c for c in reversed(neo.io.iolist)} | {"NixIOFr": neo.io.NixIOFr}


def find_class(name: str) -> type:
    classes = io_classes()
    if name in _REFUSED_CLASSES:
        raise InputError(f"{name} is refused: {_REFUSED_CLASSES[name]}")
    if name not in classes:
        allowed = sorted(set(classes) - set(_REFUSED_CLASSES))
        raise InputError(f'"{name}" is not one of Neo\'s readers. {suggest(name, allowed)}')
    return classes[name]


def read_with_neo(path: Path, io_class: str | None, options: Mapping[str, Any]) -> Recording:
    for key in _REFUSED_ARGUMENTS.keys() & options.keys():
        raise InputError(f'{path}: remove "{key}" from io_args: {_REFUSED_ARGUMENTS[key]}.')
    failures = []
    for candidate in [find_class(io_class)] if io_class else _candidates(path):
        try:
            return _read(candidate, path, options)
        except ImportError as error:
            package = (error.name or "").split(".")[0]
            need = f"the package {package} (pip install {package})" if package else cause(error)
            failures.append(f"{candidate.__name__} needs {need}")
        except Exception as error:  # Neo's readers raise anything on a file that is not theirs
            failures.append(f"{candidate.__name__} says {cause(error)}")
    raise InputError(
        f"{path} cannot be read: {'; '.join(failures)}. Check that the file is complete. If it is "
        'of another format, name its reader with "io_class".'
    )


def _candidates(path: Path) -> list[type]:
    if path.suffix.lower() in (".pkl", ".pickle"):
        raise InputError(f"{path} is refused: {_PICKLE}")
    try:
        found = neo.io.list_candidate_ios(path)
    except ValueError:
        found = []
    if not (found := [c for c in found if c.__name__ not in _REFUSED_CLASSES]):
        raise InputError(
            f"{path}: the format cannot be told from the name. Choose the recording's main file, "
            'or name its reader with "io_class" in a descriptor.'
        )
    return found


def _read(io_class: Any, path: Path, options: Mapping[str, Any]) -> Recording:
    if io_class.mode == "dir" and path.is_file() and io_class is not neo.io.TdtIO:
        path = path.parent
    io = io_class(str(path), **_arguments(io_class, options))
    name = io_class.__name__
    if isinstance(io, BaseRawIO):
        return from_rawio(io, name)
    try:
        return from_blocks(io.read(lazy=False), name)
    finally:
        if hasattr(io, "close"):
            io.close()


def _arguments(io_class: type, options: Mapping[str, Any]) -> dict[str, Any]:
    """Plain numbers become quantities where the class wants them so."""
    parameters = inspect.signature(io_class).parameters
    arguments = dict(options)
    if "mode" in parameters:
        arguments |= _READ_ONLY.get(io_class.__name__, {})
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    for key, value in options.items():
        if key not in parameters:
            if not takes_any:
                raise InputError(f'it has no io_args "{key}". {suggest(key, [*parameters][1:])}')
        elif isinstance(parameters[key].default, pq.Quantity) and not hasattr(value, "units"):
            is_unit = key.endswith("units")
            arguments[key] = _unit(str(value)) if is_unit else value * parameters[key].default.units
    return arguments


def _unit(text: str) -> Any:
    if (quantity := units.as_quantity(text)) is None:
        raise InputError(f'"{text}" in io_args is no known unit. Use one such as mV, uV or pA')
    return quantity
