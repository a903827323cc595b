"""Reads the layouts that have a .dat file for each type of signal, or for each channel."""

import math
import re
from dataclasses import replace
from pathlib import Path

from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.text import read_text
from neurotic_like.core.signal import ArraySource, Signal
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.formats.folders import contents
from neurotic_like.readers.formats.intan.header import AMPLIFIER, AUXILIARY, Entry, Header, Kind
from neurotic_like.readers.formats.intan.samples import Stored, channels

MAX_SETTINGS_BYTES = 2**24
_WIDE = replace(AMPLIFIER, zero=0, dtype="<i2")  # signed here, unlike in the traditional layout
_LOW = replace(_WIDE, file="lowpass", prefix="low", suffix="_LOW")
_HIGH = replace(_WIDE, file="highpass", prefix="high", suffix="_HIGH")
_OPTIONAL = ("lowpass", "highpass", "stim")  # the header does not say whether they were saved


def read_folder(header: Header) -> Stored:
    files = contents(header.path.parent)
    stored = Stored(None, [header.path])
    if time_file := files.get("time.dat"):
        times = FileArray(time_file, header.time_dtype, 1)
        stored.times = Signal("time", "", header.rate, 0.0, len(times), ArraySource(times))
        stored.files.append(time_file)
    groups = {_WIDE if kind == AMPLIFIER else kind: e for kind, e in header.groups if kind.file}
    groups |= dict.fromkeys((_LOW, _HIGH), groups[_WIDE]) if _WIDE in groups else {}
    per_type = any(f"{kind.file}.dat" in files for kind in groups)
    merged = groups.pop(AUXILIARY) if _aux_is_merged(groups, files, stored) else []
    missing = []
    for kind, entries in groups.items():
        parts = {f"{kind.file}.dat": entries}
        if not per_type:
            parts = {f"{kind.prefix}-{e.native}.dat": [replace(e, bit=0)] for e in entries}
        for name, held in parts.items():
            if path := files.get(name.lower()):
                _add(stored, header, path, kind, held, merged if kind == _WIDE else [])
            elif kind.file not in _OPTIONAL:
                missing.append(name)
    if not stored.signals:
        raise InputError(
            f"{header.path} is only a header, and no .dat files with its samples are beside it. "
            "Copy the whole folder."
        )
    if missing:
        stored.notices.append(f"Missing files, whose channels are left out: {listing(missing)}.")
    return stored


def _aux_is_merged(groups: dict[Kind, list[Entry]], files: dict[str, Path], stored: Stored) -> bool:
    """RHX can save the auxiliary inputs as more columns of amplifier.dat. The header is silent."""
    if {_WIDE, AUXILIARY} - groups.keys() or "auxiliary.dat" in files:
        return False
    if "amplifier.dat" not in files:
        return False
    size, length = files["amplifier.dat"].stat().st_size, stored.times.length if stored.times else 0
    narrow, wide = 2 * len(groups[_WIDE]), 2 * (len(groups[_WIDE]) + len(groups[AUXILIARY]))
    if size in (length * narrow, length * wide):
        return size == length * wide
    if settings := files.get("settings.xml"):
        text = read_text(settings, MAX_SETTINGS_BYTES).content
        if match := re.search(r'SaveAuxInWithAmplifierWaveforms="(\w+)"', text):
            return match[1].lower() == "true"
    merged = size / length > (narrow + wide) / 2 if length else size % narrow > size % wide
    stored.notices.append(
        f"Judging by its size alone, amplifier.dat {'holds' if merged else 'does not hold'} the "
        "auxiliary inputs. If the channels look mixed up, restore settings.xml or time.dat."
    )
    return merged


def _add(
    stored: Stored, header: Header, path: Path, kind: Kind, held: list[Entry], aux: list[Entry]
) -> None:
    array = FileArray(path, kind.dtype, 1 if kind.is_digital else len(held) + len(aux))
    length, expected = len(array), stored.times.length if stored.times else 0
    # Intan's programs repeat the samples of slow signals so as to fill the amplifier's rate.
    every = kind.every if length * kind.every == expected else 1
    if kind == _LOW and 0 < length < expected:  # thinned by a power of 2 that is not stored
        every = 2 ** round(math.log2(expected / length))
    rate, raw = header.rate / every, ArraySource(array)
    stored.signals += channels(kind, held, raw, rate, length)
    stored.signals += channels(replace(AUXILIARY, zero=-32768), aux, raw, rate, length, len(held))
    stored.files.append(path)
    if length < expected // every:
        stored.notices.append(cut_short(path, length / rate, expected / header.rate))
    elif array.spare_bytes:
        stored.notices.append(cut_short(path, length / rate))
