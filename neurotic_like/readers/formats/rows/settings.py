"""Reads the `io_args` of a table, which are those of Neo's AsciiSignalIO and a few more."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from neurotic_like.base import units
from neurotic_like.base.errors import InputError, suggest
from neurotic_like.base.text import read_text
from neurotic_like.readers.formats.rows.labels import seconds_in
from neurotic_like.readers.formats.rows.tokens import SINGLE, SPACES
from neurotic_like.readers.questions import GAIN, given_gain, given_rate, number_option

OPTIONS = (
    *("delimiter", "skiprows", "usecols", "timecolumn", "time_units", "t_start"),
    *("metadata_filename", "decimal", "blank_rows", GAIN.key),
    *("method", "signal_group_mode"),  # Neo's; they change no number
)
MAX_METADATA_BYTES = 2**20

_MARKS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "point": ".", "none": SINGLE}


@dataclass(frozen=True)
class Settings:
    """What the user has said about how to read a table."""

    separator: str | None
    decimal: str | None
    skiprows: int
    usecols: list[int] | None
    timecolumn: int | None  # counted among `usecols`
    time_unit: float | None  # s
    t_start: float | None  # s
    rate: float | None
    units: str  # of the metadata file; the caller applies those of `io_args`
    keeps_blanks: bool
    files: list[Path]
    gain: float = 1.0


def settings_of(path: Path, options: Mapping[str, Any]) -> Settings:
    about = path.parent / str(options.get("metadata_filename") or f"{path.stem}_about.json")
    files = [about] if options.get("metadata_filename") or about.is_file() else []
    metadata = _metadata(about) if files else {}
    options = {**options, **metadata}  # Neo's order of precedence
    time_unit = _time_unit(options.get("time_units"))
    t_start = number_option(options, "t_start", "s")
    if t_start and not hasattr(options["t_start"], "units"):
        t_start *= time_unit or 1.0
    usecols, timecolumn = options.get("usecols"), options.get("timecolumn")
    if usecols is not None:
        listed = usecols if hasattr(usecols, "__iter__") and type(usecols) is not str else [usecols]
        usecols = [_whole("usecols", index) for index in listed]
    return Settings(
        _separator(options.get("delimiter")),
        _choice(options, "decimal", {"point": ".", "comma": ",", ".": ".", ",": ","}),
        max(_whole("skiprows", options.get("skiprows") or 0), 0),
        usecols,
        None if timecolumn is None else _whole("timecolumn", timecolumn),
        time_unit,
        t_start,
        given_rate(options),
        units.tidy(str(metadata.get("units") or "")),
        bool(_choice(options, "blank_rows", {"skip": False, "missing": True})),
        files,
        given_gain(options) or 1.0,
    )


def _metadata(path: Path) -> dict[str, Any]:
    content = read_text(path, MAX_METADATA_BYTES).content
    try:
        metadata = dict(json.loads(content))
        for key in {"sampling_rate", "t_start"} & metadata.keys():
            metadata[key] = metadata[key]["value"] * units.as_quantity(metadata[key]["units"])
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(f"{path} is not Neo's metadata ({error}). Mend or remove it.") from error
    return metadata


def _whole(key: str, value: Any) -> int:
    number = number_option({key: value}, key)
    if number is None or number != int(number):
        raise InputError(f"{key} in io_args needs a whole number, not {value}.")
    return int(number)


def _choice(options: Mapping[str, Any], key: str, choices: Mapping[str, Any]) -> Any:
    if (value := options.get(key)) is None:
        return None
    if str(value) not in choices:
        raise InputError(f'{key} in io_args cannot be "{value}". {suggest(str(value), choices)}')
    return choices[str(value)]


def _separator(given: Any) -> str | None:
    if not given:
        return None
    mark = _MARKS.get(str(given), str(given).strip(" "))
    if len(mark) > 1 and mark != "space":
        raise InputError(f'delimiter in io_args must be one character, such as ",", not "{given}".')
    return mark if len(mark) == 1 else SPACES


def _time_unit(given: Any) -> float | None:
    if given is None or (isinstance(given, str) and not given):
        return None
    if hasattr(given, "rescale"):
        return number_option({"time_units": given}, "time_units", "s")
    if (seconds := seconds_in(str(given))) is None:
        raise InputError(f'time_units in io_args cannot be "{given}". Use s, ms, us, min or h.')
    return seconds
