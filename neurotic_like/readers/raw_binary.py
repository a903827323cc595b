"""Reads interleaved samples with no header, whose rate and layout the user must give."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.core.signal import ArraySource, Signal
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.questions import (
    GAIN,
    RATE,
    UNITS,
    NeedsOptions,
    Question,
    given_rate,
    number_option,
)

SUFFIXES = ("bin", "raw", "dat")
MAX_CHANNELS = 65_536

_TYPES = ("int16", "uint16", "int32", "float32", "float64", "int8", "uint8", "uint32")
_CHANNELS = Question("nb_channel", "Number of channels", "4")
_TYPE = Question("dtype", "Type of sample", "int16", _TYPES)
_QUESTIONS = [RATE, _CHANNELS, _TYPE, UNITS, GAIN]
_KEYS = [*(question.key for question in _QUESTIONS), "signal_offset", "bytesoffset"]
_PREVIEW_ROWS = 12


def read_raw_binary(path: Path, options: Mapping[str, Any], is_named: bool) -> Recording:
    """`is_named`: as RawBinarySignalIO, for which neurotic's descriptors leave int16 unsaid."""
    for key in options.keys() - _KEYS:
        raise InputError(f'{path}: raw binary has no io_args "{key}". {suggest(key, _KEYS)}')
    if not path.is_file() or not path.stat().st_size:
        raise InputError(f"{path} is empty, or is a folder. Choose the file with the samples.")
    skipped = _whole(options, "bytesoffset", 0, path.stat().st_size - 1) or 0
    rate, width = given_rate(options), _whole(options, _CHANNELS.key, 1, MAX_CHANNELS)
    kind = options.get(_TYPE.key)
    if rate is None or width is None or (kind is None and not is_named):
        reason = "has no header that is known, so it does not state its rate or layout"
        questions = [q for q in _QUESTIONS if options.get(q.key) is None]
        raise NeedsOptions(path, reason, questions, _preview(path, skipped))
    array = FileArray(path, _dtype(kind or "int16"), width, skipped)
    if not len(array):
        raise InputError(f"{path} is too short for {width} channels. Check nb_channel in io_args.")
    notices = (
        [] if kind else [f"{path.name} is read as int16. If it is not, give dtype in io_args."]
    )
    if array.spare_bytes:
        notices.append(
            f"{path.name} does not divide into {width} channels: {array.spare_bytes} bytes are "
            "left over. It is truncated, or nb_channel or dtype in io_args is wrong."
        )
    gain, offset = number_option(options, GAIN.key), number_option(options, "signal_offset")
    source = ArraySource(array, 1.0 if gain is None else gain, offset or 0.0)
    signals = [Signal(f"ch{i}", "", rate, 0.0, len(array), source, i) for i in range(width)]
    return Recording([Sweep(signals)], "Raw binary", notices=notices, files=[path])


def _whole(options: Mapping[str, Any], key: str, least: int, most: int) -> int | None:
    number = number_option(options, key)
    if number is not None and not (least <= number <= most and number == int(number)):
        raise InputError(
            f"{key} in io_args must be a whole number from {least} to {most:,}, not {number:g}."
        )
    return None if number is None else int(number)


def _dtype(given: Any) -> np.dtype[Any]:
    try:
        if (dtype := np.dtype(given)).kind in "iuf":
            return dtype
    except (TypeError, ValueError, SyntaxError):
        pass
    raise InputError(
        f'dtype "{given}" in io_args is no type of number. {suggest(str(given), _TYPES)}'
    )


def _preview(path: Path, skipped: int) -> list[list[str]]:
    """The first values as each common type; the wrong ones tend to look like noise."""
    columns = [
        [f"as {kind}", *map(str, FileArray(path, kind, None, skipped)[:_PREVIEW_ROWS])]
        for kind in _TYPES[:5]
    ]
    return [
        [column[row] if row < len(column) else "" for column in columns]
        for row in range(len(columns[0]))
    ]
