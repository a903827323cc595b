"""Encodes results as MATLAB files."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

MAX_VALUES = 200_000_000  # a MAT file of version 5 holds 2 GB


def cells(texts: Sequence[str]) -> Any:
    """Else SciPy pads them to one length."""
    return np.array(texts, dtype=object)


def structs(items: Sequence[Mapping[str, Any]]) -> Any:
    array = np.empty(len(items), [(key, object) for key in (items[0] if items else ["empty"])])
    for i, item in enumerate(items):
        array[i] = tuple(item.values())
    return array


def mat_bytes(variables: Mapping[str, Any]) -> bytes:
    from scipy.io import savemat

    savemat(file := io.BytesIO(), variables)
    return file.getvalue()
