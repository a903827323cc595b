"""Looks beside a file of bare samples for a header, before the user is asked for its layout."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording
from neurotic_like.readers.formats import neuroscope, sidecars
from neurotic_like.readers.formats.folders import beside, head
from neurotic_like.readers.raw_binary import read_raw_binary

# By the ending of its name: whose header it is, and a word that it has.
_HEADERS = {
    ".lay": ("Persyst", "[FileInfo]"),
    ".dap": ("Curry", "NumChannels"),
    ".vhdr": ("BrainVision", "DataFile"),
    ".meta": ("SpikeGLX", "nSavedChans"),
    ".hea": ("WFDB", ".dat"),
}
_PHY_KEYS = {
    "n_channels_dat": "nb_channel",
    "sample_rate": "sampling_rate",
    "dtype": "dtype",
    "offset": "bytesoffset",
}


def read_by_header(path: Path, options: Mapping[str, Any]) -> Recording | None:
    """None if there is no header, or if the user has described the layout."""
    if options.get("nb_channel") is not None:
        return None
    if neuroscope.locate(path):
        recording = neuroscope.read(path, {**options, "binary_file": path.name}, Job())
        return replace(recording, format="NeuroScope")
    if (params := beside(path, "params.py")) and (layout := _phy_layout(params, path)):
        recording = read_raw_binary(path, {**layout, **options}, is_named=False)
        return replace(recording, files=[path, params])
    for ending, (format, word) in _HEADERS.items():
        if (header := beside(path, path.stem + ending)) and sidecars.mentions(header, word):
            raise InputError(
                f"{path} is described by {header.name}, a {format} header. Choose that file, or "
                "convert the recording to EDF. To read it as bare samples, give nb_channel, dtype "
                "and sampling_rate in io_args."
            )
    return None


def _phy_layout(params: Path, path: Path) -> dict[str, str]:
    """What Kilosort's params.py states, if it is about `path`. It is read as text, never run."""
    text = head(params, 2**16).decode(errors="replace")
    stated = dict(re.findall(r"(?m)^(\w+)[ \t]*=[ \t]*([^#\r\n]*)", text))
    if not re.search(rf"""['"/\\]{re.escape(path.name)}['"]""", stated.get("dat_path", "")):
        return {}
    return {key: stated[name].strip("'\" \t") for name, key in _PHY_KEYS.items() if name in stated}
