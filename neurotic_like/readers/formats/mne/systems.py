"""Lists the acquisition systems whose files MNE-Python reads for us, and how each is known."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from neurotic_like.readers.formats.folders import beside, head, matching


@dataclass(frozen=True)
class System:
    """One system's format, with the function of `mne.io` that reads it."""

    name: str
    reader: str  # follows "read_raw_"
    suffixes: str  # of all its files, in lower case, between spaces
    main: Callable[[Path], Path | None]  # from any of those files, what the reader takes
    arguments: Mapping[str, Any] = field(default_factory=dict)


def _itself(path: Path) -> Path:
    return path


def _begins(pattern: bytes, suffix: str) -> Callable[[Path], Path | None]:
    """The file of the same name with that suffix, if it begins so."""

    def main(path: Path) -> Path | None:
        file = path if path.suffix.lower() == suffix else beside(path, path.stem + suffix)
        return file if file and re.match(pattern, head(file, 2048), re.S) else None

    return main


def _paired(suffix: str, header: str, sign: bytes) -> Callable[[Path], Path | None]:
    """The file with `suffix`, if a header that shows the sign is beside it."""
    return lambda path: _begins(sign, header)(path) and beside(path, path.stem + suffix)


def _folder(suffix: str) -> Callable[[Path], Path | None]:
    return lambda path: next(
        (folder for folder in path.absolute().parents[:3] if folder.suffix == suffix), None
    )


def _fif(path: Path) -> Path | None:
    """MNE's conventional endings tell the FIF files that hold no signals."""
    others = "trans|cov|fwd|inv|ica|eve|proj|src|bem|sol|head|annot|fiducials|morph|info"
    name = path.name.lower().removesuffix(".gz")
    return path if name.endswith(".fif") and not re.search(rf"[-_]({others})\.fif$", name) else None


def _curry(path: Path) -> Path | None:
    if path.suffix.lower() == ".cdt":
        return path
    if path.stem.lower().endswith(".cdt"):
        return beside(path, path.stem)
    return _paired(".dat", ".dap", b"")(path)


def _nirx(path: Path) -> Path | None:
    return beside(path, f"{path.stem}.wl1") and beside(path, f"{path.stem}.hdr")


def _fil(path: Path) -> Path | None:
    stem = path.name.removesuffix("_meg.bin")
    return path if stem != path.name and beside(path, f"{stem}_channels.tsv") else None


def _bti(path: Path) -> Path | None:
    """Its files have no suffix, and are named for their filter, as in "c,rfDC"."""
    return path if re.match(r"[ce],rf", path.name) and matching(path.parent, "config") else None


_NIHON_KOHDEN = rb"(EEG|QI|DAE)-\d{3}"
_EGI = rb"\0\0\0[\x02-\x07][\x07\x08].\0[\x01-\x0c]\0[\x01-\x1f]"  # version, year, month, day

# The first that claims a file gets it. Where a suffix is common, the contents must show a sign.
SYSTEMS = [
    System("FIF", "fif", "fif gz", _fif, {"allow_maxshield": "yes", "on_split_missing": "warn"}),
    System("GDF", "gdf", "gdf", _begins(b"GDF", ".gdf")),  # NEST's .gdf is text
    System("ANT Neuro", "ant", "cnt evt", _begins(rb"RIFF|RF64", ".cnt")),
    System("Neuroscan", "cnt", "cnt", _itself),
    System("Curry", "curry", "cdt dpa dpo cef ceo dap rs3 dat", _curry),
    System("EGI", "egi", "bin xml", _folder(".mff")),
    System("EGI", "egi", "raw", _begins(_EGI, ".raw")),
    System("Persyst", "persyst", "lay dat", _begins(rb"(?i).*\[FileInfo\]", ".lay")),
    System("Nihon Kohden", "nihon", "eeg pnt log 21e", _begins(_NIHON_KOHDEN, ".eeg")),
    System(
        "Nicolet",
        "nicolet",
        "data head",
        _paired(".data", ".head", rb".*(start_ts|elec_names)="),
        {"ch_type": "eeg"},
    ),
    System("CTF", "ctf", "meg4 res4", _folder(".ds")),
    System("KIT", "kit", "sqd con", _itself),
    System("BTi", "bti", "", _bti, {"head_shape_fname": None, "rename_channels": False}),
    System("FIL", "fil", "bin", _fil),
    System(
        "Artemis 123",
        "artemis123",
        "bin",
        _paired(".bin", ".txt", rb".*Temporal Filter Active"),
        {"add_head_trans": False},
    ),
    System("MEF", "mef", "tmet tdat tidx", _folder(".mefd")),
    System("Neuroelectrics", "nedf", "nedf", _itself),
    System("Nexstim", "eximia", "nxe", _itself),
    System("SNIRF", "snirf", "snirf", _itself),
    System("NIRx", "nirx", "hdr wl1 wl2", _nirx),
    System("Hitachi", "hitachi", "csv", _begins(rb"Header\W+File Version", ".csv")),
    System("BOXY", "boxy", "txt", _begins(rb".{0,200}BOXY\.EXE:", ".txt")),
    System("EyeLink", "eyelink", "asc", _begins(rb"\*\* (CONVERTED FROM|DATE:)", ".asc")),
]


def identify(path: Path) -> tuple[System, Path] | None:
    """The system and the main file or folder of the recording that `path` is part of."""
    if path.is_dir():
        inside = (file for file in sorted(path.rglob("[!.]*")) if file.is_file())
        return next(filter(None, map(identify, inside)), None)
    suffix = path.suffix[1:].lower()
    for system in SYSTEMS:
        if (suffix in system.suffixes.split() or not system.suffixes) and (
            main := system.main(path)
        ):
            return system, main
    return None
