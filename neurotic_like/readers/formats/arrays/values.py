"""Extracts numbers, texts and lists from the values that the file parsers return.

A value is a dict (struct or group), a list (cell or struct array), a `str`, a `Stored` array,
a NumPy array (an attribute, which is never a signal), or `Unreadable`.
"""

from typing import Any

import numpy as np

from neurotic_like.base import text
from neurotic_like.core.signal import Floats
from neurotic_like.readers.formats.arrays.lazy_array import Stored, Unreadable

MAX_DEPTH = 32  # structs or groups inside one another
MAX_ITEMS = 2_000_000  # variables, fields and cells in a file
MAX_TEXTS = 1_000_000  # in one array

COMPLEX = Unreadable("holds complex numbers. Save its real part or its magnitude")
TOO_DEEP = Unreadable(f"is nested over {MAX_DEPTH} levels deep")


def typed(array: Stored) -> Any:
    """Real numbers stay in the file; text is read, and a table is split into its columns."""
    if array.dtype.names:
        return {name: typed(column) for name, column in array.fields().items()}
    if array.dtype.kind in "biuf":
        return array
    if array.dtype.kind in "SUO" and array.size <= MAX_TEXTS and array.present is None:
        found = texts(array.values())
        return found[0] if len(found) == 1 else found
    return COMPLEX if array.dtype.kind == "c" else Unreadable("holds no plain numbers")


def items(value: Any) -> list[Any]:
    """MATLAB does not tell one struct from an array of one, and writes [] for none."""
    if isinstance(value, list):
        return value
    return [value] if isinstance(value, dict | str) else []


def numbers(value: Any) -> Floats:
    """All of them in a row; none if it is anything else, or is cut short."""
    if isinstance(value, list) and len(value) == 1:
        return numbers(value[0])
    if isinstance(value, Stored) and value.present is None:
        value = value.values()
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biuf":
        with np.errstate(invalid="ignore"):
            return np.asarray(value, np.float64).ravel()
    return np.empty(0)


def number(value: Any) -> float | None:
    """One finite number."""
    found = numbers(value) if getattr(value, "size", 1) == 1 else np.empty(0)
    return float(found[0]) if len(found) == 1 and np.isfinite(found[0]) else None


def texts(value: Any) -> list[str]:
    """Each text in it, trimmed. A number is written out, and anything else is empty."""
    if isinstance(value, np.ndarray):
        value = value.ravel().tolist()
    return [_text(item) for item in (value if isinstance(value, list) else [value])]


def _text(item: Any) -> str:
    if isinstance(item, list) and len(item) == 1:
        return _text(item[0])
    if isinstance(item, bytes):
        item = item.partition(b"\0")[0]
        item = item.decode(text.find_encoding(item)[0], "replace")
    if isinstance(item, str):
        return item.strip(" \t\r\n\0")
    found = item if isinstance(item, int | float) else number(item)
    return "" if found is None else f"{found:.15g}"


def one_text(value: Any) -> str:
    found = texts(value)
    return found[0] if len(found) == 1 else ""
