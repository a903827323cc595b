"""Loads the variables of a MAT file of any version."""

from pathlib import Path
from typing import Any

from neurotic_like.base.job import Job
from neurotic_like.readers.formats.arrays.streams import InFile
from neurotic_like.readers.formats.mat.v4 import read_v4
from neurotic_like.readers.formats.mat.v5 import HEADER_BYTES, read_v5
from neurotic_like.readers.formats.mat.v73 import read_v73

_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_HDF5 = b"\x89HDF"


def load(
    path: Path, job: Job, unneeded: frozenset[str] = frozenset()
) -> tuple[dict[str, Any], list[str]]:
    """The variables, and a notice if some may be missing. `unneeded` fields may be left out."""
    head = InFile(path).read(0, 516)
    if order := _ORDERS.get(head[HEADER_BYTES - 4 : HEADER_BYTES]):
        variables, is_whole = read_v5(path, order, job)
    elif _HDF5 in (head[:4], head[512:]):
        variables, is_whole = read_v73(path, job, unneeded), True
    else:
        variables, is_whole = read_v4(path, job)
    notice = (
        f"{path.name} is truncated, so variables at its end may be missing. "
        "Copy the file again if you have the original."
    )
    return variables, [] if is_whole else [notice]
