"""Defines the MATLAB classes and the text decoding that all versions of MAT files share."""

from typing import Any

import numpy as np

from neurotic_like.readers.formats.arrays.lazy_array import Unreadable

OBJECT = Unreadable(
    "is a MATLAB object, such as a table or a string, and is not read. Save it as a matrix, "
    "or as char"
)
SPARSE = Unreadable("is a sparse matrix, and is not read. Save it with full()")


def characters(codes: Any, rows: int) -> str | list[str]:
    """A char array, given column by column: its text, or that of each row if it has several."""
    if not codes.size or codes.size % rows:
        rows = 1
    lines = []
    for row in np.asarray(codes, "<u4").reshape(-1, rows).T:
        # MATLAB counts in UTF-16, so two codes may make one character.
        text = row.tobytes().decode("utf-32-le", "surrogatepass")
        lines.append(text.encode("utf-16", "surrogatepass").decode("utf-16", "replace"))
    return lines[0] if rows == 1 else lines
