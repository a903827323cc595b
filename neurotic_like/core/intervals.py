"""Finds, unites and compares intervals, given as rows of (first, last) with both ends included."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Spans = NDArray[Any]


def runs(flags: NDArray[np.bool_]) -> Spans:
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2) - [0, 1]


def united(spans: Spans, gap: float = 0) -> Spans:
    """In order, with those joined of which one starts `gap` or less after the other ends."""
    if len(spans) < 2:
        return spans
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    reach = np.maximum.accumulate(spans[:, 1])
    is_apart = spans[1:, 0] - reach[:-1] > gap
    return np.column_stack([spans[np.r_[True, is_apart], 0], reach[np.r_[is_apart, True]]])


def touching(spans: Spans, first: float, last: float) -> Spans:
    """Of spans that are in order and apart."""
    return spans[np.searchsorted(spans[:, 1], first) : np.searchsorted(spans[:, 0], last, "right")]


def touches(spans: Spans, firsts: Any, lasts: Any) -> NDArray[np.bool_]:
    """For each first and last, whether it shares a point with spans that are in order and apart."""
    return np.asarray(
        np.searchsorted(spans[:, 1], firsts) < np.searchsorted(spans[:, 0], lasts, "right")
    )


def covered(spans: Spans, start: int, stop: int) -> NDArray[np.bool_]:
    """For each sample from `start` to before `stop`, of spans that are in order and apart."""
    edges = (touching(spans, start, stop - 1) + np.array([0, 1])).clip(start, stop).ravel()
    return np.repeat(np.arange(len(edges) + 1) % 2 == 1, np.diff(edges, prepend=start, append=stop))


def largest(values: NDArray[Any], spans: Spans) -> NDArray[Any]:
    if not len(spans):
        return values[:0]
    return np.maximum(np.maximum.reduceat(values, spans.ravel())[::2], values[spans[:, 1]])
