"""Chooses a Neo IO class for a file or folder that none of our formats has claimed."""

import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path

import neo

from neurotic_like.base.errors import InputError
from neurotic_like.readers import raw_binary
from neurotic_like.readers.detection import MAX_FILES, several_recordings
from neurotic_like.readers.formats.folders import contents, head, matching
from neurotic_like.readers.registry import FORMATS

RAW_BINARY = "RawBinarySignalIO"


def _begins(pattern: bytes) -> Callable[[Path], bool]:
    return lambda path: re.match(pattern, head(path, 5000), re.S) is not None


def _beside(name: str) -> Callable[[Path], bool]:
    return lambda path: name.format(stem=path.stem, name=path.name).lower() in contents(path.parent)


def _is_axona(path: Path) -> bool:
    settings = contents(path.parent).get(f"{path.stem}.set".lower())
    return settings is not None and settings.is_file() and _begins(rb".*trial_date")(settings)


def _has_hdf5(*names: str) -> Callable[[Path], bool]:
    def check(path: Path) -> bool:
        import h5py

        if not h5py.is_hdf5(path):
            return False
        with h5py.File(path, "r") as file:
            return any(name in file for name in names)

    return check


# For a suffix that many formats use, a class is tried only on a file that shows its sign.
_SIGNS: dict[str, Callable[[Path], bool]] = {
    "AxographIO": _begins(rb"axgx|AxGr"),  # old Mac files have no suffix
    "AxonaIO": _is_axona,
    "BCI2000IO": _begins(rb"BCI2000V=|HeaderLen="),
    "BiocamIO": _has_hdf5("3BRecInfo", "TOC"),
    "ElanIO": _beside("{name}.ent"),
    "ElphyIO": _begins(rb".DAC2"),
    "MEArecIO": _has_hdf5("channel_positions"),
    "MaxwellIO": _has_hdf5("wells", "mapping"),
    "NixIO": _has_hdf5("metadata"),
    "PhyIO": _beside("spike_times.npy"),
    "RawMCSIO": _begins(rb".*Sample rate = .*EOH"),
    "SpikeGadgetsIO": _begins(rb".*<Configuration"),
    "StimfitIO": _begins(rb"DAT[12A]\0"),  # HEKA
}
# Those that read a folder, by a name that is in it.
_FOLDERS = {
    "PhyIO": r"spike_times\.npy",
    "KlustaKwikIO": r".+\.fet\.\d+",
    "AlphaOmegaIO": r".+\.mpx",
}


def is_folder_class(io_class: type) -> bool:
    return getattr(io_class, "mode", "") == "dir" or io_class.__name__ in _FOLDERS


def choose(path: Path) -> tuple[Path, str]:
    """What to open, and the name of the class for it."""
    if path.is_dir():
        return _in_folder(path)
    if name := _for_file(path):
        return path, name
    if ours := [f.name for f in FORMATS if _suffix(path) in f.suffixes.split()]:
        raise InputError(
            f"{path} is not part of a recording that can be read as {' or '.join(ours)}. If it "
            "belongs to one, put it with the other files and choose the main one. For another "
            'format, name its reader with "io_class" in a descriptor.'
        )
    raise _unknown(path)


def _unknown(path: Path) -> InputError:
    return InputError(
        f"{path}: the format cannot be told from the name. Choose the recording's main file, "
        'or name its reader with "io_class" in a descriptor.'
    )


def _suffix(path: Path) -> str:
    return path.suffix[1:].lower()


def _for_file(path: Path) -> str | None:
    suffix = _suffix(path)
    if re.fullmatch(r".+\.(fet|clu|res|spk)\.\d+", path.name):
        return "KlustaKwikIO" if matching(path.parent, _FOLDERS["KlustaKwikIO"]) else None
    names = [c.__name__ for c in neo.io.iolist if suffix in map(str.lower, c.extensions)]
    is_raw = suffix in raw_binary.SUFFIXES
    if (
        is_raw
        or not suffix
        or suffix.isdigit()
        or any(suffix in f.suffixes.split() for f in FORMATS)
    ):
        names = [name for name in names if name in _SIGNS and _SIGNS[name](path)]
    return next(iter(names), RAW_BINARY if is_raw else None)


def _in_folder(folder: Path) -> tuple[Path, str]:
    found: dict[Path, str] = {}
    for path in [folder, *sorted(islice(folder.rglob("[!.]*"), MAX_FILES))]:
        if not found.keys().isdisjoint(path.parents):
            continue
        if _suffix(path) == "medd":
            found[path] = "MedIO"
        elif path.is_dir():
            if name := next((n for n, sign in _FOLDERS.items() if matching(path, sign)), None):
                found[path] = name
        elif path.is_file():
            name = _for_file(path)
            if name and (name != "AxonaIO" or _suffix(path) == "set"):  # once for a set of files
                found[path] = name
    found = {path: name for path, name in found.items() if name != RAW_BINARY} or found
    if len(found) > 1:
        raise several_recordings(folder, (str(path.relative_to(folder)) for path in found))
    if not found:
        raise _unknown(folder)
    return found.popitem()
