"""The one way in for recordings of every format."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from neurotic_like.base import cache, units
from neurotic_like.base.errors import InputError, cause, suggest
from neurotic_like.base.files import require
from neurotic_like.base.folders import key_of
from neurotic_like.base.job import Job
from neurotic_like.base.version import VERSION
from neurotic_like.readers import detection
from neurotic_like.readers.questions import RATE, UNITS, given_rate
from neurotic_like.readers.recording import Recording
from neurotic_like.readers.refusals import refuse_unsafe
from neurotic_like.readers.registry import Format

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
    if format is None:
        from neurotic_like.readers.neo_io import read_with_neo

        recording = read_with_neo(main, io_class, options)
    else:
        recording = _read(format, main, options, job or Job())
    recording = replace(recording, files=recording.files or [main])
    recording = recording.tidied(_cache_key(recording, io_class, options))
    is_general = format is not None and format.is_general
    recording = _with_units(recording, options.get(UNITS.key), main, is_general)
    return _noting_unused_rate(recording, given_rate(options), main)


def _cache_key(
    recording: Recording, io_class: str | None, options: Mapping[str, Any]
) -> str | None:
    """None for a folder that a class of Neo has read, whose files are not known."""
    if not all(path.is_file() for path in recording.files):
        return None
    files = [cache.identity_of(path) for path in recording.files]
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
