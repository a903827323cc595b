"""Opens a file with one of Neo's IO classes, named by the user or found from the file."""

import inspect
import logging
from collections.abc import Mapping
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import neo
import quantities as pq
from neo.rawio.baserawio import BaseRawIO

from neurotic_like.base.errors import InputError, cause, suggest
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording
from neurotic_like.readers.formats import axograph, spikegadgets
from neurotic_like.readers.neo_choice import RAW_BINARY, choose, is_folder_class
from neurotic_like.readers.neo_objects import from_blocks
from neurotic_like.readers.neo_raw import from_rawio
from neurotic_like.readers.questions import RATE, NeedsOptions, given_rate
from neurotic_like.readers.raw_binary import read_raw_binary
from neurotic_like.readers.raw_headers import read_by_header
from neurotic_like.readers.refusals import REFUSED_CLASSES
from neurotic_like.readers.registry import FORMATS

_log = logging.getLogger(__name__)

_IMAGES = "it reads images, not signals. Choose a recording."
_REFUSED = REFUSED_CLASSES | {
    "Plexon2IO": "it downloads a Windows library and runs it. Convert the file to .plx or .nex.",
    "KwikIO": "it cannot be told to open the file read-only. Convert the sorting to Phy's layout.",
    "AsciiSignalIO": "Neo's own makes up a rate and a unit. Remove the neo. before its name.",
    "NeoMatlabIO": "Neo's own evaluates text from the file. Remove the neo. before its name.",
    "AsciiImageIO": _IMAGES,
    "BlkIO": _IMAGES,
    "TiffIO": _IMAGES,
}
_READ_ONLY = {"NixIO": {"mode": "ro"}}
# The module that a class needs, and how to get it. Several classes do not say which they lack.
_NEEDS = {
    "CedIO": ("sonpy", "pip install sonpy"),
    "IgorIO": ("igor2", "pip install igor2"),
    "MEArecIO": ("MEArec", "pip install MEArec"),
    "MedIO": ("dhn_med_py", 'pip install "dhn_med_py<2"'),
    "NixIO": ("nixio", "pip install nixio"),
    "NixIOFr": ("nixio", "pip install nixio"),
    "StimfitIO": ("stfio", "it comes with the program Stimfit"),
}
# Their files state no rate, and they would make one up.
_RATELESS = ("BrainwareDamIO", "KlustaKwikIO")


def io_classes() -> dict[str, type]:
    """By name. Neo calls two classes NixIO; the one that reads every NIX file keeps the name."""
    return {c.__name__: c for c in reversed(neo.io.iolist)} | {"NixIOFr": neo.io.NixIOFr}


def find_class(name: str) -> type:
    classes = io_classes()
    if name not in classes:
        allowed = sorted(set(classes) - set(_REFUSED)) + [f.name for f in FORMATS]
        raise InputError(f'"{name}" is not the name of a reader. {suggest(name, allowed)}')
    return classes[name]


def read_with_neo(path: Path, io_class: str | None, options: Mapping[str, Any]) -> Recording:
    """An `io_class` such as "neo.AxonIO" comes here even if we have a reader of our own."""
    path, name = (
        (path, io_class.removeprefix("neo.").removeprefix("io.")) if io_class else choose(path)
    )
    if name == RAW_BINARY:
        described = None if io_class else read_by_header(path, options)
        return described or read_raw_binary(path, options, is_named=bool(io_class))
    chosen = find_class(name)
    if name in _REFUSED:
        raise InputError(f"{path}: {name} is refused: {_REFUSED[name]}")
    if name in _NEEDS and find_spec(_NEEDS[name][0]) is None:
        raise _lacking(path, name, *_NEEDS[name])
    if name in _RATELESS and given_rate(options) is None:
        raise NeedsOptions(path, "does not state its sampling rate", [RATE])
    try:
        if name == "AxographIO" and not io_class:
            recording = replace(axograph.read(path, options, Job()), format="AxoGraph")
        else:
            recording = _read(chosen, path, options)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Neo's readers raise anything on a file that is not theirs
        _log.info("Reading %s failed", path, exc_info=True)
        if isinstance(error, ModuleNotFoundError) and error.name:
            package = error.name.partition(".")[0]
            raise _lacking(path, name, package, f"pip install {package}") from error
        if isinstance(error, FileNotFoundError) and error.filename:
            raise InputError(
                f"{path} cannot be read: {name} needs {error.filename}, which is missing. Copy all "
                "the recording's files."
            ) from error
        raise InputError(
            f"{path} cannot be read: {name} says {cause(error)}. Check that the file is complete. "
            'If it is of another format, name its reader with "io_class".'
        ) from error
    if not (recording.channels or recording.all_events or any(s.trains for s in recording.sweeps)):
        raise InputError(
            f"{path}: {name} finds no signals, events or spikes in it. Check that it is the right "
            f"file, and complete. {' '.join(recording.notices)}".strip()
        )
    return replace(recording, files=[path])


def _lacking(path: Path, name: str, package: str, remedy: str) -> InputError:
    return InputError(f"{path} cannot be read: {name} needs the package {package} ({remedy}).")


def _read(io_class: Any, path: Path, options: Mapping[str, Any]) -> Recording:
    name = io_class.__name__
    target = path.parent if is_folder_class(io_class) and path.is_file() else path
    io = io_class(str(target.absolute()), **_arguments(io_class, path, options))
    if isinstance(io, BaseRawIO):
        recording = from_rawio(io, name)
        # So that a missing codec or a short file shows now, with its cause, and not in a plot.
        for signal in {s.source: s for w in recording.sweeps[-1:] for s in w.signals}.values():
            signal.read(signal.length - 1)
        if name == "SpikeGadgetsIO":
            return spikegadgets.with_digital_lines(path, recording, io)
        return recording
    try:
        blocks = io.read(lazy=False)
    finally:
        if hasattr(io, "close"):
            io.close()
    if name in _RATELESS:
        for analog in (a for b in blocks for s in b.segments for a in s.analogsignals):
            analog.sampling_rate = given_rate(options) * pq.Hz
    return from_blocks(blocks, name)


def _arguments(io_class: type, path: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    parameters = inspect.signature(io_class).parameters
    arguments = dict(options)
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    for key in options:
        if key not in parameters:
            if key in ("sampling_rate", "units", "mode"):  # the caller sees to these
                del arguments[key]
            elif not takes_any:
                hint = suggest(key, [*parameters][1:])
                raise InputError(f'{path}: {io_class.__name__} has no io_args "{key}". {hint}')
        elif key == RATE.key:
            arguments[key] = given_rate(options)
    return arguments | (_READ_ONLY.get(io_class.__name__, {}) if "mode" in parameters else {})
