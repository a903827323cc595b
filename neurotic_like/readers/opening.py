"""Opens a recording of any format. All other layers read recordings through this module."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from neurotic_like.base import cache, units
from neurotic_like.base.errors import InputError, cause, suggest
from neurotic_like.base.file_state import FileState, states_of
from neurotic_like.base.files import require
from neurotic_like.base.folders import key_of
from neurotic_like.base.job import Job
from neurotic_like.base.version import VERSION
from neurotic_like.core.recording import Recording
from neurotic_like.readers import detection
from neurotic_like.readers.guard import Reading, guarded
from neurotic_like.readers.held_files import held_files
from neurotic_like.readers.mapped_memory import MappedFiles
from neurotic_like.readers.questions import RATE, UNITS, given_rate
from neurotic_like.readers.refusals import refuse_unsafe
from neurotic_like.readers.registry import Format

# With one of these, a dataset reads its file as bare samples or as a table, whatever else it is.
_OF_PLAIN_FILES = {"nb_channel", "skiprows", "delimiter", "usecols", "timecolumn", "time_units"}

_log = logging.getLogger(__name__)


def open_recording(
    path: Path,
    io_class: str | None = None,
    options: Mapping[str, Any] | None = None,
    job: Job | None = None,
) -> Recording:
    """`path` is a recording's file, any one of its files, or its folder."""
    options = options or {}
    require(path)
    refuse_unsafe(path, io_class, options)
    format, main = detection.identify(path, io_class)
    if format and format.name == "MNE" and not io_class and not _OF_PLAIN_FILES.isdisjoint(options):
        format, main = detection.identify(path, without=format)

    def read() -> Recording:
        if format is not None:
            return _with_files(_read(format, main, options, job or Job()), main, format)
        from neurotic_like.readers.neo_io import read_with_neo

        return _with_files(read_with_neo(main, io_class, options), main, None)

    # Our own readers map no file.
    reading: Reading = nullcontext if format and format.is_own else MappedFiles(main).reading
    with reading():
        recording = guarded(*_read_consistently(read, main), reading)
    recording = recording.tidied(_cache_key(recording, io_class, options))
    is_general = format is not None and format.is_general
    recording = _with_units(recording, options.get(UNITS.key), main, is_general)
    return _noting_unused_rate(recording, given_rate(options), main)


def _with_files(recording: Recording, main: Path, format: Format | None) -> Recording:
    """Our readers list their files. Those of Neo and of plug-ins are found from what they hold."""
    files = list(recording.files or [main])
    if not (format and format.is_own):
        sources = {id(s.source): s.source for sweep in recording.sweeps for s in sweep.signals}
        known = {file.resolve() for file in files}
        held = held_files(sources, main if main.is_dir() else main.parent)
        files += [f for f in held if known.isdisjoint([f.resolve(), *f.resolve().parents])]
    return replace(recording, files=files)


def _read_consistently(
    read: Callable[[], Recording], main: Path
) -> tuple[Recording, dict[Path, FileState]]:
    """The recording, and the states that its files had while it was read.

    Only reading tells which files it has. If one of them was written meanwhile, it is read again.
    """
    began, before = time.time_ns(), states_of([main])
    recording = read()
    found = states_of(file for file in _files_in(recording.files) if file not in before)
    states = before | found
    if any(state.was_written_since(began) for state in found.values()):
        recording = read()
        states |= states_of(file for file in _files_in(recording.files) if file not in states)
    for state in states.values():
        state.require_readable()
    return recording, states


def _files_in(paths: Sequence[Path]) -> list[Path]:
    return [f for path in paths for f in (detection.files_below(path) if path.is_dir() else [path])]


def _cache_key(
    recording: Recording, io_class: str | None, options: Mapping[str, Any]
) -> str | None:
    """None for a folder whose files are not known, and for files that are still being written."""
    if not all(path.is_file() for path in recording.files):
        return None
    files = [cache.identity_of(path) for path in recording.files]
    if not all(state.is_untouched for state in recording.states.values()):
        return None
    return key_of(VERSION, recording.format, io_class, sorted(map(repr, options.items())), files)


def _read(format: Format, path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    known = [RATE.key, UNITS.key, *format.module.OPTIONS]
    for key in options:
        if key not in (*known, "mode", "use_cache"):  # Neo's; harmless values of them get here
            raise InputError(f'{path}: {format.name} has no io_args "{key}". {suggest(key, known)}')
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{path} is empty. Copy or export it again.")
    try:
        recording = format.module.read(path, options, job)
        if not isinstance(recording, Recording):  # a plug-in's
            from neurotic_like.readers.neo_objects import from_blocks

            recording = from_blocks([recording], format.name)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file can trip a parser anywhere
        _log.info("Reading %s failed", path, exc_info=True)
        neos = (
            f", or try io_class: neo.{format.io_classes.split()[0]}"
            if format.io_classes and not format.is_general
            else ""
        )
        raise InputError(
            f"{path} cannot be read as {format.name}: {cause(error)}. Check that it is complete. "
            f'If it is of another format, name its reader with "io_class"{neos}.'
        ) from error
    return replace(recording, format=recording.format or format.name)


def _with_units(recording: Recording, given: Any, path: Path, is_general: bool) -> Recording:
    """One unit is for the channels that have none. A list or a mapping names each channel's."""
    channels, notices = recording.channels, list(recording.notices)
    lacking = [name for name, channel in channels.items() if not channel.units]
    chosen: dict[str, Any] = {}
    if given is None:
        if is_general and lacking and len(lacking) == len(channels):
            notices.append(f"{path.name} states no unit. To give one, use io_args: {{units: mV}}.")
    elif isinstance(given, Mapping):
        chosen = {str(name): unit for name, unit in given.items()}
        for name in chosen.keys() - channels.keys():
            raise InputError(f'{path} has no channel "{name}" for units. {suggest(name, channels)}')
    elif isinstance(given, list | tuple):
        if len(given) != len(channels):
            raise InputError(
                f"{path} has {len(channels)} channels, but io_args lists {len(given)} units. "
                "Give one unit, or one for each channel."
            )
        chosen = dict(zip(channels, given, strict=True))
    else:
        chosen = dict.fromkeys(lacking or (channels if is_general else ()), given)
        stated = {channel.units for channel in channels.values()}
        if not lacking and stated - {_unit_text(given)}:
            used = "io_args are" if is_general else "the file's own are"
            notices.append(f"{path.name} states other units than io_args does; {used} used.")
    texts = {name: _unit_text(unit) for name, unit in chosen.items()}
    sweeps = [
        replace(
            sweep, signals=[replace(s, units=texts.get(s.name, s.units)) for s in sweep.signals]
        )
        for sweep in (recording.sweeps if texts else ())
    ]
    return replace(recording, sweeps=sweeps or recording.sweeps, notices=notices)


def _unit_text(unit: Any) -> str:
    return units.tidy(unit.dimensionality.string if hasattr(unit, "units") else str(unit or ""))


def _noting_unused_rate(recording: Recording, given: float | None, path: Path) -> Recording:
    rates = [channel.pieces[0].rate for channel in recording.channels.values()]
    if given is None or not rates or any(abs(rate / given - 1) < 1e-6 for rate in rates):
        return recording
    notice = f"{path.name} states {rates[0]:g} Hz, so sampling_rate in io_args is not used."
    return replace(recording, notices=[*recording.notices, notice])
