"""Corrects, or says, what MNE-Python gets wrong or passes over in particular formats."""

import re
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from neurotic_like.base import units
from neurotic_like.base.errors import InputError, listing
from neurotic_like.core.signal import Signal
from neurotic_like.readers.formats.folders import beside


def mended(reader: str) -> AbstractContextManager[Any]:
    """A context in which MNE skips Persyst's patient details, since it fails on blanked ones."""
    if reader != "persyst":
        return nullcontext()
    from unittest.mock import patch

    return patch("mne.io.persyst.persyst._get_subjectinfo", lambda details: {}, create=True)


def corrected(
    reader: str, path: Path, raw: Any, signals: list[Signal], notices: list[str]
) -> list[Signal]:
    correct = {"gdf": _gdf, "curry": _curry, "egi": _egi, "nihon": _nihon, "persyst": _persyst}
    changed = correct[reader](path, raw, notices) if reader in correct else {}
    return [replace(s, units=changed.get(s.column, s.units)) for s in signals]


# Each of these gives the true unit of MNE's numbers, by channel, where MNE names another.


def _gdf(path: Path, raw: Any, notices: list[str]) -> dict[int, str]:
    """MNE scales microvolts, and in GDF 2 millivolts. It calls any other unit volts."""
    header = raw._raw_extras[0]
    unknown = [i for i in _analog(raw) if header["units"][i] == 1]
    if unknown:
        notices.append(
            f"The unit of {listing(raw.ch_names[i] for i in unknown)} in {path.name} is not read. "
            "To give it, use io_args: {units: mV}."
        )
    if len(set(header["n_samps"])) > 1:
        raw.load_data(verbose="error")  # resampled in parts, they would have false edges
        notices.append(f"The slower channels of {path.name} are resampled to its highest rate.")
    return dict.fromkeys(unknown, "")


def _curry(path: Path, raw: Any, notices: list[str]) -> dict[int, str]:
    """MNE scales only uV and fT, and takes all files to have their channels interleaved."""
    header = beside(path, f"{path.name}.dpa", f"{path.name}.dpo", f"{path.stem}.dap")
    if header and re.search(rb"(?i)Data_?Samp_?Order\s*=\s*CHAN", header.read_bytes()):
        raise InputError(
            f"{path} stores one channel after another, which cannot be read. Export it from Curry "
            "as EDF, or with its samples multiplexed."
        )
    stated = [units.tidy(raw._orig_units.get(name, "")) for name in raw.ch_names]
    return {i: {1e-6: "V", 1e-15: "T"}.get(raw._cals[i], stated[i]) for i in _analog(raw)}


def _egi(path: Path, raw: Any, notices: list[str]) -> dict[int, str]:
    """Where a simple binary file states its converter's range, MNE gives microvolts."""
    header = raw._raw_extras[0]
    if path.is_dir() or not (header["value_range"] and header["bits"]):
        return {}
    step = header["value_range"] / 2.0 ** header["bits"]
    return {i: "uV" for i in _analog(raw) if raw._cals[i] == step}


def _nihon(path: Path, raw: Any, notices: list[str]) -> dict[int, str]:
    """MNE scales the DC inputs to volts too, but gives them no unit."""
    if (blocks := raw._raw_extras[0]["header"]["controlblocks"][0]["n_datablocks"]) > 1:
        notices.append(_joined(path, blocks))
    return dict.fromkeys(_analog(raw), "V")


def _persyst(path: Path, raw: Any, notices: list[str]) -> dict[int, str]:
    section = re.search(rb"(?i)\[SampleTimes\]([^\[]*)", path.read_bytes())
    stamps = re.findall(rb"(\d+)\s*=\s*(\d+\.?\d*)", section[1] if section else b"")
    origins = [float(time) - int(sample) / raw.info["sfreq"] for sample, time in stamps]
    if jumps := sum(abs(b - a) > 1 for a, b in pairwise(origins)):
        notices.append(_joined(path, jumps + 1))
    return {}


def _joined(path: Path, parts: int) -> str:
    return f"{path.name} was recorded in {parts} parts. They are joined, without their pauses."


def _analog(raw: Any) -> list[int]:
    return [i for i, kind in enumerate(raw.get_channel_types()) if kind != "stim"]
