"""Parses MAT files of version 4, in which each matrix follows five integers and its name."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.readers.formats.arrays.lazy_array import in_stream
from neurotic_like.readers.formats.arrays.streams import InFile
from neurotic_like.readers.formats.arrays.values import COMPLEX
from neurotic_like.readers.formats.mat.classes import SPARSE, characters

MAX_NAME_BYTES = 256

_DTYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_TEXT, _SPARSE = 1, 2
# The digits of a type are the byte order, 0, the precision and the kind.
_TYPES = {
    (order, 1000 * machine + 10 * precision + kind): (np.dtype(order + dtype), kind)
    for machine, order in enumerate("<>")
    for precision, dtype in enumerate(_DTYPES)
    for kind in range(3)
}


def read_v4(path: Path, job: Job) -> tuple[dict[str, Any], bool]:
    """The variables, and whether the file is whole."""
    file, at = InFile(path), 0
    variables: dict[str, Any] = {}
    while len(head := file.read(at, 20)) == 20:
        job.report(at / file.size)
        order = ">" if head[:2] == b"\0\0" and any(head[2:4]) else "<"
        type, rows, columns, imaginary, name_bytes = struct.unpack(order + "5I", head)
        if (order, type) not in _TYPES or imaginary > 1 or not 0 < name_bytes <= MAX_NAME_BYTES:
            raise InputError(
                f"{path} is damaged, or is no MAT file. Save it again from MATLAB, or from Octave "
                'with -v7. If it is text, add io_class: "Text" in a descriptor.'
            )
        dtype, kind = _TYPES[order, type]
        name = file.read(at + 20, name_bytes).partition(b"\0")[0].decode("latin-1")
        array = in_stream(file, at + 20 + name_bytes, dtype, (rows, columns), by_column=True)
        at += 20 + name_bytes + array.size * dtype.itemsize * (1 + imaginary)
        if imaginary or kind == _SPARSE:
            variables[name] = COMPLEX if imaginary else SPARSE
        elif kind != _TEXT:
            variables[name] = array
        elif array.present is None:
            variables[name] = characters(array.values().ravel("F"), rows)
    return variables, at == file.size
