"""Reads EEGLAB datasets: a MAT file named .set, with its samples inside or in an .fdt file."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording
from neurotic_like.readers.formats.arrays.streams import InFile
from neurotic_like.readers.formats.mat import eeg_struct
from neurotic_like.readers.formats.mat.loader import load

OPTIONS = ()
MAX_SEARCHED = 2**23  # bytes of .set files that are read to find the owner of a renamed .fdt


def locate(path: Path) -> Path | None:
    with suppress(OSError):
        if path.suffix.lower() == ".fdt":
            return _owner(path) or path
        if b"MATLAB".startswith(InFile(path).read(0, 6)):  # Axona's .set is text
            return path
    return None


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    if path.suffix.lower() == ".fdt":
        raise InputError(f"{path} holds only samples. Put {path.stem}.set beside it.")
    variables, missing = load(path, job, eeg_struct.UNNEEDED)
    if (eeg := eeg_struct.find(variables)) is None:
        advice = missing[0] if missing else 'To read a matrix in it, add io_class: "MAT".'
        raise InputError(f"{path} holds no EEGLAB dataset. {advice}")
    recording = eeg_struct.to_recording(path, eeg)
    return replace(recording, notices=[*recording.notices, *missing])


def _owner(samples: Path) -> Path | None:
    sets = sorted(file for file in samples.parent.iterdir() if file.suffix.lower() == ".set")
    for file in sorted(sets, key=lambda file: file.stem != samples.stem):
        if file.stem.lower() == samples.stem.lower():
            return file
    budget = MAX_SEARCHED
    for file in sorted(sets, key=lambda file: file.stat().st_size):
        if (budget := budget - file.stat().st_size) < 0:
            break
        with suppress(Exception):  # a damaged neighbour is not this file's trouble
            eeg = eeg_struct.find(load(file, Job(), eeg_struct.UNNEEDED)[0])
            if eeg and eeg_struct.data_file(file, eeg) == samples:
                return file
    return None
