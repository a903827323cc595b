"""Reads MAT files that hold plain matrices, HFOApp's signals, Neo's blocks or EEGLAB's struct."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.readers.formats.arrays.assembly import OPTIONS, from_arrays
from neurotic_like.readers.formats.arrays.lazy_array import Stored
from neurotic_like.readers.formats.arrays.variables import Variables
from neurotic_like.readers.formats.mat import eeg_struct, fieldtrip, labchart, spike2_export
from neurotic_like.readers.formats.mat.loader import load
from neurotic_like.readers.formats.mat.neo_layout import from_block, is_neo_block
from neurotic_like.readers.questions import NeedsOptions

__all__ = ["OPTIONS", "locate", "read"]


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    variables, missing = load(path, job)
    try:
        recording = _interpret(path, variables, options)
    except NeedsOptions as asked:
        if not missing:
            raise
        reason = f"is truncated, and {asked.reason}"
        raise NeedsOptions(path, reason, asked.questions, asked.preview) from None
    except InputError as error:
        if not missing or "is truncated" in str(error):
            raise
        raise InputError(f"{error} {missing[0]}") from None
    return replace(recording, notices=[*recording.notices, *missing])


def _interpret(path: Path, variables: dict[str, Any], options: Mapping[str, Any]) -> Recording:
    if data := fieldtrip.find(path, variables, options):
        return fieldtrip.to_recording(path, data)
    if options.get("variable") is None:
        if is_neo_block(variables.get("block")):
            return from_block(path, variables["block"])
        if eeg := eeg_struct.find(variables):
            return eeg_struct.to_recording(path, eeg)
        if labchart.is_export(variables):
            return labchart.to_recording(path, variables)
        if marks := spike2_export.mark_channels(variables):
            rest = {name: value for name, value in variables.items() if name not in marks}
            has_waves = bool(Variables(rest, ".").arrays)
            waves = from_arrays(path, rest, options) if has_waves else Recording([Sweep()])
            return spike2_export.with_marks(waves, marks)
        if {"evs", "nbtrls"} <= variables.keys():
            raise InputError(f"{path} holds HFOApp's events, not signals. Open its data file.")
        if isinstance(variables.get("mat"), Stored) and {"srate", "labels"} <= variables.keys():
            # HFOApp's layout. It times its samples by `srate` alone, whatever `time` holds.
            variables = {name: value for name, value in variables.items() if name != "time"}
    return from_arrays(path, variables, options)
