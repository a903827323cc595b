"""Names the other files of a recording, of which a descriptor gives only one."""

import posixpath
import re
from pathlib import Path

from neurotic_like.base.text import read_text

# These may or may not exist. A folder's files are known only from `checksums`.
_BESIDE = {
    ".set": [".fdt"],
    ".bin": [".meta"],
    ".dat": [".xml"],
    ".eeg": [".vhdr", ".vmrk", ".xml"],
    ".lfp": [".header.json", ".xml"],
    **{f".ns{k}": [".nev"] for k in range(1, 10)},
}


def likely_beside(name: str) -> list[str]:
    stem, suffix = posixpath.splitext(name)
    return [stem + other for other in _BESIDE.get(suffix.lower(), ())]


def named_in(name: str, path: Path) -> list[tuple[str, bool]]:
    """By a BrainVision header; each with whether the recording needs it."""
    if path.suffix.lower() != ".vhdr" or not path.is_file():
        return []
    found = re.findall(r"^(Data|Marker)File *= *(.+?) *$", read_text(path, 2**24).content, re.M)
    files = (
        (file.replace("$b", path.stem).replace("\\", "/").rpartition("/")[2], kind)
        for kind, file in found
    )
    return [(posixpath.join(posixpath.dirname(name), file), kind == "Data") for file, kind in files]
