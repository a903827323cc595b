"""Reads NeuroScope sessions, in which BASE.xml describes the files of samples.

These are BASE.dat (wide band) and BASE.lfp or BASE.eeg (field potentials).

Neo gives field potentials the wide-band rate, reads 16 bits only, and has no events or spikes.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from neurotic_like.base.errors import InputError
from neurotic_like.base.files import require
from neurotic_like.base.job import Job
from neurotic_like.base.text import read_text
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.core.signal import ArraySource, Signal
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.formats import sidecars
from neurotic_like.readers.formats.folders import beside
from neurotic_like.readers.formats.interleaved import chunk_size, shortfall
from neurotic_like.readers.formats.neuroscope.marks import read_marks
from neurotic_like.readers.formats.sidecars import damaged, number, positive
from neurotic_like.readers.questions import RATE, NeedsOptions, given_rate

OPTIONS = ("binary_file",)

_FIELD_POTENTIALS = (".lfp", ".eeg")
_DATA = (".dat", *_FIELD_POTENTIALS)


def locate(path: Path) -> Path | None:
    suffix = path.suffix.lower()
    stems = [path.stem, Path(path.stem).stem] if suffix in (".evt", ".res", ".clu") else [path.stem]
    header = beside(path, *(f"{stem}.xml" for stem in stems))
    if header and sidecars.mentions(header, "<acquisitionSystem"):
        return header
    if header and header.is_file() and not header.stat().st_size:
        return header if beside(header, *(header.stem + ending for ending in _DATA)) else None
    return path if suffix == ".lfp" else None  # so that `read` can say what it lacks


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    header = beside(path, f"{path.stem}.xml")
    if header is None:
        raise InputError(
            f"{path} has no header. Put {path.stem}.xml (NeuroScope) or {path.stem}.header.json "
            "(WEEGIT) in the same folder."
        )
    try:
        root = ElementTree.fromstring(read_text(header, sidecars.MAX_HEADER_BYTES).content.strip())
    except ElementTree.ParseError as error:
        raise damaged(header, f"it is not valid XML ({error})") from None
    files = _data_files(header, options.get("binary_file"))
    signals: list[Signal] = []
    notices: list[str] = []
    for file in files:
        found = _signals(header, root, file, _rate(header, root, file, options), notices)
        ending = f" {file.suffix[1:].lower()}" if signals else ""
        signals += [replace(signal, name=signal.name + ending) for signal in found]
    rate = positive(header, "samplingRate", root.findtext("acquisitionSystem/samplingRate"))
    events, trains, marked = read_marks(header, rate, notices, job)
    return Recording(
        [Sweep(signals, trains=trains)],
        events=events,
        notices=list(dict.fromkeys(notices)),
        files=[header, *files, *marked],
    )


def _data_files(header: Path, chosen: Any) -> list[Path]:
    if chosen:
        require(header.parent / str(chosen))
        return [header.parent / str(chosen)]
    if files := [file for suffix in _DATA if (file := beside(header, header.stem + suffix))]:
        return files
    if renamed := beside(header, f"{header.stem}.bin", f"{header.stem}.raw"):
        return [renamed]
    raise InputError(
        f"{header} has no {header.stem}.dat, .lfp or .eeg beside it. Put one there, or name the "
        "file with io_args: {binary_file: NAME}."
    )


def _rate(header: Path, root: ElementTree.Element, file: Path, options: Mapping[str, Any]) -> float:
    suffix = file.suffix.lower()
    if suffix in _FIELD_POTENTIALS and (stated := root.findtext("fieldPotentials/lfpSamplingRate")):
        return positive(header, "lfpSamplingRate", stated)
    for entry in root.iterfind("files/file"):
        if suffix != ".dat" and entry.findtext("extension", "").strip().lower() == suffix[1:]:
            return positive(header, "samplingRate", entry.findtext("samplingRate"))
    if suffix not in _FIELD_POTENTIALS:
        return positive(header, "samplingRate", root.findtext("acquisitionSystem/samplingRate"))
    if (given := given_rate(options)) is None:
        raise NeedsOptions(header, f"does not state the sampling rate of {file.name}", [RATE])
    return given


def _signals(
    header: Path, root: ElementTree.Element, file: Path, rate: float, notices: list[str]
) -> list[Signal]:
    stated = {entry.tag: entry.text for entry in root.iterfind("acquisitionSystem/*")}
    width = sidecars.count(header, "nChannels", stated.get("nChannels"))
    bits = sidecars.count(header, "nBits", stated.get("nBits"), 32)
    volts, amplification, offset = (
        number(header, key, stated.get(key) or 0)
        for key in ("voltageRange", "amplification", "offset")
    )
    gain, unit = 1.0, ""
    if volts and amplification:
        gain, unit = 1000 * volts / 2**bits / amplification, "mV"
    else:
        notices.append(f"{header.name} lacks voltageRange or amplification: counts are shown.")
    if offset:
        notices.append(f"{header.name} has an offset of {offset:g}; it is subtracted as counts.")
    groups = {
        (channel.text or "").strip(): index
        for index, group in enumerate(root.iterfind("anatomicalDescription/channelGroups/group"))
        for channel in group
    }
    rows = FileArray(file, "<i2" if bits <= 16 else "<i4", width)
    notices += shortfall(file, rows, rate)
    source = ArraySource(rows, gain, -offset * gain)
    # Neo's names, which descriptors refer to.
    names = [f"ch{i}grp{groups.get(str(i), 'none')}" for i in range(width if len(rows) else 0)]
    return [
        Signal(name, unit, rate, 0.0, len(rows), source, i, chunk_size=chunk_size(width))
        for i, name in enumerate(names)
    ]
